//! Watches reservations change hands.
//!
//! Tables do not say why a reservation goes. But if a path was whole, nothing has happened to it,
//! and a router drops it in the very step in which it gives that link to another, it was pre-empted.

use std::collections::{BTreeMap, BTreeSet};

use routelab_central::StepRecord;
use routelab_judge::explanation::Mistake;
use routelab_protocol::mpls::{PathId, Reason, Via};
use routelab_protocol::{LinkId, RouterId};

use super::Verdict;
use super::orders::{Order, Scene, patches, rate, sum};
use super::standing::{is_reserved, legs_of, route_of};

const NO_RIGHT: &str = "pre-emption without a better priority";
const RULE: &str = "a setup priority must be strictly better, so lower, than the hold priority";

/// Who has a reservation on which of a router's links.
type Holdings = BTreeSet<(LinkId, PathId)>;

#[derive(Default)]
pub(super) struct Watch {
    holdings: BTreeMap<RouterId, Holdings>,
    /// The routes of the paths that were up at the end of the last step.
    routes: BTreeMap<PathId, Vec<RouterId>>,
    /// Those of them that are whole, and have no cause to give anything up.
    steady: BTreeSet<PathId>,
    /// Whether the network has changed since the routers settled, so that any path may be broken.
    is_shaken: bool,
}

/// What one router has done with one link in one step.
#[derive(Default)]
struct Exchange<'a> {
    gained: Vec<&'a Order>,
    kept: Vec<&'a Order>,
    lost: Vec<&'a Order>,
}

impl Watch {
    pub fn follow(&mut self, scene: Scene, record: &StepRecord) -> Verdict {
        record.reset_routers().for_each(|router| _ = self.holdings.remove(&router));
        if !record.changes.is_empty() && record.step > scene.scenario.first_step() {
            self.is_shaken = true;
            self.steady.clear();
        }
        for id in patches(record).flat_map(|patch| patch.end) {
            self.steady.remove(&id);
        }
        if !record.converged && record.turns.iter().all(|turn| turn.label_tables.is_none()) {
            return Ok(());
        }
        let exchanges = self.exchanges(scene, record);
        let up = scene.orders.wanted().filter_map(|order| Some((order, route_of(scene, order)?)));
        let (up, mut fresh): (Vec<_>, _) = (up.collect(), Vec::new());
        for &(order, route) in &up {
            if self.routes.get(&order.config.id).is_none_or(|old| old != route) {
                self.steady.remove(&order.config.id);
                fresh.push((order, route));
            }
        }
        // A path that gains a link is moving, and will give up its old ones.
        for order in exchanges.values().flat_map(|it| &it.gained) {
            self.steady.remove(&order.config.id);
        }
        exchanges
            .iter()
            .try_for_each(|(&(router, link), it)| self.check(scene, router, link, it))?;
        check_reports(scene, record)?;

        for order in exchanges.values().flat_map(|it| &it.lost) {
            self.steady.remove(&order.config.id);
        }
        self.routes = up.iter().map(|(it, route)| (it.config.id.clone(), route.to_vec())).collect();
        self.steady.retain(|id| self.routes.contains_key(id));
        self.is_shaken &= !record.converged;
        for (order, route) in if record.converged { up } else { fresh } {
            // One that has just moved may hold links of its old route too.
            let held =
                self.holdings.values().flatten().filter(|it| it.1 == order.config.id).count();
            let is_whole = legs_of(scene, order, route).is_ok_and(|legs| {
                held == legs.len() && legs.iter().all(|leg| is_reserved(scene, order, leg))
            });
            // What becomes of a path inside a tunnel shows in no reservation.
            if is_whole && !self.is_shaken && !order.rides() {
                self.steady.insert(order.config.id.clone());
            }
        }
        Ok(())
    }

