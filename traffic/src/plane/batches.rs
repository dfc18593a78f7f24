//! An optimisation that moves packets from port to port in batches. The results are exactly the
//! same as with one event for each hop of each packet.
//!
//! Batching is correct for two reasons:
//!
//! - Routes do not change during a call to [`Plane::advance`]. A packet that only passes through a
//!   router can therefore be offered to its next port as soon as its arrival time is known.
//! - An offered packet cannot reach the far end of the link before the propagation delay has
//!   passed. The port can therefore wait that long, and then admit several offers together. Each
//!   offer is still handled as of its own time.

use routelab_protocol::Dest;

use super::Plane;
use super::fib::{FibEntry, PortPair};
use crate::limits::MAX_PACKETS_HELD;
use crate::packet::{Packet, PacketHandle, PortId};
use crate::port::Port;
use crate::time::{NEVER, Nanos};

/// The size of a full batch of offers. It is small because the offers are kept in order by
/// insertion.
const BATCH_SIZE: usize = 32;

impl Plane {
    /// Offers a packet to one of a router's ports, at the current time.
    pub(super) fn offer(&mut self, router_index: u32, port_id: usize, packet: PacketHandle) {
        let has_shared_buffer = self.routers[router_index as usize].resources.buffer.is_some();
        let must_admit_now = has_shared_buffer || self.is_batching_disabled;
        let mut needs_rescheduling = self.ports[port_id].offer(packet, self.arriving_from);
        if must_admit_now || self.ports[port_id].offer_count() >= BATCH_SIZE {
            // Only the offers before `until` are admitted, so `now + 1` includes this one.
            let until = if must_admit_now { self.now + 1 } else { self.now };
            self.admit_offers(port_id, until);
            needs_rescheduling = true;
        }
        if needs_rescheduling {
            self.events.schedule(port_id, self.ports[port_id].next_event_time());
        }
    }

    /// Forwards the port's packets in flight before their arrival time. Stops at the first packet
    /// that needs an event of its own: a packet that arrives at `until` or later, or that needs
    /// more from the next router than a route look-up.
    pub(super) fn forward_early(&mut self, port_id: usize, until: Nanos) {
        if !self.is_batching_disabled && self.label_switches.is_empty() {
            while self.forward_batch(port_id, until) {}
        }
    }

    /// Forwards the port's first packet in flight, together with the packets directly behind it
    /// that have the same target, class and next hop. Returns whether another batch may follow.
    fn forward_batch(&mut self, port_id: usize, until: Nanos) -> bool {
        let Some(&first) = self.ports[port_id].transmitter.in_flight.front() else { return false };
        let first_packet = &self.packets[first.id()];
        let Packet { ingress_port, target, flow, .. } = *first_packet;
        let Port { is_up, has_ideal_router, location, .. } = self.ports[ingress_port as usize];
        if !is_up || !has_ideal_router {
            return false;
        }
        let router_index = location.router_index;
        let (next_hop, depends_on_flow) = match self.fib_entry(router_index, first_packet) {
            FibEntry::Single(next_hop) => (*next_hop, false),
            FibEntry::Ecmp(next_hops) => {
                (self.choose_next_hop(next_hops, router_index, first_packet), true)
            }
            FibEntry::Local => {
                self.deliver_batch(port_id, router_index, target, until);
                return false;
            }
            FibEntry::Drop(_) => return false,
        };
        let Some(PortPair { egress, ingress: next_ingress }) = next_hop.ports else { return false };
        let Ok([port, next_port]) = self.ports.get_disjoint_mut([port_id, egress as usize]) else {
            return false;
        };
        if !next_port.is_up {
            return false;
        }

        let in_flight = &mut port.transmitter.in_flight;
        let sizes = &mut port.queues.meter(first.class()).sizes;
        let offers_before = next_port.offer_count();
        let mut needs_rescheduling = false;
        while let Some(&handle) = in_flight.front() {
            let packet = &mut self.packets[handle.id()];
            let is_in_batch = packet.ingress_port == ingress_port
                && packet.target == target
                && handle.class() == first.class()
                && (!depends_on_flow || packet.flow == flow);
            let can_continue =
                handle.time < until && !handle.is_corrupted() && packet.hops_left > 0;
            if !is_in_batch || !can_continue || next_port.offer_count() >= BATCH_SIZE {
                break;
            }
            in_flight.pop_front();
            sizes.record(handle.size().into(), port.is_probed);
            needs_rescheduling |= next_port.offer(handle, port_id as PortId);
            packet.take_hop(next_ingress);
        }
        if needs_rescheduling {
            self.events.schedule(egress as usize, next_port.next_event_time());
        }
        next_port.offer_count() > offers_before && !in_flight.is_empty()
    }

