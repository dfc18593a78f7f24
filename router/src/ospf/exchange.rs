//! The database exchange, which takes a neighbour from state ExStart to state Full (sections 10.6
//! to 10.9).
//!
//! The two routers list the headers of their LSAs in Database Description (DD) packets. Each router
//! then requests the LSAs that are missing or out of date in its own database.

use std::net::Ipv4Addr;

use routelab_protocol::ospf::{Description, LsaKey, OPTION_E, Packet};

use super::interface::Interface;
use super::lsdb::{Lsdb, compare_instances};
use super::mtu;
use super::neighbor::{Neighbor, NeighborState};
use super::time::{NEVER, Time};

impl Interface {
    /// Receives a DD packet from the neighbour at `index` (section 10.6).
    pub fn on_description(&mut self, index: usize, packet: &Description, lsdb: &Lsdb, now: Time) {
        // This interface could not receive the neighbour's largest packets. Rejecting the DD packet
        // keeps the adjacency in state ExStart.
        if packet.mtu > self.config.mtu {
            return;
        }
        self.on_two_way_received(index, now);
        let neighbor = &mut self.neighbors[index];
        match neighbor.state {
            NeighborState::Init | NeighborState::TwoWay => {}
            NeighborState::ExStart => {
                if neighbor.negotiate(packet, self.router_id) {
                    neighbor.on_negotiation_done(lsdb, now);
                    neighbor.accept_description(packet, lsdb, now);
                }
            }
            // The master ignores a duplicate. For the slave, a duplicate means that its answer
            // was lost.
            _ if neighbor.exchange.is_duplicate(packet) => {
                if !neighbor.exchange.is_master {
                    neighbor.send_last_description(now);
                }
            }
            NeighborState::Exchange if neighbor.exchange.is_next_in_sequence(packet) => {
                neighbor.accept_description(packet, lsdb, now);
            }
            // The event SeqNumberMismatch.
            _ => neighbor.start_exchange(now),
        }
    }
}

impl Neighbor {
    /// Enters state ExStart, in which both routers claim to be the master (sections 10.3 and 10.8).
    pub fn start_exchange(&mut self, now: Time) {
        self.reset_to(NeighborState::ExStart);
        self.exchange.dd_sequence = self.exchange.dd_sequence.wrapping_add(1);
        self.exchange.last_sent =
            Description { init: true, more: true, ..self.empty_description() };
        self.send_last_description(now);
    }

    /// Returns true if `packet` completes the negotiation of master and slave. The router with the
    /// higher Router ID becomes the master.
    fn negotiate(&mut self, packet: &Description, own_id: Ipv4Addr) -> bool {
        if self.router_id > own_id {
            // This router becomes the slave when the neighbour's initial packet arrives.
            let is_initial =
                packet.init && packet.more && packet.master && packet.headers.is_empty();
            self.exchange.is_master = !is_initial;
            is_initial
        } else {
            // The neighbour agrees to be the slave by echoing our sequence number.
            !packet.init && !packet.master && packet.sequence == self.exchange.dd_sequence
        }
    }

    /// The event NegotiationDone (section 10.3). MaxAge LSAs go on the retransmission list, and all
    /// other LSAs go on the database summary list.
    fn on_negotiation_done(&mut self, lsdb: &Lsdb, now: Time) {
        self.set_state(NeighborState::Exchange);
        self.exchange.retransmit_description_at = NEVER;
        for stored in lsdb.iter() {
            if stored.is_max_age() {
                self.add_to_retransmission_list(stored.key(), now);
            } else {
                self.exchange.summary_list.push_back(stored.key());
            }
        }
    }

