//! Checks each packet that a router sends.

use routelab_central::Message;

use crate::ospf::keys::judging::Topic;
use crate::ospf::oracle::ageing;
use crate::ospf::oracle::criteria::{
    ADJACENCY, AGEING, ELECTION, FLOODING, HELLOS, ORIGINATION, PACKETS, TopicFilter,
};
use crate::ospf::oracle::decoder::{self, Content, DecodeError, Packet};
use crate::ospf::oracle::model::{Interface, Model, SECOND};
use crate::ospf::oracle::{election, exchange, flooding, hellos, new_lsas, packet_checks};

use super::Monitor;

impl Monitor {
    pub(super) fn on_sent(
        &mut self,
        model: &Model,
        message: &Message,
        found: &mut TopicFilter,
    ) -> Option<()> {
        let (interface_id, peer, now, tolerance) =
            ((message.from, message.link?), message.to, model.now, model.tolerance);
        // In the step in which an interface changes, a router may still use the old settings.
        let own = model.interfaces.get(&interface_id)?;
        let is_steady = own.since < now;
        let packet = match decoder::read(message.body.as_bytes()) {
            Ok(packet) => packet,
            Err(DecodeError(name, rule, actual)) => {
                let wrong = model.error_at(interface_id, name, "a sound packet", actual, rule);
                found.add_root_cause(None, PACKETS, Some(wrong));
                return None;
            }
        };
        if is_steady {
            packet_checks::judge(model, interface_id, own, &packet, found);
        }
        self.check_ages(model, message, own, &packet, found);
        if message.due.is_none() || message.corrupted {
            self.on_lost(model, message, own, &packet);
        }
        let observed = self.interface_states.get_mut(&interface_id)?;
        observed.expire(own, now, tolerance);
        // After a neighbour changes its address, the old address remains a separate neighbour until
        // it times out.
        let address =
            model.interfaces.get(&(peer, interface_id.1)).map(|interface| interface.config.address);
        if own.is_broadcast()
            && !packet.destination.is_multicast()
            && address.is_some_and(|address| address != packet.destination)
        {
            let adjacency = observed.adjacencies.get_mut(&peer)?;
            adjacency.exchange.reset();
            adjacency.flooding.forget_evidence();
            return None;
        }
        let wanted = observed.should_be_adjacent(own, peer, now, tolerance);
        if wanted.is_some() && matches!(packet.content, Content::Update(_) | Content::Ack(_)) {
            found.add(
                Topic::Flooding,
                FLOODING,
                new_lsas::wrong_group(model, interface_id, own, observed, &packet),
            );
        }
        let if_not_adjacent = |sent| {
            (wanted == Some(false)).then(|| exchange::needless(model, interface_id, peer, sent))
        };
        let adjacency = observed.adjacencies.entry(peer).or_default();
        match &packet.content {
            Content::Hello(hello) => {
                if is_steady {
                    found.add_root_cause(
                        Topic::Hellos,
                        HELLOS,
                        hellos::unusable(model, interface_id, own, observed, hello),
                    );
                    found.add(
                        Topic::Hellos,
                        HELLOS,
                        hellos::false_neighbour(model, interface_id, own, observed, hello),
                    );
                }
                if own.is_broadcast() {
                    let claim = election::ineligible_claim(model, interface_id, own, hello);
                    found.add_root_cause(Topic::Election, ELECTION, claim);
                }
                if is_steady && own.is_broadcast() {
                    found.add(
                        Topic::Election,
                        ELECTION,
                        election::judge(model, interface_id, own, observed, hello),
                    );
                }
                observed.last_hello = Some((now, hello.roles));
            }
            Content::Description(description, headers) => {
                let needless =
                    adjacency.exchange.needless_description(model, interface_id, own, *description);
                found.add(Topic::Flooding, FLOODING, needless.filter(|_| wanted == Some(true)));
                if description.init {
                    self.new_lsas.excuse(message.from);
                }
                adjacency.exchange.on_sent(*description, now);
                adjacency.flooding.forget_evidence();
                headers
                    .iter()
                    .for_each(|&header| self.lsdbs.record_sent(interface_id.0, header, now));
                found.add(Topic::Adjacency, ADJACENCY, if_not_adjacent("a Database Description"));
                let wrong = exchange::wrong_master(model, interface_id, peer, *description);
                found.add_root_cause(Topic::Adjacency, ADJACENCY, wrong);
            }
            Content::Request(_) => {}
            Content::Update(lsas) => {
                let is_adjacent = wanted == Some(true) && adjacency.exchange.is_established(model);
                let is_direct = !own.is_broadcast() || !packet.destination.is_multicast();
                if is_direct {
                    let wrong = if_not_adjacent("a Link State Update for it");
                    found.add(Topic::Adjacency, ADJACENCY, wrong);
                }
                for &(lsa, bytes) in lsas {
                    let is_flooded = !own.is_broadcast() || !is_direct;
                    found.add(
                        Topic::Flooding,
                        FLOODING,
                        self.new_lsas.on_update_sent(model, interface_id, peer, lsa, is_flooded),
                    );
                    if let Some(time) =
                        adjacency.flooding.time_of_three_copies(lsa, now).filter(|_| is_adjacent)
                    {
                        found.add(
                            Topic::Flooding,
                            FLOODING,
                            flooding::too_often(model, interface_id, own, &lsa, time),
                        );
                    }
                    self.lsdbs.record_sent(interface_id.0, lsa, now);
                    if lsa.key.origin == own.router_id {
                        let seen = self.lsdbs.seen(interface_id.0, lsa.key);
                        found.add(
                            Topic::Flooding,
                            ORIGINATION,
                            seen.and_then(|seen| {
                                flooding::outdated(model, interface_id, lsa, seen)
                            }),
                        );
                        self.lsdbs.record_own(interface_id.0, lsa, bytes, now);
                    }
                    let ago = adjacency.flooding.on_update_sent(lsa, is_adjacent, now);
                    let ago = ago.filter(|&ago| is_direct && ago > tolerance);
                    found.add(
                        Topic::Flooding,
                        FLOODING,
                        ago.map(|ago| flooding::needless(model, interface_id, peer, lsa, ago)),
                    );
                }
            }
            Content::Ack(headers) => {
                for &header in headers {
                    adjacency.flooding.on_ack_sent(header.key);
                    self.new_lsas.on_ack_sent(interface_id, peer, header.key);
                    self.lsdbs.record_sent(interface_id.0, header, now);
                }
            }
        }
        Some(())
    }