    fn exchanges<'a>(
        &mut self,
        scene: Scene<'a>,
        record: &StepRecord,
    ) -> BTreeMap<(RouterId, LinkId), Exchange<'a>> {
        let mut exchanges = BTreeMap::<_, Exchange>::new();
        for turn in &record.turns {
            let Some(tables) = &turn.label_tables else { continue };
            let rows = tables.reservations.iter().filter(|it| it.bandwidth > 0);
            let new: Holdings = rows.map(|it| (it.link, it.path.clone())).collect();
            let old = self.holdings.remove(&turn.router).unwrap_or_default();
            for holding in old.union(&new) {
                let Some(order) = scene.orders.paths.get(&holding.1) else { continue };
                let exchange = exchanges.entry((turn.router, holding.0)).or_default();
                match (old.contains(holding), new.contains(holding)) {
                    (true, true) => exchange.kept.push(order),
                    (true, false) => exchange.lost.push(order),
                    (false, _) => exchange.gained.push(order),
                }
            }
            self.holdings.insert(turn.router, new);
        }
        exchanges
    }

    fn check(&self, scene: Scene, router: RouterId, link: LinkId, exchange: &Exchange) -> Verdict {
        let Exchange { gained, kept, lost } = exchange;
        let Some(taker) = gained.iter().min_by_key(|it| it.config.demand.priority) else {
            return Ok(());
        };
        let is_steady = |order: &Order| self.steady.contains(&order.config.id);
        let total =
            |orders: &mut dyn Iterator<Item = &&Order>| sum(orders.map(|it| it.bandwidth()));
        let victims: Vec<_> = lost.iter().copied().filter(|it| is_steady(it)).collect();
        // What went for other reasons may have gone only after the setup was dealt with.
        let asked = total(&mut gained.iter().chain(kept).chain(lost));
        let lacking = scene.capacity(&Via::Link(link)).map_or(0, |it| asked.saturating_sub(it));
        let freed = total(&mut victims.iter());
        for victim in &victims {
            let (id, hold) = (&victim.config.id, victim.config.demand.hold);
            let (by, setup) = (&taker.config.id, taker.config.demand.priority);
            let blame = |mistake, why: String| {
                let link = scene.carrier(&Via::Link(link));
                let actual = format!("path {by}, of setup priority {setup}, has taken it");
                let expected =
                    format!("path {id}, of hold priority {hold}, keeps its share of {link}");
                scene.blame_for(router, [expected, actual], Mistake::cause(mistake, why))
            };
            if setup >= hold {
                return blame(NO_RIGHT, RULE.to_owned());
            }
            // With a second taker, who took what hangs on the order of the router's mail.
            let mut takers = scene.orders.wanted().filter(|it| !is_steady(it));
            let may_take = |it: &Order| it.config.id != *by && it.config.demand.priority < hold;
            if gained.len() > 1 || taker.rides() || takers.any(may_take) {
                continue;
            }
            let holders = kept.iter().chain(&victims);
            let worse: Vec<_> =
                holders.copied().filter(|it| it.config.demand.hold > hold).collect();
            if freed - victim.bandwidth() >= lacking {
                let why = format!("{} was lacking, and it fits without taking {id}", rate(lacking));
                return blame("more pre-emption than needed", why);
            } else if total(&mut worse.iter()) >= lacking {
                let ids: Vec<_> = worse.iter().map(|it| &it.config.id[..]).collect();
                let why = format!(
                    "{} was lacking, and worse holders have that much: {}",
                    rate(lacking),
                    ids.join(", ")
                );
                return blame("the wrong victim", why);
            }
        }
        Ok(())
    }
}

/// No path may be said to be pre-empted if none in the scenario has the right to.
fn check_reports(scene: Scene, record: &StepRecord) -> Verdict {
    let paths =
        record.turns.iter().flat_map(|turn| &turn.label_tables).flat_map(|tables| &tables.paths);
    for (id, path) in paths {
        let Some((failure, order)) = path.failure.zip(scene.orders.paths.get(id)) else { continue };
        let (hold, mut all) = (order.config.demand.hold, scene.orders.paths.values());
        if failure.why == Reason::Preempted && all.all(|it| it.config.demand.priority >= hold) {
            let expected = format!("path {id}, of hold priority {hold}, yields to no path here");
            let words = [expected, "its ingress reports that it was pre-empted".to_owned()];
            return scene.blame(failure.at, words, NO_RIGHT, RULE);
        }
    }
    Ok(())
}
