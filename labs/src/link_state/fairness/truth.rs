//! The true shortest paths, computed from the network alone.

use std::collections::BTreeMap;

use petgraph::algo::dijkstra;
use petgraph::graphmap::DiGraphMap;
use routelab_central::State;
use routelab_judge::diff::Difference;
use routelab_protocol::{Cost, Dest, RouterId};

/// The first route in `state` that is not the shortest path with the lowest next hop.
pub(super) fn first_stale_route(state: &State) -> Option<Difference> {
    let network = &state.network;
    let mut graph = DiGraphMap::<RouterId, Cost>::new();
    for router in network.running() {
        graph.add_node(router);
        graph.extend(network.neighbours(router).map(|link| (router, link.peer, link.cost)));
    }
    let costs_from = |from| (from, dijkstra(&graph, from, None, |(_, _, cost)| *cost));
    let costs: BTreeMap<_, _> = network.running().map(costs_from).collect();

    let pairs = network.running().flat_map(|from| network.running().map(move |to| (from, to)));
    pairs.filter(|(router, dest)| router != dest).find_map(|(router, dest)| {
        let offers = graph
            .edges(router)
            .filter_map(|(_, hop, cost)| Some((cost + costs.get(&hop)?.get(&dest)?, hop)));
        let best = offers.min();
        let route = state.route(router, Dest::Router(dest));
        let held = route.and_then(|route| Some((route.cost, route.next_hop?)));
        (held != best).then(|| Difference {
            step: state.step,
            router: Some(router.to_string()),
            dest: Some(dest.to_string()),
            expected: describe(best),
            actual: describe(held),
        })
    })
}

fn describe(route: Option<(Cost, RouterId)>) -> String {
    route.map_or("no route".to_owned(), |(cost, hop)| format!("cost {cost} via {hop}"))
}
