//! Checks that a path is up if a route with enough bandwidth exists, unless lost messages could
//! explain why the path is down.

use petgraph::algo::astar;
use petgraph::graphmap::DiGraphMap;
use routelab_central::describe::path_state;
use routelab_protocol::RouterId;
use routelab_protocol::mpls::Via;
use routelab_scenario::{Action, Scenario};

use super::context::{CheckResult, Context, PathRequest, format_rate, saturating_sum};
use super::established::{EstablishedPaths, explicit_routes, is_working, routers};

/// A run lasts long enough for this many failed attempts and one successful attempt. With more
/// message faults, a correct router may leave a path down.
const MAX_MESSAGE_FAULTS: u64 = 3;

pub(super) fn check(context: Context, established: &EstablishedPaths) -> CheckResult {
    let mut down = context
        .requests
        .active()
        .filter(|request| !established.paths.contains_key(&request.config.id));
    let found =
        down.find_map(|request| Some((request, feasible_route(context, established, request)?)));
    let Some((request, route)) =
        found.filter(|_| message_faults(context.scenario) <= MAX_MESSAGE_FAULTS)
    else {
        return Ok(());
    };
    let id = &request.config.id;
    let state = context.state.switching(request.ingress).paths.get(id);
    let state = state.map(|path| path_state(context.scenario, path)).unwrap_or_default();
    let evidence = format!(
        "each hop of {} works, and has {} that is free or held at a priority worse than {}",
        context.route(&route),
        format_rate(request.bandwidth()),
        request.config.demand.priority
    );
    let texts = [format!("path {id} is up"), format!("path {id} is {state}")];
    context.fail(request.ingress, texts, "a path that could be up", evidence)
}

/// A route on which a correct router would certainly have set up the path.
fn feasible_route(
    context: Context,
    established: &EstablishedPaths,
    request: &PathRequest,
) -> Option<Vec<RouterId>> {
    let has_bandwidth = |from, via: &Via| {
        // A path that uses a tunnel could pre-empt that tunnel, so only free bandwidth counts for
        // it.
        let users = established.users_of(from, via).iter();
        let not_preemptable = users.filter(|user| {
            request.uses_tunnel() || user.config.demand.hold <= request.config.demand.priority
        });
        let needed = saturating_sum(not_preemptable.map(|user| user.bandwidth()))
            .saturating_add(request.bandwidth());
        context.capacity(via).is_none_or(|capacity| needed <= capacity)
    };
    // A tunnel's signalling and a computed route may use any link, so both need a lossless network.
    let is_lossless = context.scenario.links.iter().all(|link| link.loss == 0.0);
    let is_reliable = |via: &Via| match via {
        Via::Link(link) => {
            context.scenario.links.get(*link as usize).is_some_and(|link| link.loss == 0.0)
        }
        Via::Tunnel(_) => is_lossless,
    };
    // Lost requests on the first route may delay the backup until after the run has ended.
    let mut reliable = explicit_routes(request)
        .take_while(|path_hops| path_hops.iter().all(|path_hop| is_reliable(&path_hop.via)));
    let feasible = reliable.find(|path_hops| {
        path_hops.iter().all(|path_hop| {
            is_working(context, path_hop) && has_bandwidth(path_hop.from, &path_hop.via)
        })
    });
    if !(request.may_compute_route() && is_lossless) || feasible.is_some() {
        return feasible
            .filter(|_| is_lossless || request.config.route.is_some())
            .map(|path_hops| routers(&path_hops));
    }
    let network = &context.state.network;
    let edges = network.running().flat_map(|from| {
        let neighbours = network
            .neighbours(from)
            .filter(move |neighbour| has_bandwidth(from, &Via::Link(neighbour.link)));
        neighbours.map(move |neighbour| (from, neighbour.peer))
    });
    let mut graph = DiGraphMap::<RouterId, ()>::from_edges(edges);
    graph.add_node(request.ingress);
    astar(&graph, request.ingress, |router| router == request.config.egress, |_| 1, |_| 0)
        .map(|(_, route)| route)
}

/// How many messages the scenario's events drop, duplicate or corrupt.
fn message_faults(scenario: &Scenario) -> u64 {
    let counts = scenario.events().map(|event| match &event.action {
        Action::Tamper(tamper) => tamper.count.into(),
        _ => 0,
    });
    saturating_sum(counts)
}
