//! The paths that their ingresses say are up, and the links and tunnels that each stands on.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::once;

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Hop, PathId, Status, Via};

use super::Verdict;
use super::orders::{Order, Scene};

const BROKEN: &str = "a broken path";

/// The paths that are up.
pub(super) struct Standing<'a> {
    pub paths: BTreeMap<&'a PathId, (&'a Order, Vec<Leg>)>,
    /// Who uses each link and tunnel, by the router that sends.
    pub users: BTreeMap<(RouterId, Via), Vec<&'a Order>>,
}

/// One hop of a path.
#[derive(Clone, PartialEq)]
pub(super) struct Leg {
    pub from: RouterId,
    pub to: RouterId,
    pub via: Via,
    /// False for a computed hop that reserves nothing: any of several parallel links would do.
    pub is_certain: bool,
}

pub(super) fn find(scene: Scene<'_>) -> Verdict<Standing<'_>> {
    check_reports(scene)?;
    let mut standing = Standing { paths: BTreeMap::new(), users: BTreeMap::new() };
    for order in scene.orders.wanted() {
        let Some(route) = route_of(scene, order) else { continue };
        let legs = legs_of(scene, order, route)?;
        for leg in &legs {
            standing.users.entry((leg.from, leg.via.clone())).or_default().push(order);
        }
        standing.paths.insert(&order.config.id, (order, legs));
    }
    Ok(standing)
}

/// An ingress reports each of its paths from its start to its end.
fn check_reports(scene: Scene) -> Verdict {
    for order in scene.orders.wanted() {
        let id = &order.config.id;
        if !scene.state.switching(order.ingress).paths.contains_key(id) {
            let words = [format!("a row for path {id} in `paths`"), "none".to_owned()];
            let why = "a `configure` event has started it, and its ingress must say how it fares";
            return scene.blame(order.ingress, words, "a missing path", why);
        }
    }
    for router in scene.state.network.running() {
        let is_own =
            |id: &PathId| scene.orders.paths.get(id).is_some_and(|it| it.ingress == router);
        let mut reported = scene.state.switching(router).paths.keys();
        if let Some(id) = reported.find(|id| !is_own(id) || !scene.orders.wanted.contains(*id)) {
            let words = [format!("no row for path {id} in `paths`"), "there is one".to_owned()];
            let why = "only its ingress reports a path, and only from its start to its end";
            return scene.blame(router, words, "a path that outlives its end", why);
        }
    }
    Ok(())
}

/// Its routers, if its ingress says that it is up.
pub(super) fn route_of<'a>(scene: Scene<'a>, order: &Order) -> Option<&'a [RouterId]> {
    let path = scene.state.switching(order.ingress).paths.get(&order.config.id)?;
    (path.state == Status::Up).then_some(&path.route)
}

/// The legs of its given route, and of its backup.
pub(super) fn given(order: &Order) -> impl Iterator<Item = Vec<Leg>> {
    order.config.route.iter().chain(&order.config.backup).map(|hops| {
        let routers = once(order.ingress).chain(hops.iter().map(|hop| hop.to));
        let leg = |(from, hop): (_, &Hop)| Leg {
            from,
            to: hop.to,
            via: hop.via.clone(),
            is_certain: !order.is_free() || order.bandwidth() > 0,
        };
        routers.zip(hops).map(leg).collect()
    })
}

pub(super) fn routers(legs: &[Leg]) -> Vec<RouterId> {
    legs.iter().take(1).map(|leg| leg.from).chain(legs.iter().map(|leg| leg.to)).collect()
}

