//! Warns about event files that are valid but probably not what their author meant.

use petgraph::algo::{dijkstra, has_path_connecting};
use petgraph::graphmap::UnGraphMap;
use routelab_protocol::wire::classic::NO_ROUTE;
use routelab_protocol::{Cost, RouterId};

use super::event::ClassicEvent;

type Graph = UnGraphMap<RouterId, Cost>;

/// Returns warnings for the first event that partitions the network, and for the first that makes a
/// path too expensive for the log's format. Each comes with its index in `events`.
pub(super) fn find(events: &[ClassicEvent]) -> Vec<(usize, String)> {
    let mut graph = Graph::new();
    graph.add_node(0);
    let mut total_cost = 0;
    let (mut split, mut too_dear) = (None, None);
    for (at, event) in events.iter().enumerate() {
        let (touched, splits) = match *event {
            ClassicEvent::Join(id, ref links) => {
                graph.add_node(id);
                graph.extend(links.iter().map(|&(peer, cost)| (id, peer, cost)));
                total_cost += links.iter().map(|(_, cost)| cost).sum::<Cost>();
                (id, links.is_empty())
            }
            ClassicEvent::AddLink(a, b, cost) => {
                graph.add_edge(a, b, cost);
                total_cost += cost;
                (a, false)
            }
            ClassicEvent::RemoveLink(a, b) => {
                total_cost -= graph.remove_edge(a, b).unwrap_or(0);
                (a, split.is_none() && !has_path_connecting(&graph, a, b, None))
            }
            ClassicEvent::Packet(..) => continue,
        };
        if splits && split.is_none() {
            split =
                Some((at, "this leaves the network split, which the lab never does".to_owned()));
        }
        if too_dear.is_none() && total_cost >= NO_ROUTE {
            // In a connected network, a new link or router can only add expensive paths from the
            // new router.
            let only_from_touched =
                split.is_none() && !matches!(event, ClassicEvent::RemoveLink(..));
            too_dear =
                expensive_path(&graph, touched, only_from_touched).map(|(from, to, cost)| {
                    let mark = format!("the log writes {NO_ROUTE} for no route");
                    (at, format!("the path from {from} to {to} now costs {cost}, and {mark}"))
                });
        }
    }
    split.into_iter().chain(too_dear).collect()
}

fn expensive_path(
    graph: &Graph,
    touched: RouterId,
    only_from_touched: bool,
) -> Option<(RouterId, RouterId, Cost)> {
    let costs_from = |from| dijkstra(graph, from, None, |(_, _, cost)| *cost);
    let max_cost_from = |from| costs_from(from).into_iter().map(|(to, cost)| (cost, to)).max();
    let costs = costs_from(touched);
    let radius = costs.values().copied().max().unwrap_or(0);
    // A shortest path costs no more than the path through `touched`.
    let may_be_expensive =
        |from: &RouterId| costs.get(from).is_some_and(|cost| cost + radius >= NO_ROUTE);
    graph
        .nodes()
        .filter(|&from| from == touched || !only_from_touched)
        .filter(may_be_expensive)
        .find_map(|from| {
            max_cost_from(from)
                .filter(|(cost, _)| *cost >= NO_ROUTE)
                .map(|(cost, to)| (from, to, cost))
        })
}
