//! Labels and reservations: none beyond what a link has, none missing, and none left over.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::mpls::{Bandwidth, PathId, Reservation, Via};
use routelab_protocol::{LinkId, RouterId};
use routelab_text::count;

use super::Verdict;
use super::forwarding::Seen;
use super::orders::{Scene, rate, sum};
use super::standing::Standing;

/// A row that stands twice counts once, as the two instances of a path that moves share it.
fn reservations(scene: Scene<'_>, router: RouterId) -> BTreeSet<&Reservation> {
    scene.state.switching(router).reservations.iter().filter(|it| it.bandwidth > 0).collect()
}

/// By what the router says that it has reserved.
pub(super) fn check_claims(scene: Scene, router: RouterId) -> Verdict {
    let mut links = BTreeMap::<LinkId, Vec<_>>::new();
    for it in reservations(scene, router) {
        links.entry(it.link).or_default().push((&it.path, it.bandwidth));
    }
    links.iter().try_for_each(|(&link, shares)| check_fit(scene, router, &Via::Link(link), shares))
}

/// By what the paths that are up truly ask for.
pub(super) fn check_loads(scene: Scene, standing: &Standing) -> Verdict {
    standing.users.iter().try_for_each(|((router, via), users)| {
        let shares: Vec<_> = users.iter().map(|it| (&it.config.id, it.bandwidth())).collect();
        check_fit(scene, *router, via, &shares)
    })
}

fn check_fit(
    scene: Scene,
    router: RouterId,
    via: &Via,
    shares: &[(&PathId, Bandwidth)],
) -> Verdict {
    let load = sum(shares.iter().map(|share| share.1));
    let Some(capacity) = scene.capacity(via).filter(|&capacity| load > capacity) else {
        return Ok(());
    };
    let shares: Vec<_> = shares.iter().map(|(id, it)| format!("{} for {id}", rate(*it))).collect();
    let words = [
        format!("at most {} taken of {}", rate(capacity), scene.carrier(via)),
        format!("{}: {}", rate(load), shares.join(", ")),
    ];
    let why = "check the bandwidth when a request passes, and again when its setup comes back";
    scene.blame(router, words, "an overbooked link", why)
}

pub(super) fn check_reservations(scene: Scene, standing: &Standing) -> Verdict {
    let mut owed = BTreeMap::<RouterId, BTreeSet<_>>::new();
    for (&id, (order, legs)) in &standing.paths {
        let demand = &order.config.demand;
        for leg in legs {
            let Via::Link(link) = leg.via else { continue };
            let rows = demand.bandwidth.iter().filter(|it| it.1 > 0).map(|&(class, bandwidth)| {
                Reservation { link, path: id.clone(), class, bandwidth, hold: demand.hold }
            });
            owed.entry(leg.from).or_default().extend(rows);
        }
    }
    let row = |it: Option<&Reservation>| match it {
        None => "no such reservation".to_owned(),
        Some(Reservation { link, path, class, bandwidth, hold }) => {
            let link = scene.carrier(&Via::Link(*link));
            format!("{} of {link} for path {path}, class {class}, hold {hold}", rate(*bandwidth))
        }
    };
    for router in scene.state.network.running() {
        let (owed, held) = (owed.remove(&router).unwrap_or_default(), reservations(scene, router));
        let mut extra = held.iter().copied().filter(|it| !owed.contains(it));
        if let Some(missing) = owed.iter().find(|it| !held.contains(it)) {
            let instead = extra.find(|it| it.path == missing.path);
            let mistake =
                if instead.is_some() { "a wrong reservation" } else { "a missing reservation" };
            let why =
                "each router reserves a path's demand on the link by which the path leaves it";
            return scene.blame(router, [row(Some(missing)), row(instead)], mistake, why);
        } else if let Some(extra) = extra.next() {
            let why = match (standing.paths.contains_key(&extra.path), &extra.path) {
                (true, id) => format!("path {id} is up, and does not need it"),
                (_, id) if scene.orders.wanted.contains(id) => format!("path {id} is not up"),
                (_, id) => format!("path {id} has ended"),
            };
            return scene.blame(router, [row(None), row(Some(extra))], "a leaked reservation", why);
        }
    }
    Ok(())
}

/// A label does not say whose it is, but a path needs at most one at each router after its first.
pub(super) fn check_labels(scene: Scene, standing: &Standing, seen: &Seen) -> Verdict {
    let mut entering = BTreeMap::<RouterId, usize>::new();
    for leg in standing.paths.values().flat_map(|(_, legs)| legs) {
        *entering.entry(leg.to).or_default() += 1;
    }
    for router in scene.state.network.running() {
        let given = &scene.orders.hand_written(router).labels;
        let labels = scene.state.switching(router).labels.keys();
        let labels: Vec<_> = labels.filter(|label| !given.contains_key(label)).collect();
        let most = entering.get(&router).copied().unwrap_or(0);
        if labels.len() > most {
            let idle = labels.iter().filter(|label| !seen.contains(&(router, ***label)));
            let idle: Vec<_> = idle.map(|label| label.to_string()).collect();
            let words = [
                format!("{}: one for each path that is up and comes here", count(most, "label")),
                format!("{}, and no FEC's packets bring {}", labels.len(), idle.join(" or ")),
            ];
            let why = "free a label when its path ends, fails, moves or is pre-empted";
            return scene.blame(router, words, "a leaked label", why);
        }
    }
    Ok(())
}
