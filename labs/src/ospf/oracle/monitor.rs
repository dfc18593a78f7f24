//! Follows every packet, and hands it to the judges of its kind.

use std::collections::BTreeMap;

use routelab_central::{Message, Network, StepRecord};
use routelab_protocol::ospf::ALL_SPF_ROUTERS;
use routelab_protocol::{LinkId, RouterId, Step};
use routelab_scenario::Change;

use super::criteria::{ADJACENCY, ELECTION, FLOODING, HELLOS, ORIGINATION, PACKETS, TopicFilter};
use super::decoder::{self, Content, Flaw, Packet};
use super::interface_state::Port;
use super::lsdbs::Databases;
use super::model::{Interface, Place, SECOND, Time, World};
use super::{election, exchange, flooding, hellos, packet_checks};
use crate::ospf::keys::judging::Topic;

#[derive(Default)]
pub struct Watch {
    /// The interfaces that are up and enabled.
    pub ports: BTreeMap<Place, Port>,
    pub databases: Databases,
    /// When each router asked to be called.
    pub wakes: BTreeMap<RouterId, Step>,
    /// Until when a lost packet may keep even correct routers from the truth.
    pub unlucky_until: Time,
    next_round: Time,
}

impl Watch {
    pub fn step(
        &mut self,
        world: &World,
        record: &StepRecord,
        network: &Network,
        found: &mut TopicFilter,
    ) {
        if !record.changes.is_empty() || record.turns.iter().any(|it| !it.events.is_empty()) {
            self.rewire(world, &record.changes, network);
        }
        for turn in &record.turns {
            self.wakes.extend(turn.wake.map(|step| (turn.router, step)));
            for message in &turn.inbox {
                self.on_received(world, message);
            }
            for message in &turn.sent {
                self.on_sent(world, message, found);
            }
        }
        if world.now >= self.next_round {
            self.next_round = world.now + SECOND;
            self.look_for_overdue(world, network, found);
        }
    }

    fn rewire(&mut self, world: &World, changes: &[Change], network: &Network) {
        let since = |place: &Place| {
            world.interfaces.get(place).filter(|it| it.is_enabled()).map(|it| it.since)
        };
        self.ports.retain(|place, port| since(place) == Some(port.since));
        for (place, own) in world.interfaces.iter().filter(|(_, it)| it.is_enabled()) {
            let port = self.ports.entry(*place).or_insert_with(|| Port::new(own.since));
            if own.ranked_since == world.now {
                port.change_view(world.now);
            }
        }
        for change in changes {
            let links: &[LinkId] = match change {
                Change::Router { router, .. } => {
                    self.databases.0.remove(router);
                    self.wakes.remove(router);
                    network.links_of(*router)
                }
                Change::Link { link, .. } | Change::End { link, .. } => std::slice::from_ref(link),
                Change::Cost { .. } | Change::Delay { .. } => &[],
            };
            for place in
                links.iter().flat_map(|&link| network.members(link).map(move |it| (it, link)))
            {
                if let Some(port) = self.ports.get_mut(&place) {
                    port.rewired_at = world.now;
                    port.change_view(world.now);
                    port.talks.values_mut().for_each(|talk| talk.exchange.lapse());
                }
            }
        }
    }

    fn on_received(&mut self, world: &World, message: &Message) -> Option<()> {
        let (place, now, slack) = ((message.to, message.link?), world.now, world.slack);
        let (own, packet) =
            (world.interfaces.get(&place)?, decoder::read(message.body.as_bytes()).ok()?);
        if let Content::Update(lsas) = &packet.content {
            for (lsa, _) in lsas {
                self.databases.note_arrival(place.0, *lsa, message.from, now);
                let ports = self.ports.range_mut((place.0, 0)..=(place.0, LinkId::MAX));
                let talks = ports.flat_map(|(_, port)| port.talks.values_mut());
                talks.for_each(|talk| talk.flooding.on_other_instance(lsa));
            }
        }
        let port = self.ports.get_mut(&place)?;
        let is_wanted = port.wants(own, message.from, now, slack) == Some(true);
        let talk = port.talks.entry(message.from).or_default();
        let is_binding = is_wanted
            && talk.exchange.is_established(world)
            && [ALL_SPF_ROUTERS, own.config.address].contains(&packet.destination);
        match &packet.content {
            Content::Hello(hello) if hellos::is_acceptable(own, &packet, hello) => {
                port.expire(own, now, slack);
                port.hear(own, message.from, &packet, hello, (now, slack));
            }
            Content::Hello(_) => {}
            Content::Description(description, headers) => {
                talk.exchange.on_received(*description);
                headers.iter().for_each(|&it| talk.flooding.on_described(it));
            }
            Content::Request(keys) => keys.iter().for_each(|&it| talk.flooding.on_request(it, now)),
            Content::Update(lsas) => {
                lsas.iter().for_each(|it| talk.flooding.on_update(it.0, is_binding, now));
            }
            Content::Ack(headers) => {
                headers.iter().for_each(|&it| talk.flooding.on_ack(it, is_binding, now));
            }
        }
        Some(())
    }

