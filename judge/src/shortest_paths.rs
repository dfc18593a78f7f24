//! The true shortest paths, for any oracle that needs them.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use petgraph::Direction;
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use routelab_central::Network;
use routelab_protocol::{Cost, RouterId};

/// The cheapest paths in one graph. Dijkstra's algorithm runs for a source router when its paths
/// are first needed.
pub struct Paths {
    /// The router ids in ascending order. A router's index here is also its node index in `graph`.
    ids: Vec<RouterId>,
    graph: DiGraph<(), Cost>,
    /// The cached least costs, indexed by source node and then by destination node.
    costs: Vec<OnceCell<Vec<Option<Cost>>>>,
}

impl Paths {
    /// Builds the graph of the running routers and the working links.
    pub fn new(network: &Network) -> Self {
        let from = |router| {
            network
                .neighbours(router)
                .map(move |neighbour| (router, neighbour.peer, neighbour.cost))
        };
        Self::over(network.running(), network.running().flat_map(from))
    }

    /// Builds a graph from `routers` and directed `links`, each given as (from, to, cost).
    pub fn over(
        routers: impl IntoIterator<Item = RouterId>,
        links: impl IntoIterator<Item = (RouterId, RouterId, Cost)>,
    ) -> Self {
        let mut ids: Vec<_> = routers.into_iter().collect();
        ids.sort_unstable();
        ids.dedup();
        let mut cheapest = BTreeMap::<_, Cost>::new();
        for (from, to, cost) in links {
            cheapest
                .entry((from, to))
                .and_modify(|least| *least = cost.min(*least))
                .or_insert(cost);
        }
        let mut paths =
            Self { graph: DiGraph::new(), costs: vec![OnceCell::new(); ids.len()], ids };
        for _ in &paths.ids {
            paths.graph.add_node(());
        }
        for ((from, to), cost) in cheapest {
            if let (Some(from), Some(to)) = (paths.node(from), paths.node(to)) {
                paths.graph.add_edge(from, to, cost);
            }
        }
        paths
    }

    /// The routers, by ascending id.
    pub fn routers(&self) -> &[RouterId] {
        &self.ids
    }

    /// The cost of the cheapest direct link from `from` to `to`.
    pub fn link(&self, from: RouterId, to: RouterId) -> Option<Cost> {
        Some(self.graph[self.graph.find_edge(self.node(from)?, self.node(to)?)?])
    }

    /// The cost of the cheapest path, or `None` if there is no path.
    pub fn cost(&self, from: RouterId, to: RouterId) -> Option<Cost> {
        self.costs_from(self.node(from)?)[self.node(to)?.index()]
    }

    /// The other routers that `from` can reach, by ascending id, each with its least cost.
    pub fn reachable(&self, from: RouterId) -> impl Iterator<Item = (RouterId, Cost)> {
        let costs = self.node(from).map_or(&[][..], |node| self.costs_from(node));
        let others = self.ids.iter().zip(costs).filter(move |(id, _)| **id != from);
        others.filter_map(|(&id, &cost)| Some((id, cost?)))
    }

    /// The next hops of all cheapest paths from `from` to `to`, by ascending id.
    pub fn next_hops(&self, from: RouterId, to: RouterId) -> Vec<RouterId> {
        let (Some(source), Some(target)) = (self.node(from), self.node(to)) else { return vec![] };
        let least = self.costs_from(source)[target.index()];
        let hops = self.graph.edges(source).filter(|edge| {
            let onward = self.costs_from(edge.target())[target.index()];
            onward.is_some_and(|onward| Some(onward + edge.weight()) == least)
        });
        let mut hops: Vec<_> = hops.map(|edge| self.ids[edge.target().index()]).collect();
        hops.sort_unstable();
        hops
    }

    /// The routers that come just before `to` on a cheapest path, in an unspecified order.
    pub fn predecessors(&self, from: RouterId, to: RouterId) -> impl Iterator<Item = RouterId> {
        self.node(from).zip(self.node(to)).into_iter().flat_map(move |(source, target)| {
            let costs = self.costs_from(source);
            let edges =
                self.graph.edges_directed(target, Direction::Incoming).filter(move |edge| {
                    let before = costs[edge.source().index()];
                    before
                        .is_some_and(|before| Some(before + edge.weight()) == costs[target.index()])
                });
            edges.map(|edge| self.ids[edge.source().index()])
        })
    }

    /// The predecessor of `to` that has the lowest id.
    pub fn lowest_predecessor(&self, from: RouterId, to: RouterId) -> Option<RouterId> {
        self.predecessors(from, to).min()
    }

    fn node(&self, router: RouterId) -> Option<NodeIndex> {
        self.ids.binary_search(&router).ok().map(NodeIndex::new)
    }

    fn costs_from(&self, source: NodeIndex) -> &[Option<Cost>] {
        self.costs[source.index()].get_or_init(|| {
            let mut costs = vec![None; self.ids.len()];
            for (node, cost) in dijkstra(&self.graph, source, None, |edge| *edge.weight()) {
                costs[node.index()] = Some(cost);
            }
            costs
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_paths_of_one_cost_differ_in_first_hop_and_predecessor() {
        let links = [(1, 2, 1), (2, 5, 1), (5, 6, 1), (1, 3, 9), (1, 3, 1), (3, 4, 1), (4, 6, 1)];
        let paths = Paths::over(1..=7, links);
        assert_eq!([paths.cost(1, 6), paths.cost(6, 1), paths.cost(1, 7)], [Some(3), None, None]);
        assert_eq!((paths.next_hops(1, 6), paths.lowest_predecessor(1, 6)), (vec![2, 3], Some(4)));
        assert_eq!(paths.reachable(3).collect::<Vec<_>>(), [(4, 1), (6, 2)]);
    }
}