    /// Delivers the datagrams at the front of the port's link before their arrival time. This is
    /// safe for datagrams because the receiver sends nothing in response.
    ///
    /// A flow must measure its packets in order of arrival. This function therefore acts only if
    /// the link is point-to-point, and is the only link of the target router.
    fn deliver_batch(&mut self, port_id: usize, router_index: u32, target: u16, until: Nanos) {
        // Early delivery makes the count of packets in the network too low for a while. That is
        // harmless only far below the limit.
        if self.packets_in_network() > MAX_PACKETS_HELD / 100 {
            return;
        }
        let port = &mut self.ports[port_id];
        let router = &self.routers[router_index as usize];
        let is_point_to_point = self.ports_by_link[port.location.link as usize].len() == 2;
        let is_leaf = router.ports.len() == 1 && is_point_to_point;
        if !is_leaf || self.targets[usize::from(target)] != Dest::Router(router.id) {
            return;
        }
        while let Some(&handle) = port.transmitter.in_flight.front() {
            let packet = &self.packets[handle.id()];
            let endpoints = &mut self.flows[packet.flow as usize].endpoints;
            let is_in_batch = packet.target == target && endpoints.sends_datagrams();
            if !is_in_batch || handle.time >= until || handle.is_corrupted() {
                return;
            }
            endpoints.receive(packet, handle.time, &mut self.outbox);
            port.transmitter.in_flight.pop_front();
            port.record_arrival(handle);
            self.packets.remove(handle.id());
            self.counts.delivered += 1;
        }
    }

    /// Admits the port's offers whose time is before `until`. Then transmits its queued packets up
    /// to the current time.
    pub(super) fn admit_offers(&mut self, port_id: usize, until: Nanos) {
        let free_buffer = self.free_buffer(self.ports[port_id].location.router_index);
        let drops = self.ports[port_id].admit(until, free_buffer, &self.packets);
        self.ports[port_id].catch_up(self.now);
        for (id, cause) in drops {
            self.drop_packet(id, cause);
        }
    }

    /// Admits all offers of the port. Call this only outside the event loop, because during the
    /// loop a port can hold offers whose time is in the future.
    pub(super) fn flush_offers(&mut self, port_id: usize) {
        self.admit_offers(port_id, NEVER);
        self.events.schedule(port_id, self.ports[port_id].next_event_time());
    }

    /// Whether the network holds more packets than the limit allows.
    ///
    /// The count includes waiting offers that their ports will drop. To make the count exact,
    /// batching is disabled for the rest of the run when the count first exceeds the limit.
    pub(super) fn is_overloaded(&mut self) -> bool {
        if self.packets_in_network() > MAX_PACKETS_HELD && !self.is_batching_disabled {
            self.is_batching_disabled = true;
            for port_id in 0..self.ports.len() {
                self.admit_offers(port_id, self.now + 1);
            }
        }
        self.packets_in_network() > MAX_PACKETS_HELD
    }

    fn packets_in_network(&self) -> u64 {
        self.counts.sent - self.counts.delivered - self.counts.lost
    }

    /// The free bytes in the router's shared buffer, or `None` if the router has no such buffer.
    fn free_buffer(&mut self, router_index: u32) -> Option<u64> {
        let router = &self.routers[router_index as usize];
        let mut free = router.resources.buffer?;
        for &port_id in &router.ports {
            let port = &mut self.ports[port_id as usize];
            port.catch_up(self.now);
            free = free.saturating_sub(port.queues.queued_bytes());
        }
        Some(free)
    }
}
