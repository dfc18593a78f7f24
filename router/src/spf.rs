//! Shortest path first (SPF): Dijkstra's algorithm, and the routing table that follows from it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Cost, Dest, Route, RouterId, StepOutput};

/// A summary of the path from this router to one destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Path {
    pub cost: Cost,
    /// The first router after this router.
    pub next_hop: RouterId,
    /// The last router before the destination.
    pub predecessor: RouterId,
}

/// The chosen path to each reachable router. The root of the tree has no entry.
pub(crate) type ShortestPathTree = BTreeMap<RouterId, Path>;

impl Path {
    /// The sort key of paths to one destination: the cost, then the id that breaks ties. The path
    /// with the lowest rank is the best.
    pub fn rank(&self, ties: Ties) -> (Cost, RouterId) {
        match ties {
            Ties::Any | Ties::LowestNextHop => (self.cost, self.next_hop),
            Ties::LowestPredecessor => (self.cost, self.predecessor),
        }
    }

    /// Compares by rank, and at equal rank by the other fields, so that the result of SPF does not
    /// depend on the order of the links.
    fn is_better_than(&self, other: &Path, ties: Ties) -> bool {
        (self.rank(ties), self) < (other.rank(ties), other)
    }

    fn to_route(self, dest: RouterId) -> Route {
        Route::via(Dest::Router(dest), self.cost, self.next_hop)
    }
}

/// Computes the shortest paths from `root` with Dijkstra's algorithm.
///
/// `links_of(router, next_hop)` lists the neighbours of `router`, each with the cost of the link.
/// `next_hop` is the first hop on the path from the root to `router`, or `None` for the root.
pub(crate) fn shortest_paths<Links>(
    root: RouterId,
    ties: Ties,
    links_of: impl Fn(RouterId, Option<RouterId>) -> Links,
) -> ShortestPathTree
where
    Links: IntoIterator<Item = (RouterId, Cost)>,
{
    let mut tree = ShortestPathTree::new();
    // The routers whose shortest path is final.
    let mut visited = BTreeSet::new();
    // Pairs of a rank and a router. `Reverse` makes the heap return the lowest rank first.
    let root_rank = (0, root);
    let mut candidates = BinaryHeap::from([Reverse((root_rank, root))]);

    while let Some(Reverse((_, router))) = candidates.pop() {
        // A router is in the heap once for each time that its path improved.
        if !visited.insert(router) {
            continue;
        }
        let path_to_router = tree.get(&router).copied();
        for (peer, link_cost) in links_of(router, path_to_router.map(|path| path.next_hop)) {
            if visited.contains(&peer) {
                continue;
            }
            let (cost, next_hop) = match path_to_router {
                Some(path) => (path.cost.saturating_add(link_cost), path.next_hop),
                None => (link_cost, peer),
            };
            let path = Path { cost, next_hop, predecessor: router };
            if tree.get(&peer).is_none_or(|best| path.is_better_than(best, ties)) {
                tree.insert(peer, path);
                candidates.push(Reverse((path.rank(ties), peer)));
            }
        }
    }
    tree
}

/// The whole routing table, in ascending order of destination.
pub(crate) fn routes(tree: &ShortestPathTree) -> Vec<Route> {
    tree.iter().map(|(&dest, path)| path.to_route(dest)).collect()
}

/// Adds to `output` the withdrawals and updates that turn the `old` routing table into the `new`.
pub(crate) fn report_changes(
    old: &ShortestPathTree,
    new: &ShortestPathTree,
    output: &mut StepOutput,
) {
    for &dest in old.keys() {
        if !new.contains_key(&dest) {
            output.withdraw.push(Dest::Router(dest));
        }
    }
    for (&dest, path) in new {
        if old.get(&dest) != Some(path) {
            output.update.push(path.to_route(dest));
        }
    }
}
