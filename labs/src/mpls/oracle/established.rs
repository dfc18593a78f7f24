//! Finds the paths that their ingresses report as up, and checks the links and tunnels that they
//! use.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::once;

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Hop, PathId, Status, Via};

use super::context::{CheckResult, Context, PathRequest};

const BROKEN_PATH: &str = "a broken path";

/// The paths that are up.
pub(super) struct EstablishedPaths<'a> {
    /// Each path with its hops, by path id.
    pub paths: BTreeMap<&'a PathId, (&'a PathRequest, Vec<PathHop>)>,
    /// The paths that use each link and tunnel, by the router that sends on it.
    pub users: BTreeMap<(RouterId, Via), Vec<&'a PathRequest>>,
}

/// One hop of a path.
#[derive(Clone, PartialEq)]
pub(super) struct PathHop {
    pub from: RouterId,
    pub to: RouterId,
    pub via: Via,
    /// False for a hop of a computed route that reserves no bandwidth. Such a hop may use any of
    /// several parallel links.
    pub is_link_known: bool,
}

/// Collects the paths that are up. Fails if a report is missing or extra, or if a route is wrong or
/// broken.
pub(super) fn find(context: Context<'_>) -> CheckResult<EstablishedPaths<'_>> {
    check_reports(context)?;
    let mut established = EstablishedPaths { paths: BTreeMap::new(), users: BTreeMap::new() };
    for request in context.requests.active() {
        let Some(route) = route_of(context, request) else { continue };
        let path_hops = hops_of(context, request, route)?;
        for path_hop in &path_hops {
            established
                .users
                .entry((path_hop.from, path_hop.via.clone()))
                .or_default()
                .push(request);
        }
        established.paths.insert(&request.config.id, (request, path_hops));
    }
    Ok(established)
}

/// Checks that each ingress reports exactly its active paths.
fn check_reports(context: Context) -> CheckResult {
    for request in context.requests.active() {
        let id = &request.config.id;
        if !context.state.switching(request.ingress).paths.contains_key(id) {
            let texts = [format!("a row for path {id} in `paths`"), "none".to_owned()];
            let evidence =
                "a `configure` event has started it, and its ingress must report its state";
            return context.fail(request.ingress, texts, "a missing path", evidence);
        }
    }
    for router in context.state.network.running() {
        let is_own = |id: &PathId| {
            context.requests.paths.get(id).is_some_and(|request| request.ingress == router)
        };
        let mut reported = context.state.switching(router).paths.keys();
        if let Some(id) = reported.find(|id| !is_own(id) || !context.requests.active.contains(*id))
        {
            let texts = [format!("no row for path {id} in `paths`"), "there is one".to_owned()];
            let evidence = "only its ingress reports a path, and only from its start to its end";
            return context.fail(router, texts, "a leftover path", evidence);
        }
    }
    Ok(())
}

/// The routers on a path, if its ingress reports the path as up.
pub(super) fn route_of<'a>(context: Context<'a>, request: &PathRequest) -> Option<&'a [RouterId]> {
    let path = context.state.switching(request.ingress).paths.get(&request.config.id)?;
    (path.state == Status::Up).then_some(&path.route)
}

/// The hops of the path's explicit route, and then the hops of its backup.
pub(super) fn explicit_routes(request: &PathRequest) -> impl Iterator<Item = Vec<PathHop>> {
    request.config.route.iter().chain(&request.config.backup).map(|hops| {
        let routers = once(request.ingress).chain(hops.iter().map(|hop| hop.to));
        let path_hop = |(from, hop): (_, &Hop)| PathHop {
            from,
            to: hop.to,
            via: hop.via.clone(),
            is_link_known: !request.may_compute_route() || request.bandwidth() > 0,
        };
        routers.zip(hops).map(path_hop).collect()
    })
}

/// The routers that the hops visit, in order.
pub(super) fn routers(path_hops: &[PathHop]) -> Vec<RouterId> {
    path_hops
        .iter()
        .take(1)
        .map(|path_hop| path_hop.from)
        .chain(path_hops.iter().map(|path_hop| path_hop.to))
        .collect()
}

