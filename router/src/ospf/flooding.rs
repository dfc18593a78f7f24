//! The flooding procedure, which delivers each LSA reliably to every router (section 13).

use std::cmp::Ordering;
use std::ops::ControlFlow;

use routelab_protocol::ospf::{Lsa, LsaHeader, LsaKey};

use super::OspfRouter;
use super::interface::{Interface, InterfaceState};
use super::lsdb::compare_instances;
use super::neighbor::{Neighbor, NeighborIndex, NeighborState};
use super::time::{SECOND, Time};

/// MinLSArrival (appendix B): the shortest time between two accepted instances of an LSA.
const MIN_LS_ARRIVAL: Time = SECOND;
/// How long acknowledgements are collected before they are sent together. The delay must be shorter
/// than any retransmission interval (section 13.5).
const ACK_DELAY: Time = SECOND / 2;

impl OspfRouter {
    /// Receives a Link State Update packet.
    pub(super) fn on_update(&mut self, sender: NeighborIndex, lsas: Vec<Lsa>) {
        if self.neighbor_mut(sender).state < NeighborState::Exchange {
            return;
        }
        for lsa in lsas {
            if self.on_lsa(sender, lsa).is_break() {
                return;
            }
        }
    }

    /// Processes one received LSA, by the numbered steps of section 13. Acknowledgements follow
    /// table 19 in section 13.5. Returns `Break` if the rest of the packet must be ignored.
    fn on_lsa(&mut self, sender: NeighborIndex, lsa: Lsa) -> ControlFlow<()> {
        let (header, now) = (lsa.header, self.now);
        // Steps 1 and 2: discard an LSA with a wrong checksum or an unknown LS type. Step 3 applies
        // only to stub areas.
        if !header.key.is_known() || !lsa.is_intact() {
            return ControlFlow::Continue(());
        }
        let stored = self.lsdb.get(&header.key);
        // Step 4: the LSA flushes an instance that this router does not have.
        if stored.is_none()
            && header.age >= LsaHeader::MAX_AGE
            && !self.neighbors().any(Neighbor::is_synchronising)
        {
            self.neighbor_mut(sender).queue.acks.push(header);
            return ControlFlow::Continue(());
        }

        let order = match stored {
            Some(stored) => compare_instances(&header, &stored.header_at(now)),
            None => Ordering::Greater,
        };
        if order == Ordering::Greater {
            // Step 5.
            self.on_more_recent_lsa(sender, lsa);
        } else if self.neighbor_mut(sender).exchange.request_list.contains_key(&header.key) {
            // Step 6, the event BadLSReq: the neighbour described a more recent instance than the
            // one that it has now sent.
            self.neighbor_mut(sender).start_exchange(now);
            return ControlFlow::Break(());
        } else if order == Ordering::Equal {
            // Step 7.
            self.interfaces[sender.interface].on_duplicate_lsa(sender.neighbor, header, now);
        } else {
            // Step 8.
            self.send_back_stored_lsa(sender, &header.key);
        }
        ControlFlow::Continue(())
    }

    /// Section 13, step 5: the received LSA is more recent than the database's instance.
    fn on_more_recent_lsa(&mut self, sender: NeighborIndex, lsa: Lsa) {
        let (header, now) = (lsa.header, self.now);
        // Step 5a. The LSA is not acknowledged, so the neighbour will retransmit it.
        if let Some(stored) = self.lsdb.get(&header.key)
            && stored.was_received
            && now < stored.installed_at + MIN_LS_ARRIVAL
        {
            return;
        }
        let was_flooded_back = self.install_and_flood(lsa, Some(sender));
        // Step 5e. Flooding the LSA back to the sender is an implied acknowledgement.
        if !was_flooded_back {
            self.interfaces[sender.interface].queue_delayed_ack(sender.neighbor, header, now);
        }
        // Step 5f.
        if self.is_self_originated(&header.key) {
            self.originator.on_own_lsa_received(&header, now);
        }
    }

    /// Section 13, steps 5b to 5d. `sender` is `None` if this router created or flushed the LSA.
    /// Returns true if the LSA was flooded back out of the interface on which it arrived.
    pub(super) fn install_and_flood(&mut self, lsa: Lsa, sender: Option<NeighborIndex>) -> bool {
        let mut was_flooded_back = false;
        for (index, interface) in self.interfaces.iter_mut().enumerate() {
            let sender_here =
                sender.filter(|sender| sender.interface == index).map(|sender| sender.neighbor);
            let was_flooded = interface.flood(&lsa, sender_here, self.now);
            if was_flooded && sender_here.is_some() {
                was_flooded_back = true;
            }
        }
        let contents_changed = self.lsdb.install(lsa, sender.is_some(), self.now);
        if contents_changed {
            self.routing_table.schedule_spf(self.now);
        }
        was_flooded_back
    }