    /// Processes the next DD packet in the sequence, and answers it (section 10.6).
    fn accept_description(&mut self, packet: &Description, lsdb: &Lsdb, now: Time) {
        self.exchange.set_last_received(packet);
        // The RFC restarts the exchange on an unknown LS type. The neighbour would then describe
        // the same LSA again, without end, so this router skips such an LSA instead.
        for header in packet.headers.iter().filter(|header| header.key.is_known()) {
            let is_more_recent = lsdb
                .get(&header.key)
                .is_none_or(|stored| compare_instances(header, &stored.header_at(now)).is_gt());
            if is_more_recent {
                self.exchange.request_list.insert(header.key, *header);
            }
        }
        if self.exchange.is_master {
            self.exchange.dd_sequence = packet.sequence.wrapping_add(1);
            if packet.more || self.exchange.last_sent.more {
                self.send_next_description(lsdb, now);
            } else {
                self.on_exchange_done();
            }
        } else {
            // The slave answers every packet, so the slave always finishes before the master.
            self.exchange.dd_sequence = packet.sequence;
            self.send_next_description(lsdb, now);
            if !packet.more && !self.exchange.last_sent.more {
                self.on_exchange_done();
            }
        }
    }

    /// The event ExchangeDone. If there is nothing to request, `continue_exchange` moves on to
    /// state Full later in the same step.
    fn on_exchange_done(&mut self) {
        self.exchange.retransmit_description_at = NEVER;
        self.set_state(NeighborState::Loading);
    }

    /// Sends a DD packet with the next headers from the database summary list (section 10.8).
    fn send_next_description(&mut self, lsdb: &Lsdb, now: Time) {
        let summary_list = &mut self.exchange.summary_list;
        let count = summary_list.len().min(mtu::headers_per_description(self.mtu));
        let headers = summary_list
            .drain(..count)
            .filter_map(|key| lsdb.get(&key))
            .map(|stored| stored.header_at(now))
            .collect();
        let more = !summary_list.is_empty();
        self.exchange.last_sent = Description { more, headers, ..self.empty_description() };
        self.send_last_description(now);
    }

    fn empty_description(&self) -> Description {
        Description {
            mtu: self.mtu,
            options: OPTION_E,
            master: self.exchange.is_master,
            sequence: self.exchange.dd_sequence,
            ..Description::default()
        }
    }

    /// Queues `last_sent`. Only the master retransmits DD packets on a timer (section 10.8).
    fn send_last_description(&mut self, now: Time) {
        self.queue.packets.push(Packet::Description(self.exchange.last_sent.clone()));
        if self.exchange.is_master {
            self.exchange.retransmit_description_at = now + self.retransmit_interval;
        }
    }

    /// Receives a Link State Request packet (section 10.7). The LSAs in the answer do not go on the
    /// retransmission list, because the neighbour repeats its request if they are lost.
    pub fn on_request(&mut self, keys: &[LsaKey], lsdb: &Lsdb, now: Time) {
        if self.state < NeighborState::Exchange {
            return;
        }
        for key in keys {
            let Some(stored) = lsdb.get(key) else {
                // The event BadLSReq.
                self.start_exchange(now);
                return;
            };
            self.queue.lsas.push(stored.lsa_at(now));
        }
    }

    /// Retransmits an unanswered DD packet, and requests the LSAs on the request list. At most one
    /// Link State Request packet is outstanding at a time (section 10.9).
    pub fn continue_exchange(&mut self, now: Time) {
        if self.exchange.retransmit_description_at <= now {
            self.send_last_description(now);
        }
        let exchange = &mut self.exchange;
        if exchange.request_list.is_empty() {
            exchange.last_requested.clear();
            exchange.retransmit_request_at = NEVER;
            if self.state == NeighborState::Loading {
                // The event LoadingDone.
                self.set_state(NeighborState::Full);
            }
            return;
        }
        let is_outstanding =
            exchange.last_requested.iter().any(|key| exchange.request_list.contains_key(key));
        if !is_outstanding || exchange.retransmit_request_at <= now {
            let count = mtu::keys_per_request(self.mtu);
            exchange.last_requested = exchange.request_list.keys().copied().take(count).collect();
            exchange.retransmit_request_at = now + self.retransmit_interval;
            self.queue.packets.push(Packet::Request(exchange.last_requested.clone()));
        }
    }
}
