//! The methods by which the caller changes routers, interfaces and routes.
//!
//! Each change takes effect at the current simulated time. A call that names an unknown router,
//! link or target does nothing.

use routelab_protocol::{Dest, LinkId, Route, RouterId};

use super::fib::{FibEntry, NextHop, PortPair};
use super::{Plane, find_router};
use crate::packet::{DropCause, PacketHandle, PortId};
use crate::time::{NEVER, Nanos};

impl Plane {
    /// Starts or stops a router. A router that stops drops the packets that it is processing. The
    /// caller must update the router's interfaces and routes separately.
    pub fn set_router(&mut self, router: RouterId, is_up: bool) {
        let Some(router_index) = self.router_index(router) else { return };
        let router = &mut self.routers[router_index];
        router.is_up = is_up;
        if !is_up && let Some(timer) = router.timer {
            self.events.schedule(timer, NEVER);
            for packet in std::mem::take(&mut router.processing) {
                self.drop_packet(packet.id(), DropCause::Down);
            }
        }
    }

    /// Sets whether the interface of `router` on `link` is up, and the propagation delay from it.
    ///
    /// When an interface goes down, its queued packets are dropped, and so are the packets in
    /// flight from it or to it. On a point-to-point link, the queues of the other end are emptied
    /// too.
    pub fn set_end(&mut self, link: LinkId, router: RouterId, is_up: bool, delay: Nanos) {
        let Some(port_id) = self.port_id(link, router) else { return };
        self.flush_offers(port_id);
        let port = &mut self.ports[port_id];
        // With no delay, a reliable flow could exchange packets for ever without time advancing.
        port.transmitter.propagation_delay = delay.max(1);
        self.events.schedule(port_id, port.next_event_time());
        let was_up = std::mem::replace(&mut port.is_up, is_up);
        if was_up && !is_up {
            self.drop_packets_of_failed_port(link, port_id);
        }
    }

    fn drop_packets_of_failed_port(&mut self, link: LinkId, failed_port: usize) {
        let link_ports = self.ports_by_link[link as usize].clone();
        let is_point_to_point = link_ports.len() == 2;
        for port_id in link_ports {
            self.flush_offers(port_id);
            let port = &mut self.ports[port_id];
            let lost = if port_id == failed_port || is_point_to_point {
                port.clear(self.now)
            } else {
                port.transmitter.remove_in_flight(|packet: &PacketHandle| {
                    self.packets[packet.id()].ingress_port == failed_port as PortId
                })
            };
            self.events.schedule(port_id, port.next_event_time());
            for packet in lost {
                self.drop_at_port(port_id, packet, DropCause::Down);
            }
        }
    }

    /// All destinations of packets. [`set_route`](Self::set_route) takes an index into this list.
    pub fn targets(&self) -> &[Dest] {
        &self.targets
    }

    /// Installs the best route of `router` to the target with index `target`. `link_to` returns the
    /// working link to a neighbour, if there is one.
    pub fn set_route(
        &mut self,
        router: RouterId,
        target: usize,
        route: Option<&Route>,
        link_to: impl Fn(RouterId) -> Option<LinkId>,
    ) {
        let Some(router_index) = self.router_index(router) else { return };
        let Some(&dest) = self.targets.get(target) else { return };
        let resolve = |neighbour: RouterId| NextHop {
            neighbour,
            ports: link_to(neighbour).and_then(|link| self.port_pair(link, router, neighbour)),
        };
        let new_entry = match route {
            _ if dest == Dest::Router(router) => FibEntry::Local,
            Some(route @ Route { next_hop: Some(first), .. }) => {
                if route.other_hops.is_empty() {
                    FibEntry::Single(resolve(*first))
                } else {
                    FibEntry::Ecmp(route.hops().map(resolve).collect())
                }
            }
            // A route to a prefix with no next hop means that the prefix is directly attached.
            Some(Route { dest: Dest::Prefix(_), .. }) => match dest {
                Dest::Prefix(_) => FibEntry::Local,
                Dest::Router(_) => FibEntry::Drop(DropCause::Misdelivered),
            },
            _ => FibEntry::Drop(DropCause::NoRoute),
        };
        let entry = &mut self.fib[router_index * self.targets.len() + target];
        // The routes that are installed at time 0 are the initial routes, not changes.
        if self.now > 0 && !entry.neighbours().eq(new_entry.neighbours()) {
            self.statistics.route_changes += 1;
        }
        *entry = new_entry;
    }

    /// Occupies the transmitter of `router` on `link` with a routing message of the given size. The
    /// message is sent before any queued data packet.
    pub fn carry_routing(&mut self, link: LinkId, router: RouterId, bytes: usize) {
        if let Some(port_id) = self.port_id(link, router)
            && self.ports[port_id].is_up
        {
            self.flush_offers(port_id);
            self.ports[port_id].transmit_routing_message(bytes, self.now);
        }
    }

    pub(super) fn router_index(&self, id: RouterId) -> Option<usize> {
        find_router(&self.routers, id).map(|index| index as usize)
    }

    fn port_id(&self, link: LinkId, router: RouterId) -> Option<usize> {
        let mut link_ports = self.ports_by_link.get(link as usize)?.clone();
        link_ports.find(|&port_id| self.ports[port_id].location.router == router)
    }

    /// The ports through which a packet crosses `link` from one router to another.
    pub(super) fn port_pair(&self, link: LinkId, from: RouterId, to: RouterId) -> Option<PortPair> {
        Some(PortPair {
            egress: self.port_id(link, from)? as PortId,
            ingress: self.port_id(link, to)? as PortId,
        })
    }
}
