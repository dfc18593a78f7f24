//! What a router does with a packet. Every forwarding decision begins here.

use routelab_protocol::{Dest, RouterId};

use super::Plane;
use crate::packet::{Cause, Packet, PacketId, PortId, Ticket};

/// One router's route to one target, worked out when the table or the network changes.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Way {
    Here,
    Lost(Cause),
    One(Hop),
    /// Each flow keeps to one of them.
    Shared(Box<[Hop]>),
}

/// A next hop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hop {
    pub peer: RouterId,
    /// The port to leave by, and the peer's; none if no working link leads there.
    pub ports: Option<(PortId, PortId)>,
}

impl Way {
    /// The way of a router with an empty table.
    pub fn unlearnt(router: RouterId, target: Dest) -> Self {
        if target == Dest::Router(router) { Way::Here } else { Way::Lost(Cause::NoRoute) }
    }

    pub fn hops(&self) -> &[Hop] {
        match self {
            Way::Here | Way::Lost(_) => &[],
            Way::One(hop) => std::slice::from_ref(hop),
            Way::Shared(hops) => hops,
        }
    }
}

/// Which of `among` ways a flow takes at the router whose place among all is `node`. Routers choose
/// independently, or those behind the first would each see only the flows that make one choice.
pub fn choice(seed: u64, node: u32, flow: u32, among: usize) -> usize {
    // The finaliser of SplitMix64.
    let mut bits = (u64::from(node) << 32 | u64::from(flow)) ^ seed.rotate_left(16);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ bits >> 31) % among.max(1) as u64) as usize
}

impl Plane {
    /// Delivers `packet` at the router `node`, sends it on, or drops it.
    pub(super) fn forward(&mut self, node: u32, packet: PacketId) {
        if !self.switches.is_empty() {
            return self.switch(node, packet);
        }
        self.route(node, packet);
    }

    pub(super) fn way(&self, node: u32, packet: &Packet) -> &Way {
        &self.ways[node as usize * self.targets.len() + usize::from(packet.target)]
    }

    pub(super) fn choose(&self, hops: &[Hop], node: u32, packet: &Packet) -> Hop {
        hops[choice(self.seed, node, packet.flow, hops.len())]
    }

    /// Forwards a packet without labels by its target.
    pub(super) fn route(&mut self, node: u32, packet: PacketId) {
        let hop = match self.way(node, &self.packets[packet]) {
            Way::Here => return self.deliver(packet),
            &Way::Lost(cause) => return self.refuse(node, packet, cause),
            Way::One(hop) => *hop,
            Way::Shared(hops) => self.choose(hops, node, &self.packets[packet]),
        };
        self.send(node, hop, packet);
    }

    pub(super) fn send(&mut self, node: u32, hop: Hop, packet: PacketId) {
        let Some((exit, entry)) = hop.ports else { return self.refuse(node, packet, Cause::Down) };
        let held = &mut self.packets[packet];
        if held.hops_left == 0 {
            return self.refuse(node, packet, Cause::HopLimit);
        }
        held.head_for(entry);
        let Packet { size, class, .. } = *held;
        if !self.ports[exit as usize].is_up {
            return self.refuse(node, packet, Cause::Down);
        }
        self.offer(node, exit as usize, Ticket::new(self.now, packet, size, class));
    }

    /// Drops a packet that comes to no queue.
    #[cold]
    pub(super) fn refuse(&mut self, node: u32, packet: PacketId, cause: Cause) {
        *self.books.unforwarded.entry(self.routers[node as usize].id).or_default() += 1;
        self.lose(packet, cause);
    }
}
