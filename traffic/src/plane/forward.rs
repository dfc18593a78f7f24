//! Forwarding: the decision to deliver a packet, send it to a neighbour, or drop it.

use super::Plane;
use super::fib::{FibEntry, NextHop, PortPair, choice};
use crate::packet::{DropCause, Packet, PacketHandle, PacketId};

impl Plane {
    /// Handles a packet at a router: delivers it, sends it to a neighbour, or drops it.
    pub(super) fn forward(&mut self, router_index: u32, id: PacketId) {
        if self.label_switches.is_empty() {
            self.forward_by_route(router_index, id);
        } else {
            self.forward_by_label(router_index, id);
        }
    }

    /// The router's forwarding entry for the packet's target.
    pub(super) fn fib_entry(&self, router_index: u32, packet: &Packet) -> &FibEntry {
        &self.fib[router_index as usize * self.targets.len() + usize::from(packet.target)]
    }

    /// Chooses the next hop of the packet's flow among several of equal cost.
    pub(super) fn choose_next_hop(
        &self,
        next_hops: &[NextHop],
        router_index: u32,
        packet: &Packet,
    ) -> NextHop {
        next_hops[choice(self.seed, router_index, packet.flow, next_hops.len())]
    }

    /// Forwards an unlabelled packet according to the route to its target.
    pub(super) fn forward_by_route(&mut self, router_index: u32, id: PacketId) {
        let packet = &self.packets[id];
        let next_hop = match self.fib_entry(router_index, packet) {
            FibEntry::Local => return self.deliver(id),
            &FibEntry::Drop(cause) => return self.drop_at_router(router_index, id, cause),
            FibEntry::Single(next_hop) => *next_hop,
            FibEntry::Ecmp(next_hops) => self.choose_next_hop(next_hops, router_index, packet),
        };
        self.send_to_next_hop(router_index, next_hop, id);
    }

    /// Offers the packet to the port that leads to `next_hop`, or drops it if that is impossible.
    pub(super) fn send_to_next_hop(&mut self, router_index: u32, next_hop: NextHop, id: PacketId) {
        let Some(PortPair { egress, ingress }) = next_hop.ports else {
            return self.drop_at_router(router_index, id, DropCause::Down);
        };
        let packet = &mut self.packets[id];
        if packet.hops_left == 0 {
            return self.drop_at_router(router_index, id, DropCause::HopLimit);
        }
        packet.take_hop(ingress);
        let handle = PacketHandle::new(self.now, id, packet.size, packet.class);
        if !self.ports[egress as usize].is_up {
            return self.drop_at_router(router_index, id, DropCause::Down);
        }
        self.offer(router_index, egress as usize, handle);
    }

    /// Drops a packet that the router cannot forward to any of its ports.
    #[cold]
    pub(super) fn drop_at_router(&mut self, router_index: u32, id: PacketId, cause: DropCause) {
        let router = self.routers[router_index as usize].id;
        *self.statistics.unforwarded.entry(router).or_default() += 1;
        self.drop_packet(id, cause);
    }
}
