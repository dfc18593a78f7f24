//! Checks that a path pre-empts only paths with a worse priority, and no more of them than it
//! needs.
//!
//! The tables do not show why a reservation was removed. The oracle infers a pre-emption when a
//! router removes the reservation of a stable path in the same step in which it reserves that link
//! for another path.

use std::collections::{BTreeMap, BTreeSet};

use routelab_central::StepRecord;
use routelab_judge::explanation::Mistake;
use routelab_protocol::mpls::{PathId, Reason, Via};
use routelab_protocol::{LinkId, RouterId};

use super::context::{CheckResult, Context, PathRequest, format_rate, patches, saturating_sum};
use super::established::{hops_of, is_reserved, route_of};

const WITHOUT_PRIORITY: &str = "pre-emption without a better priority";
const PRIORITY_RULE: &str =
    "a setup priority must be strictly better, so lower, than the hold priority";

/// The links of one router, each paired with the paths that have a reservation on it.
type Reservations = BTreeSet<(LinkId, PathId)>;

/// Compares each step's reservations with those of the step before.
#[derive(Default)]
pub(super) struct PreemptionCheck {
    reservations: BTreeMap<RouterId, Reservations>,
    /// The routes of the paths that were up at the end of the last step.
    routes: BTreeMap<PathId, Vec<RouterId>>,
    /// The paths that are up, have all their reservations, and have no reason to release any.
    stable: BTreeSet<PathId>,
    /// Whether the network has changed since the last convergence. If so, any path may be broken.
    has_network_changed: bool,
}

/// The paths that gained, kept and lost a reservation on one link of one router in one step.
#[derive(Default)]
struct LinkChanges<'a> {
    gained: Vec<&'a PathRequest>,
    kept: Vec<&'a PathRequest>,
    lost: Vec<&'a PathRequest>,
}

impl PreemptionCheck {
    pub fn observe(&mut self, context: Context, record: &StepRecord) -> CheckResult {
        record.reset_routers().for_each(|router| _ = self.reservations.remove(&router));
        if !record.changes.is_empty() && record.step > context.scenario.first_step() {
            self.has_network_changed = true;
            self.stable.clear();
        }
        for id in patches(record).flat_map(|patch| patch.end) {
            self.stable.remove(&id);
        }
        if !record.converged && record.turns.iter().all(|turn| turn.label_tables.is_none()) {
            return Ok(());
        }
        let link_changes = self.link_changes(context, record);
        let up = context
            .requests
            .active()
            .filter_map(|request| Some((request, route_of(context, request)?)));
        let up: Vec<_> = up.collect();
        let mut newly_up = Vec::new();
        for &(request, route) in &up {
            if self.routes.get(&request.config.id).is_none_or(|old| old != route) {
                self.stable.remove(&request.config.id);
                newly_up.push((request, route));
            }
        }
        // A path that gains a reservation is moving to another route, and will release its old
        // reservations.
        for request in link_changes.values().flat_map(|changes| &changes.gained) {
            self.stable.remove(&request.config.id);
        }
        link_changes.iter().try_for_each(|(&(router, link), changes)| {
            self.check(context, router, link, changes)
        })?;
        check_reports(context, record)?;

        for request in link_changes.values().flat_map(|changes| &changes.lost) {
            self.stable.remove(&request.config.id);
        }
        self.routes =
            up.iter().map(|(request, route)| (request.config.id.clone(), route.to_vec())).collect();
        self.stable.retain(|id| self.routes.contains_key(id));
        self.has_network_changed &= !record.converged;
        for (request, route) in if record.converged { up } else { newly_up } {
            // A path that has just moved may still have reservations on its old route.
            let held = self
                .reservations
                .values()
                .flatten()
                .filter(|(_, id)| *id == request.config.id)
                .count();
            let is_fully_reserved = hops_of(context, request, route).is_ok_and(|path_hops| {
                held == path_hops.len()
                    && path_hops.iter().all(|path_hop| is_reserved(context, request, path_hop))
            });
            // The reservations do not show what happens to a path inside a tunnel.
            if is_fully_reserved && !self.has_network_changed && !request.uses_tunnel() {
                self.stable.insert(request.config.id.clone());
            }
        }
        Ok(())
    }