/// A route names only routers. Of the ways to read it, this is the one that fits the tables best.
pub(super) fn legs_of(scene: Scene, order: &Order, route: &[RouterId]) -> Verdict<Vec<Leg>> {
    let id = &order.config.id;
    let readings = given(order).filter(|legs| routers(legs) == route);
    let readings = readings.chain(computed(scene, order, route));
    let misfit = |legs: &Vec<Leg>| {
        let unreserved = legs.iter().filter(|leg| !is_reserved(scene, order, leg)).count();
        // A reservation shows that a hop takes a link, and not a tunnel between the same routers.
        let links = legs.iter().filter(|leg| matches!(leg.via, Via::Link(_)));
        let reserved = if order.bandwidth() > 0 { links.count() } else { 0 };
        (legs.iter().any(|leg| !works(scene, leg)), unreserved, Reverse(reserved))
    };
    let actual = format!("path {id} is up on {}", scene.route(route));
    let Some(legs) = readings.min_by_key(misfit) else {
        let mut allowed: Vec<_> = given(order).map(|legs| scene.route(&routers(&legs))).collect();
        let ends = [order.ingress, order.config.egress].map(|it| scene.name(it));
        let any = format!("links from {} to {}, with no router twice", ends[0], ends[1]);
        allowed.extend(order.is_free().then_some(any));
        let words = [format!("path {id} on {}", allowed.join(", or on ")), actual];
        let why = "`route` lists the path's routers, its ingress first; a tunnel is one hop";
        return scene.blame(order.ingress, words, "a wrong route", why);
    };
    if let Some(leg) = legs.iter().find(|leg| !works(scene, leg)) {
        let [from, to] = [leg.from, leg.to].map(|it| scene.name(it));
        let why = format!(
            "{} is down from {from} to {to}; {from} must tell the ingress",
            scene.carrier(&leg.via)
        );
        let words = [format!("path {id} is down, or on another route"), actual];
        return scene.blame(order.ingress, words, BROKEN, why);
    }
    Ok(legs)
}

fn computed(scene: Scene, order: &Order, route: &[RouterId]) -> Option<Vec<Leg>> {
    let is_simple = route.iter().collect::<BTreeSet<_>>().len() == route.len();
    let ends = (route.first(), route.last());
    if !(order.is_free() && is_simple && ends == (Some(&order.ingress), Some(&order.config.egress)))
    {
        return None;
    }
    let network = &scene.state.network;
    let legs = route.iter().zip(route.iter().skip(1)).map(|(&from, &to)| {
        let links = network.links_of(from).iter();
        let links = links.filter(|&&link| network.members(link).any(|it| it == to));
        let is_certain = order.bandwidth() > 0;
        let legs = links.map(|&link| Leg { from, to, via: Via::Link(link), is_certain });
        legs.min_by_key(|leg| (!is_reserved(scene, order, leg), !works(scene, leg)))
    });
    legs.collect()
}

pub(super) fn works(scene: Scene, leg: &Leg) -> bool {
    match &leg.via {
        Via::Link(link) => scene.links(leg.from, leg.to).any(|it| it == *link),
        Via::Tunnel(id) => scene.orders.paths.get(id).and_then(|it| route_of(scene, it)).is_some(),
    }
}

/// Whether the path has a reservation there, or needs none.
pub(super) fn is_reserved(scene: Scene, order: &Order, leg: &Leg) -> bool {
    let Via::Link(link) = leg.via else { return true };
    let mut reservations = scene.state.switching(leg.from).reservations.iter();
    order.bandwidth() == 0 || reservations.any(|it| it.link == link && it.path == order.config.id)
}

impl Standing<'_> {
    /// The path's legs, with each tunnel's own in its place. No tunnel rides in itself.
    pub fn links_under(&self, id: &PathId) -> Vec<&Leg> {
        let legs = self.paths.get(id).into_iter().flat_map(|(_, legs)| legs);
        let expanded = legs.flat_map(|leg| match &leg.via {
            Via::Link(_) => vec![leg],
            Via::Tunnel(tunnel) => self.links_under(tunnel),
        });
        expanded.collect()
    }

    pub fn users_of(&self, from: RouterId, via: &Via) -> &[&Order] {
        self.users.get(&(from, via.clone())).map_or(&[], Vec::as_slice)
    }
}
