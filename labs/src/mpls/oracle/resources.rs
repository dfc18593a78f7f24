//! Checks labels and reservations: no link is overbooked, and nothing is missing or leaked.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::mpls::{Bandwidth, PathId, Reservation, Via};
use routelab_protocol::{LinkId, RouterId};
use routelab_text::count;

use super::context::{CheckResult, Context, format_rate, saturating_sum};
use super::established::EstablishedPaths;
use super::forwarding::SeenLabels;

/// The reservations that `router` reports. A duplicate counts once, because the old and the new
/// instance of a moving path share one reservation.
fn reservations(context: Context<'_>, router: RouterId) -> BTreeSet<&Reservation> {
    context
        .state
        .switching(router)
        .reservations
        .iter()
        .filter(|reservation| reservation.bandwidth > 0)
        .collect()
}

/// Checks that the reservations which `router` reports do not exceed the bandwidth of any link.
pub(super) fn check_reserved_bandwidth(context: Context, router: RouterId) -> CheckResult {
    let mut links = BTreeMap::<LinkId, Vec<_>>::new();
    for Reservation { link, path, bandwidth, .. } in reservations(context, router) {
        links.entry(*link).or_default().push((path, *bandwidth));
    }
    links
        .iter()
        .try_for_each(|(&link, shares)| check_capacity(context, router, &Via::Link(link), shares))
}

/// Checks that the demands of the paths that are up do not exceed the bandwidth of any link or
/// tunnel.
pub(super) fn check_demanded_bandwidth(
    context: Context,
    established: &EstablishedPaths,
) -> CheckResult {
    established.users.iter().try_for_each(|((router, via), users)| {
        let shares: Vec<_> = users.iter().map(|user| (&user.config.id, user.bandwidth())).collect();
        check_capacity(context, *router, via, &shares)
    })
}

fn check_capacity(
    context: Context,
    router: RouterId,
    via: &Via,
    shares: &[(&PathId, Bandwidth)],
) -> CheckResult {
    let load = saturating_sum(shares.iter().map(|&(_, bandwidth)| bandwidth));
    let Some(capacity) = context.capacity(via).filter(|&capacity| load > capacity) else {
        return Ok(());
    };
    let shares: Vec<_> = shares
        .iter()
        .map(|(id, bandwidth)| format!("{} for {id}", format_rate(*bandwidth)))
        .collect();
    let texts = [
        format!("at most {} taken of {}", format_rate(capacity), context.describe_via(via)),
        format!("{}: {}", format_rate(load), shares.join(", ")),
    ];
    let evidence = "check the bandwidth when a request passes, and again when its setup comes back";
    context.fail(router, texts, "an overbooked link", evidence)
}

/// Checks that each router has exactly the reservations that the paths which are up require.
pub(super) fn check_reservations(context: Context, established: &EstablishedPaths) -> CheckResult {
    let mut required = BTreeMap::<RouterId, BTreeSet<_>>::new();
    for (&id, (request, path_hops)) in &established.paths {
        let demand = &request.config.demand;
        for path_hop in path_hops {
            let Via::Link(link) = path_hop.via else { continue };
            let rows = demand.bandwidth.iter().filter(|&&(_, bandwidth)| bandwidth > 0).map(
                |&(class, bandwidth)| Reservation {
                    link,
                    path: id.clone(),
                    class,
                    bandwidth,
                    hold: demand.hold,
                },
            );
            required.entry(path_hop.from).or_default().extend(rows);
        }
    }
    let describe = |reservation: Option<&Reservation>| match reservation {
        None => "no such reservation".to_owned(),
        Some(Reservation { link, path, class, bandwidth, hold }) => {
            let link = context.describe_via(&Via::Link(*link));
            format!(
                "{} of {link} for path {path}, class {class}, hold {hold}",
                format_rate(*bandwidth)
            )
        }
    };
    for router in context.state.network.running() {
        let (required, reported) =
            (required.remove(&router).unwrap_or_default(), reservations(context, router));
        let mut extra =
            reported.iter().copied().filter(|reservation| !required.contains(reservation));
        if let Some(missing) = required.iter().find(|reservation| !reported.contains(reservation)) {
            let instead = extra.find(|reservation| reservation.path == missing.path);
            let mistake =
                if instead.is_some() { "a wrong reservation" } else { "a missing reservation" };
            let evidence =
                "each router reserves a path's demand on the link by which the path leaves it";
            return context.fail(
                router,
                [describe(Some(missing)), describe(instead)],
                mistake,
                evidence,
            );
        } else if let Some(extra) = extra.next() {
            let evidence = match (established.paths.contains_key(&extra.path), &extra.path) {
                (true, id) => format!("path {id} is up, and does not need it"),
                (_, id) if context.requests.active.contains(id) => format!("path {id} is not up"),
                (_, id) => format!("path {id} has ended"),
            };
            return context.fail(
                router,
                [describe(None), describe(Some(extra))],
                "a leaked reservation",
                evidence,
            );
        }
    }
    Ok(())
}

/// Checks that no router has more labels than it needs. The tables do not show which path a label
/// belongs to, but a path needs at most one label at each router after its ingress.
pub(super) fn check_labels(
    context: Context,
    established: &EstablishedPaths,
    seen: &SeenLabels,
) -> CheckResult {
    let mut entering = BTreeMap::<RouterId, usize>::new();
    for path_hop in established.paths.values().flat_map(|(_, path_hops)| path_hops) {
        *entering.entry(path_hop.to).or_default() += 1;
    }
    for router in context.state.network.running() {
        let static_labels = &context.requests.static_tables(router).labels;
        let labels = context.state.switching(router).labels.keys();
        let labels: Vec<_> = labels.filter(|label| !static_labels.contains_key(label)).collect();
        let most = entering.get(&router).copied().unwrap_or(0);
        if labels.len() > most {
            let unused = labels.iter().filter(|label| !seen.contains(&(router, ***label)));
            let unused: Vec<_> = unused.map(|label| label.to_string()).collect();
            let texts = [
                format!(
                    "{}: one for each path that is up and enters this router",
                    count(most, "label")
                ),
                format!(
                    "{}, and no FEC's packets arrive with {}",
                    labels.len(),
                    unused.join(" or ")
                ),
            ];
            let evidence = "free a label when its path ends, fails, moves or is pre-empted";
            return context.fail(router, texts, "a leaked label", evidence);
        }
    }
    Ok(())
}