    /// Stores the reservations reported in this step, and returns how they changed on each link.
    fn link_changes<'a>(
        &mut self,
        context: Context<'a>,
        record: &StepRecord,
    ) -> BTreeMap<(RouterId, LinkId), LinkChanges<'a>> {
        let mut link_changes = BTreeMap::<_, LinkChanges>::new();
        for turn in &record.turns {
            let Some(tables) = &turn.label_tables else { continue };
            let rows = tables.reservations.iter().filter(|reservation| reservation.bandwidth > 0);
            let new: Reservations =
                rows.map(|reservation| (reservation.link, reservation.path.clone())).collect();
            let old = self.reservations.remove(&turn.router).unwrap_or_default();
            for reservation in old.union(&new) {
                let Some(request) = context.requests.paths.get(&reservation.1) else { continue };
                let changes = link_changes.entry((turn.router, reservation.0)).or_default();
                match (old.contains(reservation), new.contains(reservation)) {
                    (true, true) => changes.kept.push(request),
                    (true, false) => changes.lost.push(request),
                    (false, _) => changes.gained.push(request),
                }
            }
            self.reservations.insert(turn.router, new);
        }
        link_changes
    }

    /// Checks each pre-emption on one link of one router.
    fn check(
        &self,
        context: Context,
        router: RouterId,
        link: LinkId,
        changes: &LinkChanges,
    ) -> CheckResult {
        let LinkChanges { gained, kept, lost } = changes;
        let Some(preemptor) = gained.iter().min_by_key(|request| request.config.demand.priority)
        else {
            return Ok(());
        };
        let is_stable = |request: &PathRequest| self.stable.contains(&request.config.id);
        let total = |requests: &mut dyn Iterator<Item = &&PathRequest>| {
            saturating_sum(requests.map(|request| request.bandwidth()))
        };
        let victims: Vec<_> = lost.iter().copied().filter(|victim| is_stable(victim)).collect();
        // A reservation that was released for another reason may still have existed when the setup
        // was handled.
        let demanded = total(&mut gained.iter().chain(kept).chain(lost));
        let shortfall = context
            .capacity(&Via::Link(link))
            .map_or(0, |capacity| demanded.saturating_sub(capacity));
        let freed = total(&mut victims.iter());
        for victim in &victims {
            let (id, hold) = (&victim.config.id, victim.config.demand.hold);
            let (preemptor_id, setup) = (&preemptor.config.id, preemptor.config.demand.priority);
            let fail = |mistake, evidence: String| {
                let link = context.describe_via(&Via::Link(link));
                let actual =
                    format!("path {preemptor_id}, of setup priority {setup}, has taken it");
                let expected =
                    format!("path {id}, of hold priority {hold}, keeps its share of {link}");
                context.fail_with(router, [expected, actual], Mistake::cause(mistake, evidence))
            };
            if setup >= hold {
                return fail(WITHOUT_PRIORITY, PRIORITY_RULE.to_owned());
            }
            // If a second path could pre-empt, the right victims depend on the order of the
            // router's inbox.
            let mut unstable_paths = context.requests.active().filter(|other| !is_stable(other));
            let may_preempt = |other: &PathRequest| {
                other.config.id != *preemptor_id && other.config.demand.priority < hold
            };
            if gained.len() > 1 || preemptor.uses_tunnel() || unstable_paths.any(may_preempt) {
                continue;
            }
            let holders = kept.iter().chain(&victims);
            let worse: Vec<_> =
                holders.copied().filter(|holder| holder.config.demand.hold > hold).collect();
            if freed - victim.bandwidth() >= shortfall {
                let evidence = format!(
                    "{} more was needed, and the new path fits without pre-empting {id}",
                    format_rate(shortfall)
                );
                return fail("more pre-emption than needed", evidence);
            } else if total(&mut worse.iter()) >= shortfall {
                let ids: Vec<_> = worse.iter().map(|holder| &holder.config.id[..]).collect();
                let evidence = format!(
                    "{} more was needed, and paths with worse hold priorities have that much: {}",
                    format_rate(shortfall),
                    ids.join(", ")
                );
                return fail("the wrong victim", evidence);
            }
        }
        Ok(())
    }
}

/// Fails if an ingress reports a pre-emption although no path in the scenario has a priority that
/// allows it.
fn check_reports(context: Context, record: &StepRecord) -> CheckResult {
    let paths =
        record.turns.iter().flat_map(|turn| &turn.label_tables).flat_map(|tables| &tables.paths);
    for (id, path) in paths {
        let Some((failure, request)) = path.failure.zip(context.requests.paths.get(id)) else {
            continue;
        };
        let (hold, mut all) = (request.config.demand.hold, context.requests.paths.values());
        if failure.why == Reason::Preempted && all.all(|other| other.config.demand.priority >= hold)
        {
            let expected = format!(
                "path {id}, of hold priority {hold}, cannot be pre-empted by any path here"
            );
            let texts = [expected, "its ingress reports that it was pre-empted".to_owned()];
            return context.fail(failure.at, texts, WITHOUT_PRIORITY, PRIORITY_RULE);
        }
    }
    Ok(())
}
