//! Moves packets from port to port in batches, with the result that one event a hop would give.
//!
//! Two things allow it. Tables do not change while the plane runs, so a packet that only passes
//! through a router can be offered to its next port as soon as its time of arrival is known. And
//! nothing that a port is offered arrives sooner than the link's delay, so the port need not look
//! at its offers until then. It takes them in together, each at its own time.

use routelab_protocol::Dest;

use super::Plane;
use super::forward::Way;
use crate::packet::{Packet, PortId, Ticket};
use crate::port::Port;
use crate::{MAX_PACKETS_HELD, NEVER, Nanos};

/// Offers are kept in order by insertion, so there must be few.
const BATCH: usize = 32;

impl Plane {
    /// Offers a packet to `port` of the router `node`, at the present time.
    pub(super) fn offer(&mut self, node: u32, port: usize, ticket: Ticket) {
        let is_urgent = self.routers[node as usize].node.buffer.is_some() || self.is_crowded;
        let mut may_be_due_sooner = self.ports[port].offer(ticket, self.woken);
        if is_urgent || self.ports[port].offers() >= BATCH {
            self.admit(port, self.now + u64::from(is_urgent));
            may_be_due_sooner = true;
        }
        if may_be_due_sooner {
            self.calendar.set(port, self.ports[port].due());
        }
    }

    /// Passes on what `port` has on the wire, up to the first packet that needs an event of its
    /// own: one that arrives at `until` or later, or for which the router does more than look it up.
    pub(super) fn pass_ahead(&mut self, port: usize, until: Nanos) {
        if !self.is_crowded && self.switches.is_empty() {
            while self.pass_train(port, until) == Some(true) {}
        }
    }

    /// Passes on the first packet, and those right behind it that go its way. True if more may go.
    fn pass_train(&mut self, id: usize, until: Nanos) -> Option<bool> {
        let first = *self.ports[id].transmitter.flight.front()?;
        let packet = &self.packets[first.packet()];
        let Packet { entry, target, flow, .. } = *packet;
        let Port { is_up, has_plain_router, place, .. } = self.ports[entry as usize];
        if !(is_up && has_plain_router) {
            return None;
        }
        let (hop, is_by_flow) = match self.way(place.node, packet) {
            Way::One(hop) => (*hop, false),
            Way::Shared(hops) => (self.choose(hops, place.node, packet), true),
            Way::Here => return self.deliver_train(id, place.node, target, until),
            Way::Lost(_) => return None,
        };
        let (exit, next_entry) = hop.ports?;
        let [port, next] = self.ports.get_disjoint_mut([id, exit as usize]).ok()?;
        if !next.is_up {
            return None;
        }
        let (flight, offers) = (&mut port.transmitter.flight, next.offers());
        let sizes = &mut port.queues.lane(first.class()).meter.sizes;
        let mut may_be_due_sooner = false;
        while let Some(&ticket) = flight.front() {
            let packet = &mut self.packets[ticket.packet()];
            let follows = (packet.entry, packet.target, ticket.class())
                == (entry, target, first.class())
                && (!is_by_flow || packet.flow == flow);
            let goes_on = ticket.time < until && !ticket.is_garbled() && packet.hops_left > 0;
            if !(follows && goes_on && next.offers() < BATCH) {
                break;
            }
            flight.pop_front();
            sizes.note(ticket.size().into(), port.is_probed);
            may_be_due_sooner |= next.offer(ticket, id as PortId);
            packet.head_for(next_entry);
        }
        if may_be_due_sooner {
            self.calendar.set(exit as usize, next.due());
        }
        Some(next.offers() > offers && !flight.is_empty())
    }

    /// Delivers the datagrams at the head of a wire, if it is the only way to their target: a flow's
    /// measures need its packets in order of arrival. Nothing is sent in answer to a datagram.
    fn deliver_train(&mut self, id: usize, node: u32, target: u16, until: Nanos) -> Option<bool> {
        // They stop counting against the limit on packets too soon, so keep far from it.
        if self.held() > MAX_PACKETS_HELD / 100 {
            return None;
        }
        let port = &mut self.ports[id];
        let router = &self.routers[node as usize];
        let is_leaf = router.ports.len() == 1 && self.links[port.place.link as usize].len() == 2;
        if !is_leaf || self.targets[usize::from(target)] != Dest::Router(router.id) {
            return None;
        }
        loop {
            let ticket = *port.transmitter.flight.front()?;
            let packet = &self.packets[ticket.packet()];
            let ends = &mut self.flows[packet.flow as usize].ends;
            let ends_here = packet.target == target && ends.is_of_datagrams();
            if !(ends_here && ticket.time < until && !ticket.is_garbled()) {
                return None;
            }
            ends.receive(packet, ticket.time, &mut self.outbox);
            port.transmitter.flight.pop_front();
            port.note_arrival(ticket);
            self.packets.remove(ticket.packet());
            self.ledger.delivered += 1;
        }
    }

    /// Has `port` take in what it was offered before `until`, and brings it up to the present.
    pub(super) fn admit(&mut self, port: usize, until: Nanos) {
        let room = self.room(self.ports[port].place.node);
        let refused = self.ports[port].admit(until, room, &self.packets);
        self.ports[port].catch_up(self.now);
        refused.into_iter().for_each(|(packet, cause)| self.lose(packet, cause));
    }

    /// Brings `port` up to the present while the plane stands still, when no offer lies ahead.
    pub(super) fn settle(&mut self, port: usize) {
        self.admit(port, NEVER);
        self.calendar.set(port, self.ports[port].due());
    }

    /// Whether the network holds more packets than it may. From the first time that it seems to,
    /// no offer waits, since one that will be refused must not be counted.
    pub(super) fn is_overloaded(&mut self) -> bool {
        if self.held() > MAX_PACKETS_HELD && !std::mem::replace(&mut self.is_crowded, true) {
            (0..self.ports.len()).for_each(|port| self.admit(port, self.now + 1));
        }
        self.held() > MAX_PACKETS_HELD
    }

    fn held(&self) -> u64 {
        self.ledger.sent - self.ledger.delivered - self.ledger.lost
    }

    /// How many more bytes the router's queues may hold; none if they share no buffer.
    fn room(&mut self, node: u32) -> Option<u64> {
        let router = &self.routers[node as usize];
        Some(router.ports.iter().fold(router.node.buffer?, |room, &port| {
            let port = &mut self.ports[port as usize];
            port.catch_up(self.now);
            room.saturating_sub(port.queues.bytes())
        }))
    }
}
