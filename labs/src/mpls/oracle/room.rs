//! A path for which there is room must be up, unless bad luck with messages could explain it.

use petgraph::algo::astar;
use petgraph::graphmap::DiGraphMap;
use routelab_central::describe::path_words;
use routelab_protocol::RouterId;
use routelab_protocol::mpls::Via;
use routelab_scenario::{Action, Scenario};

use super::Verdict;
use super::orders::{Order, Scene, rate, sum};
use super::standing::{Standing, given, routers, works};

/// A run waits for so many tries that come to nothing, and one more.
const BEARABLE_ACCIDENTS: u64 = 3;

pub(super) fn check(scene: Scene, standing: &Standing) -> Verdict {
    let mut down = scene.orders.wanted().filter(|it| !standing.paths.contains_key(&it.config.id));
    let found = down.find_map(|order| Some((order, open_route(scene, standing, order)?)));
    let Some((order, route)) = found.filter(|_| accidents(scene.scenario) <= BEARABLE_ACCIDENTS)
    else {
        return Ok(());
    };
    let id = &order.config.id;
    let state = scene.state.switching(order.ingress).paths.get(id);
    let state = state.map(|it| path_words(scene.scenario, it)).unwrap_or_default();
    let why = format!(
        "each hop of {} works, and has {} that is free or held at a priority worse than {}",
        scene.route(&route),
        rate(order.bandwidth()),
        order.config.demand.priority
    );
    let words = [format!("path {id} is up"), format!("path {id} is {state}")];
    scene.blame(order.ingress, words, "a path that could be up", why)
}

fn open_route(scene: Scene, standing: &Standing, order: &Order) -> Option<Vec<RouterId>> {
    let has_room = |from, via: &Via| {
        // A path in a tunnel might pre-empt what that stands on, so it is held only to what is free.
        let users = standing.users_of(from, via).iter();
        let kept = users
            .filter(|it| order.rides() || it.config.demand.hold <= order.config.demand.priority);
        let needed = sum(kept.map(|it| it.bandwidth())).saturating_add(order.bandwidth());
        scene.capacity(via).is_none_or(|capacity| needed <= capacity)
    };
    // The signals of a tunnel, and the route that an ingress computes, may take any link.
    let is_lossless = scene.scenario.links.iter().all(|link| link.loss == 0.0);
    let is_safe = |via: &Via| match via {
        Via::Link(link) => {
            scene.scenario.links.get(*link as usize).is_some_and(|it| it.loss == 0.0)
        }
        Via::Tunnel(_) => is_lossless,
    };
    // Unanswered requests on the first route may put off the backup for longer than a run waits.
    let mut safe = given(order).take_while(|legs| legs.iter().all(|leg| is_safe(&leg.via)));
    let open =
        safe.find(|legs| legs.iter().all(|it| works(scene, it) && has_room(it.from, &it.via)));
    if !(order.is_free() && is_lossless) || open.is_some() {
        return open.filter(|_| is_lossless || order.config.route.is_some()).map(|it| routers(&it));
    }
    let network = &scene.state.network;
    let edges = network.running().flat_map(|from| {
        let ways = network.neighbours(from).filter(move |way| has_room(from, &Via::Link(way.link)));
        ways.map(move |way| (from, way.peer))
    });
    let mut graph = DiGraphMap::<RouterId, ()>::from_edges(edges);
    graph.add_node(order.ingress);
    astar(&graph, order.ingress, |it| it == order.config.egress, |_| 1, |_| 0).map(|it| it.1)
}

/// How many messages the scenario's events drop, double or damage.
fn accidents(scenario: &Scenario) -> u64 {
    let counts = scenario.events().map(|event| match &event.action {
        Action::Tamper(tamper) => tamper.count.into(),
        _ => 0,
    });
    sum(counts)
}
