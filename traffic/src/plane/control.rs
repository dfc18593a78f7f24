//! What the plane is told of the network and the routers. Each takes effect at the present time,
//! and does nothing if it names what is not there.

use routelab_protocol::{Dest, LinkId, Route, RouterId};

use super::Plane;
use super::forward::{Hop, Way};
use crate::packet::{Cause, PortId, Ticket};
use crate::{NEVER, Nanos};

impl Plane {
    /// Starts or stops a router. Its ends and its routes are told apart from this.
    pub fn set_router(&mut self, router: RouterId, is_up: bool) {
        let Some(node) = self.node(router) else { return };
        let router = &mut self.routers[node];
        router.is_up = is_up;
        if let (Some(timer), false) = (router.timer, is_up) {
            self.calendar.set(timer, NEVER);
            std::mem::take(&mut router.inside)
                .iter()
                .for_each(|it| self.lose(it.packet(), Cause::Down));
        }
    }

    /// Says whether `router`'s end of `link` works, and how long a bit from there takes. An end
    /// that fails loses what it has queued, and what is on its way from it or to it.
    pub fn set_end(&mut self, link: LinkId, router: RouterId, is_up: bool, delay: Nanos) {
        let Some(id) = self.port(link, router) else { return };
        self.settle(id);
        let port = &mut self.ports[id];
        // Time must pass on a link, or a window could go round for ever in one instant.
        port.transmitter.delay = delay.max(1);
        self.calendar.set(id, port.due());
        if !std::mem::replace(&mut port.is_up, is_up) || is_up {
            return;
        }
        let ends = self.links[link as usize].clone();
        for other in ends.clone() {
            self.settle(other);
            let port = &mut self.ports[other];
            let is_for_it = |it: &Ticket| self.packets[it.packet()].entry == id as PortId;
            let lost = match other == id || ends.len() == 2 {
                true => port.clear(self.now),
                false => port.transmitter.take_off_wire(is_for_it),
            };
            self.calendar.set(other, port.due());
            lost.iter().for_each(|&ticket| self.lose_on(other, ticket, Cause::Down));
        }
    }

    /// Where packets go. [`set_route`](Self::set_route) names each by its place here.
    pub fn targets(&self) -> &[Dest] {
        &self.targets
    }

    /// Gives `router` its best route to a target. `link_to` names the link to a neighbour, if one works.
    pub fn set_route(
        &mut self,
        router: RouterId,
        target: usize,
        route: Option<&Route>,
        link_to: impl Fn(RouterId) -> Option<LinkId>,
    ) {
        let (Some(node), Some(&dest)) = (self.node(router), self.targets.get(target)) else {
            return;
        };
        let ports = |peer| {
            let link = link_to(peer)?;
            Some((self.port(link, router)? as PortId, self.port(link, peer)? as PortId))
        };
        let hop = |&peer: &RouterId| Hop { peer, ports: ports(peer) };
        let way = match route.filter(|_| dest != Dest::Router(router)) {
            Some(Route { next_hop: Some(first), other_hops, .. }) => match other_hops.is_empty() {
                true => Way::One(hop(first)),
                false => Way::Shared([first].into_iter().chain(other_hops).map(hop).collect()),
            },
            Some(Route { dest: Dest::Prefix(_), .. }) => match dest {
                Dest::Prefix(_) => Way::Here,
                Dest::Router(_) => Way::Lost(Cause::Misdelivered),
            },
            _ => Way::unlearnt(router, dest),
        };
        let old = &mut self.ways[node * self.targets.len() + target];
        let is_same = old.hops().iter().map(|it| it.peer).eq(way.hops().iter().map(|it| it.peer));
        self.books.route_changes += u64::from(!is_same && self.now > 0);
        *old = way;
    }

    /// Has a routing message take its time on `link`, before any data that waits.
    pub fn carry_routing(&mut self, link: LinkId, router: RouterId, bytes: usize) {
        if let Some(id) = self.port(link, router).filter(|&id| self.ports[id].is_up) {
            self.settle(id);
            self.ports[id].carry_routing(bytes, self.now);
        }
    }

    pub(super) fn node(&self, router: RouterId) -> Option<usize> {
        self.routers.binary_search_by_key(&router, |it| it.id).ok()
    }

    pub(super) fn port(&self, link: LinkId, router: RouterId) -> Option<usize> {
        self.links.get(link as usize)?.clone().find(|&id| self.ports[id].place.router == router)
    }
}