/// The hops of a reported route. A reported route lists only routers, so several links or tunnels
/// may match it. This function picks the allowed route that agrees best with the tables.
pub(super) fn hops_of(
    context: Context,
    request: &PathRequest,
    route: &[RouterId],
) -> CheckResult<Vec<PathHop>> {
    let id = &request.config.id;
    let candidates = explicit_routes(request).filter(|path_hops| routers(path_hops) == route);
    let candidates = candidates.chain(computed_route(context, request, route));
    let mismatch = |path_hops: &Vec<PathHop>| {
        let unreserved =
            path_hops.iter().filter(|path_hop| !is_reserved(context, request, path_hop)).count();
        // A reservation shows that a hop takes a link, and not a tunnel between the same routers.
        let links = path_hops.iter().filter(|path_hop| matches!(path_hop.via, Via::Link(_)));
        let reserved = if request.bandwidth() > 0 { links.count() } else { 0 };
        (
            path_hops.iter().any(|path_hop| !is_working(context, path_hop)),
            unreserved,
            Reverse(reserved),
        )
    };
    let actual = format!("path {id} is up on {}", context.route(route));
    let Some(path_hops) = candidates.min_by_key(mismatch) else {
        let mut allowed: Vec<_> =
            explicit_routes(request).map(|path_hops| context.route(&routers(&path_hops))).collect();
        let ends = [request.ingress, request.config.egress].map(|router| context.name(router));
        let any = format!("links from {} to {}, with no router twice", ends[0], ends[1]);
        allowed.extend(request.may_compute_route().then_some(any));
        let texts = [format!("path {id} on {}", allowed.join(", or on ")), actual];
        let evidence = "`route` lists the path's routers, its ingress first; a tunnel is one hop";
        return context.fail(request.ingress, texts, "a wrong route", evidence);
    };
    if let Some(path_hop) = path_hops.iter().find(|path_hop| !is_working(context, path_hop)) {
        let [from, to] = [path_hop.from, path_hop.to].map(|router| context.name(router));
        let evidence = format!(
            "{} is down from {from} to {to}; {from} must notify the ingress",
            context.describe_via(&path_hop.via)
        );
        let texts = [format!("path {id} is down, or on another route"), actual];
        return context.fail(request.ingress, texts, BROKEN_PATH, evidence);
    }
    Ok(path_hops)
}

/// The hops of `route`, if the ingress was allowed to compute that route.
fn computed_route(
    context: Context,
    request: &PathRequest,
    route: &[RouterId],
) -> Option<Vec<PathHop>> {
    let is_simple = route.iter().collect::<BTreeSet<_>>().len() == route.len();
    let ends = (route.first(), route.last());
    if !(request.may_compute_route()
        && is_simple
        && ends == (Some(&request.ingress), Some(&request.config.egress)))
    {
        return None;
    }
    let network = &context.state.network;
    let path_hops = route.iter().zip(route.iter().skip(1)).map(|(&from, &to)| {
        let links = network.links_of(from).iter();
        let links = links.filter(|&&link| network.members(link).any(|member| member == to));
        let is_link_known = request.bandwidth() > 0;
        let path_hops =
            links.map(|&link| PathHop { from, to, via: Via::Link(link), is_link_known });
        path_hops.min_by_key(|path_hop| {
            (!is_reserved(context, request, path_hop), !is_working(context, path_hop))
        })
    });
    path_hops.collect()
}

/// Whether the link or the tunnel of this hop is up.
pub(super) fn is_working(context: Context, path_hop: &PathHop) -> bool {
    match &path_hop.via {
        Via::Link(link) => {
            context.links(path_hop.from, path_hop.to).any(|working| working == *link)
        }
        Via::Tunnel(id) => {
            context.requests.paths.get(id).and_then(|tunnel| route_of(context, tunnel)).is_some()
        }
    }
}

/// Whether the path has a reservation on this hop, or needs none.
pub(super) fn is_reserved(context: Context, request: &PathRequest, path_hop: &PathHop) -> bool {
    let Via::Link(link) = path_hop.via else { return true };
    let mut reservations = context.state.switching(path_hop.from).reservations.iter();
    request.bandwidth() == 0
        || reservations
            .any(|reservation| reservation.link == link && reservation.path == request.config.id)
}

impl EstablishedPaths<'_> {
    /// The path's hops, with each tunnel replaced by the tunnel's own hops. The recursion ends
    /// because a tunnel cannot contain itself.
    pub fn links_under(&self, id: &PathId) -> Vec<&PathHop> {
        let path_hops = self.paths.get(id).into_iter().flat_map(|(_, path_hops)| path_hops);
        let expanded = path_hops.flat_map(|path_hop| match &path_hop.via {
            Via::Link(_) => vec![path_hop],
            Via::Tunnel(tunnel) => self.links_under(tunnel),
        });
        expanded.collect()
    }

    pub fn users_of(&self, from: RouterId, via: &Via) -> &[&PathRequest] {
        self.users.get(&(from, via.clone())).map_or(&[], Vec::as_slice)
    }
}