    /// Section 13, step 8: sends the database's instance to a neighbour that sent an older one.
    fn send_back_stored_lsa(&mut self, sender: NeighborIndex, key: &LsaKey) {
        let Some(stored) = self.lsdb.get_mut(key) else { return };
        let sequence_is_wrapping = stored.is_max_age() && stored.lsa.header.sequence == i32::MAX;
        if !sequence_is_wrapping && stored.next_send_back <= self.now {
            stored.next_send_back = self.now + MIN_LS_ARRIVAL;
            let lsa = stored.lsa_at(self.now);
            self.neighbor_mut(sender).queue.lsas.push(lsa);
        }
    }

    /// Receives a Link State Acknowledgment packet (section 13.7). An acknowledgement of any
    /// instance other than the database's instance is ignored.
    pub(super) fn on_ack(&mut self, sender: NeighborIndex, headers: &[LsaHeader]) {
        for header in headers {
            if let Some(stored) = self.lsdb.get(&header.key)
                && compare_instances(header, &stored.header_at(self.now)).is_eq()
            {
                self.neighbor_mut(sender).remove_from_retransmission_list(&header.key);
            }
        }
    }
}

impl Interface {
    /// Floods an LSA on this interface (section 13.3). `sender` is the index of the neighbour that
    /// sent the LSA, if the LSA arrived on this interface. Returns true if the LSA is sent here.
    fn flood(&mut self, lsa: &Lsa, sender: Option<usize>, now: Time) -> bool {
        // Step 1. In both branches, an older instance leaves the retransmission list.
        let mut is_needed = false;
        for (index, neighbor) in self.neighbors.iter_mut().enumerate() {
            let may_lack_lsa = neighbor.on_new_instance(&lsa.header);
            if may_lack_lsa && sender != Some(index) {
                let due = now + neighbor.retransmit_interval;
                neighbor.add_to_retransmission_list(lsa.header.key, due);
                is_needed = true;
            } else {
                neighbor.remove_from_retransmission_list(&lsa.header.key);
            }
        }
        // Step 2.
        if !is_needed {
            return false;
        }
        // Step 3: an LSA from the DR or the BDR has already reached the whole network.
        // Step 4: the BDR does not flood the LSA back, because the DR will do so.
        if let Some(sender) = sender
            && (self.roles.is_dr_or_bdr(self.neighbors[sender].address)
                || self.state == InterfaceState::Backup)
        {
            return false;
        }
        // Step 5.
        self.lsas_to_flood.push(lsa.clone());
        true
    }

    /// Queues a delayed acknowledgement. The BDR acknowledges only LSAs that come from the DR. That
    /// acknowledgement is multicast, so it also reaches the router that first sent the LSA.
    fn queue_delayed_ack(&mut self, sender: usize, header: LsaHeader, now: Time) {
        if self.state != InterfaceState::Backup || self.neighbors[sender].address == self.roles.dr {
            self.delayed_acks.push(header);
            self.ack_at = self.ack_at.min(now + ACK_DELAY);
        }
    }

    /// Section 13, step 7. If this router is waiting for the sender to acknowledge the LSA, the
    /// duplicate is an implied acknowledgement. Otherwise the sender is still waiting for our
    /// acknowledgement, and gets a direct one.
    fn on_duplicate_lsa(&mut self, sender: usize, header: LsaHeader, now: Time) {
        let is_implied_ack = self.neighbors[sender].remove_from_retransmission_list(&header.key);
        if !is_implied_ack {
            self.neighbors[sender].queue.acks.push(header);
        } else if self.state == InterfaceState::Backup {
            self.queue_delayed_ack(sender, header, now);
        }
    }
}

impl Neighbor {
    /// Section 13.3, steps 1a and 1b. Removes the LSA from the request list if the `new` instance
    /// satisfies the request. Returns true if the new instance should be flooded to this neighbour.
    fn on_new_instance(&mut self, new: &LsaHeader) -> bool {
        let Some(requested) = self.exchange.request_list.get(&new.key) else {
            return self.state >= NeighborState::Exchange;
        };
        let order = compare_instances(new, requested);
        if order.is_ge() {
            self.exchange.request_list.remove(&new.key);
        }
        order.is_gt()
    }
}