    fn check_ages(
        &self,
        model: &Model,
        message: &Message,
        own: &Interface,
        packet: &Packet,
        found: &mut TopicFilter,
    ) -> Option<()> {
        let interface_id = (message.from, message.link?);
        let (lsas, is_update): (Vec<_>, _) = match &packet.content {
            Content::Update(lsas) => (lsas.iter().map(|(lsa, _)| *lsa).collect(), true),
            Content::Description(description, headers) => {
                // A retransmitted Database Description keeps its old ages.
                let adjacency =
                    self.interface_states.get(&interface_id)?.adjacencies.get(&message.to)?;
                adjacency
                    .exchange
                    .latest
                    .filter(|latest| latest.sequence != description.sequence)?;
                (headers.clone(), false)
            }
            _ => return None,
        };
        let may_be_delayed = model.now < self.loss_grace_until || !model.invalid_senders.is_empty();
        let wrong = lsas.into_iter().find_map(|lsa| {
            let seen = self.lsdbs.seen(message.from, lsa.key)?;
            ageing::wrong_age(model, (interface_id, own), (lsa, seen), is_update, may_be_delayed)
        });
        // A router that ignores acknowledgments can never remove a flushed LSA.
        let wrong =
            wrong.map(|wrong| found.root_cause_of(wrong, &[flooding::NEEDLESS_RETRANSMISSION]));
        found.add(Topic::Flooding, AGEING, wrong);
        Some(())
    }

    /// Extends the grace period after a lost packet. A lost Hello matters only if its content was
    /// new, or if the receiver's dead timer is about to expire.
    fn on_lost(&mut self, model: &Model, message: &Message, own: &Interface, packet: &Packet) {
        let Some(observed) =
            message.link.and_then(|link| self.interface_states.get(&(message.to, link)))
        else {
            return;
        };
        let mut delay = 2 * own.retransmit_interval() + 10 * SECOND;
        if let Content::Hello(hello) = &packet.content {
            let next = model.now + own.hello_interval() * 5 / 4 + model.tolerance;
            let mut known = observed
                .known_neighbours
                .values()
                .filter(|neighbour| neighbour.address == packet.source);
            if known.any(|neighbour| {
                neighbour.hello == *hello
                    && neighbour.is_certainly_alive(own, next, model.tolerance)
            }) {
                return;
            }
            delay += 3 * own.hello_interval();
        }
        self.loss_grace_until = self.loss_grace_until.max(model.now + delay);
    }
}
