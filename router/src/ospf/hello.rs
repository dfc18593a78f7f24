//! The Hello protocol, which discovers neighbours and keeps them alive (sections 9.5 and 10.5).

use routelab_protocol::RouterId;
use routelab_protocol::ospf::{Datagram, Hello, OPTION_E};

use super::interface::{Interface, InterfaceState};
use super::neighbor::{Neighbor, NeighborState};
use super::roles::Roles;
use super::time::Time;

/// The most neighbours on one broadcast network. With this limit, a Hello and a network-LSA always
/// fit in one IP datagram.
const MAX_NEIGHBORS: usize = 1000;

impl Interface {
    /// Builds the Hello packet to send on this interface (section 9.5).
    pub fn hello(&self) -> Hello {
        Hello {
            mask: self.config.mask,
            hello_interval: self.config.hello_interval,
            options: OPTION_E,
            priority: self.config.priority,
            dead_interval: self.config.dead_interval,
            dr: self.roles.dr,
            bdr: self.roles.bdr,
            neighbors: self.neighbors.iter().map(|neighbor| neighbor.router_id).collect(),
        }
    }

    /// Receives a Hello packet (section 10.5).
    pub fn on_hello(&mut self, wire_id: RouterId, datagram: &Datagram, hello: &Hello, now: Time) {
        if !self.parameters_match(hello) {
            return;
        }
        let Some(index) = self.find_or_add_neighbor(wire_id, datagram, now) else { return };
        let dead_at = now + self.dead_interval();
        let neighbor = &mut self.neighbors[index];
        let old_candidate = neighbor.candidate();
        neighbor.dead_at = dead_at;
        neighbor.priority = hello.priority;
        neighbor.roles = Roles { dr: hello.dr, bdr: hello.bdr };
        let candidate = neighbor.candidate();

        if !hello.neighbors.contains(&self.router_id) {
            // The event 1-WayReceived. The neighbour has restarted, or no longer receives our
            // Hellos.
            if neighbor.is_bidirectional() {
                neighbor.reset_to(NeighborState::Init);
                self.on_neighbor_change();
                self.trigger_hello(now);
            }
            return;
        }
        self.on_two_way_received(index, now);
        if candidate != old_candidate {
            self.on_neighbor_change();
        }
        // The event BackupSeen. The network has already held an election, so the wait can end.
        let is_dr_without_backup = candidate.declares_dr && hello.bdr.is_unspecified();
        if self.state == InterfaceState::Waiting && (candidate.declares_bdr || is_dr_without_backup)
        {
            self.election_due = true;
        }
    }

    /// The event 2-WayReceived for the neighbour at `index` (section 10.3).
    pub fn on_two_way_received(&mut self, index: usize, now: Time) {
        if self.neighbors[index].state == NeighborState::Init {
            self.neighbors[index].set_state(NeighborState::TwoWay);
            self.check_adjacency(index, now);
            self.on_neighbor_change();
        }
    }

    /// The event AdjOK? (section 10.3), which starts or tears down the adjacency with the neighbour
    /// at `index`. On a broadcast network, two routers become adjacent only if one of them is the
    /// DR or the BDR (section 10.4).
    pub fn check_adjacency(&mut self, index: usize, now: Time) {
        let should_be_adjacent = !self.is_broadcast()
            || self.is_dr_or_backup()
            || self.roles.is_dr_or_bdr(self.neighbors[index].address);
        let neighbor = &mut self.neighbors[index];
        if should_be_adjacent && neighbor.state == NeighborState::TwoWay {
            neighbor.start_exchange(now);
        } else if !should_be_adjacent && neighbor.state > NeighborState::TwoWay {
            neighbor.reset_to(NeighborState::TwoWay);
        }
    }

    /// Whether the mask, the intervals and the E option in `hello` agree with this interface.
    fn parameters_match(&self, hello: &Hello) -> bool {
        (!self.is_broadcast() || hello.mask == self.config.mask)
            && hello.hello_interval == self.config.hello_interval
            && hello.dead_interval == self.config.dead_interval
            && hello.options & OPTION_E != 0
    }

    /// Returns the index of the neighbour that sent `datagram`, after adding that neighbour if it
    /// is new. Returns `None` if the interface has no room for another neighbour.
    fn find_or_add_neighbor(
        &mut self,
        wire_id: RouterId,
        datagram: &Datagram,
        now: Time,
    ) -> Option<usize> {
        if let Some(index) = self.find_neighbor(datagram) {
            let known = &self.neighbors[index];
            if known.wire_id == wire_id
                && known.router_id == datagram.router_id
                && known.address == datagram.source
            {
                return Some(index);
            }
            // The address now belongs to another router, or the router has a new address. In both
            // cases the sender is treated as a new neighbour.
            self.neighbors.remove(index);
            self.on_neighbor_change();
        }
        let limit = if self.is_broadcast() { MAX_NEIGHBORS } else { 1 };
        if self.neighbors.len() >= limit {
            return None;
        }
        // Answer at once, so that the new neighbour does not have to wait for the Hello Timer.
        self.trigger_hello(now);
        self.neighbors.push(Neighbor::new(wire_id, datagram, &self.config, now));
        Some(self.neighbors.len() - 1)
    }
}