    fn on_sent(&mut self, world: &World, message: &Message, found: &mut TopicFilter) -> Option<()> {
        let (place, peer, now, slack) =
            ((message.from, message.link?), message.to, world.now, world.slack);
        // In the step in which an interface changes, a router may still speak as it was.
        let own = world.interfaces.get(&place)?;
        let is_steady = own.since < now;
        let packet = match decoder::read(message.body.as_bytes()) {
            Ok(packet) => packet,
            Err(Flaw(name, rule, actual)) => {
                let wrong = world.blame(place, name, "a sound packet", actual, rule);
                found.add_root_cause(None, PACKETS, Some(wrong));
                return None;
            }
        };
        if is_steady {
            packet_checks::judge(world, place, own, &packet, found);
        }
        if message.due.is_none() || message.corrupted {
            self.on_lost(world, message, own, &packet);
        }
        let port = self.ports.get_mut(&place)?;
        port.expire(own, now, slack);
        // A neighbour that has a new address lingers under its old one, as another neighbour.
        let address = world.interfaces.get(&(peer, place.1)).map(|it| it.config.address);
        if own.is_shared()
            && !packet.destination.is_multicast()
            && address.is_some_and(|it| it != packet.destination)
        {
            let talk = port.talks.get_mut(&peer)?;
            talk.exchange.lapse();
            talk.flooding.excuse();
            return None;
        }
        let wanted = port.wants(own, peer, now, slack);
        let talk = port.talks.entry(peer).or_default();
        match &packet.content {
            Content::Hello(hello) => {
                if is_steady {
                    found.add_root_cause(
                        Topic::Hellos,
                        HELLOS,
                        hellos::unusable(world, place, own, port, hello),
                    );
                    found.add(
                        Topic::Hellos,
                        HELLOS,
                        hellos::false_neighbour(world, place, own, port, hello),
                    );
                }
                if is_steady && own.is_shared() {
                    found.add(
                        Topic::Election,
                        ELECTION,
                        election::judge(world, place, own, port, hello),
                    );
                }
                port.last_hello = Some((now, hello.roles));
            }
            Content::Description(description, headers) => {
                talk.exchange.on_sent(*description, now);
                talk.flooding.excuse();
                headers.iter().for_each(|&it| self.databases.note_shown(place.0, it, now));
                if wanted == Some(false) {
                    found.add(
                        Topic::Adjacency,
                        ADJACENCY,
                        Some(exchange::needless(world, place, peer)),
                    );
                }
                let wrong = exchange::wrong_master(world, place, peer, *description);
                found.add_root_cause(Topic::Adjacency, ADJACENCY, wrong);
            }
            Content::Request(_) => {}
            Content::Update(lsas) => {
                let is_adjacent = wanted == Some(true) && talk.exchange.is_established(world);
                let is_direct = !own.is_shared() || !packet.destination.is_multicast();
                for &(lsa, bytes) in lsas {
                    self.databases.note_shown(place.0, lsa, now);
                    if lsa.key.origin == own.router_id {
                        let seen = self.databases.seen(place.0, lsa.key);
                        found.add(
                            Topic::Flooding,
                            ORIGINATION,
                            seen.and_then(|it| flooding::outdated(world, place, lsa, it)),
                        );
                        self.databases.note_own(place.0, lsa, bytes, now);
                    }
                    let ago = talk.flooding.on_update_sent(lsa, is_adjacent, now);
                    let ago = ago.filter(|&ago| is_direct && ago > slack);
                    found.add(
                        Topic::Flooding,
                        FLOODING,
                        ago.map(|it| flooding::needless(world, place, peer, lsa, it)),
                    );
                }
            }
            Content::Ack(headers) => {
                for &header in headers {
                    talk.flooding.on_ack_sent(header.key);
                    self.databases.note_shown(place.0, header, now);
                }
            }
        }
        Some(())
    }

    /// A lost Hello matters only if it had news, or if the receiver is about to give its sender up.
    fn on_lost(&mut self, world: &World, message: &Message, own: &Interface, packet: &Packet) {
        let Some(port) = message.link.and_then(|link| self.ports.get(&(message.to, link))) else {
            return;
        };
        let mut delay = 2 * own.retransmit() + 10 * SECOND;
        if let Content::Hello(hello) = &packet.content {
            let next = world.now + own.hello() * 5 / 4 + world.slack;
            let mut known = port.heard.values().filter(|it| it.address == packet.source);
            if known.any(|it| it.hello == *hello && it.is_sure(own, next, world.slack)) {
                return;
            }
            delay += 3 * own.hello();
        }
        self.unlucky_until = self.unlucky_until.max(world.now + delay);
    }

    fn look_for_overdue(&self, world: &World, network: &Network, found: &mut TopicFilter) {
        for (&place, port) in &self.ports {
            let Some(own) = world.interfaces.get(&place) else { continue };
            let mut peers = network.peers_on(place.0, place.1).map(|it| it.peer).peekable();
            if peers.peek().is_some() {
                let late = hellos::overdue(world, place, own, port);
                match port.last_hello {
                    None => found.add_root_cause(Topic::Hellos, HELLOS, late),
                    Some(_) => found.add(Topic::Hellos, HELLOS, late),
                }
            }
            for peer in
                peers.filter(|&it| port.wants(own, it, world.now, world.slack) == Some(true))
            {
                let Some(talk) = port.talks.get(&peer) else { continue };
                found.add(
                    Topic::Flooding,
                    FLOODING,
                    talk.exchange.overdue(world, place, own, peer),
                );
                found.add(
                    Topic::Flooding,
                    FLOODING,
                    talk.flooding.overdue(world, place, own, peer),
                );
            }
        }
    }
}
