//! Dijkstra's shortest paths, and the routing table that they amount to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Cost, Dest, Route, RouterId, StepOutput};

use crate::by_id::ById;

/// What a router knows of its path to one destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Path {
    pub cost: Cost,
    /// The first router after this one.
    pub next_hop: RouterId,
    /// The last router before the destination.
    pub predecessor: RouterId,
}

/// The chosen path to each other router that can be reached.
pub(crate) type Tree = ById<Path>;

impl Path {
    /// Of two paths to one destination, that of lower rank is taken.
    pub fn rank(&self, ties: Ties) -> (Cost, RouterId) {
        match ties {
            Ties::Any | Ties::LowestNextHop => (self.cost, self.next_hop),
            Ties::LowestPredecessor => (self.cost, self.predecessor),
        }
    }

    fn route(&self, dest: RouterId) -> Route {
        Route::via(Dest::Router(dest), self.cost, self.next_hop)
    }
}

/// The cheapest paths from `root`. `links_of` lists a router's neighbours with costs; it is also
/// given the next hop by which that router was reached, which the root lacks.
pub(crate) fn tree<Links>(
    root: RouterId,
    ties: Ties,
    links_of: impl Fn(RouterId, Option<RouterId>) -> Links,
) -> Tree
where
    Links: IntoIterator<Item = (RouterId, Cost)>,
{
    let (mut best, mut done) = (Tree::default(), ById::default());
    let mut candidates = BinaryHeap::with_capacity(16);
    candidates.push(Reverse(((0, root), root)));
    while let Some(Reverse((_, router))) = candidates.pop() {
        if done.insert(router, ()).is_some() {
            continue;
        }
        let so_far = best.get(router).copied();
        for (peer, cost) in links_of(router, so_far.map(|path| path.next_hop)) {
            let path = Path {
                cost: so_far.map_or(cost, |path| path.cost.saturating_add(cost)),
                next_hop: so_far.map_or(peer, |path| path.next_hop),
                predecessor: router,
            };
            let beats = |&old: &Path| (path.rank(ties), path) < (old.rank(ties), old);
            if done.get(peer).is_none() && best.get(peer).is_none_or(beats) {
                best.insert(peer, path);
                candidates.push(Reverse((path.rank(ties), peer)));
            }
        }
    }
    best
}

/// The whole routing table, by ascending id.
pub(crate) fn routes(tree: &Tree) -> Vec<Route> {
    tree.iter().map(|(dest, path)| path.route(dest)).collect()
}

/// Reports only the rows of the routing table that differ from `old` to `new`.
pub(crate) fn report_changes(old: &Tree, new: &Tree, output: &mut StepOutput) {
    let mut old = old.iter().peekable();
    for (dest, path) in new.iter() {
        while let Some((gone, _)) = old.next_if(|(it, _)| *it < dest) {
            output.withdraw.push(Dest::Router(gone));
        }
        if old.next_if(|(it, _)| *it == dest).is_none_or(|(_, before)| before != path) {
            output.update.push(path.route(dest));
        }
    }
    output.withdraw.extend(old.map(|(gone, _)| Dest::Router(gone)));
}
