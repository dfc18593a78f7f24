//! Tracks every packet, and passes it to the checks for its type.

mod sent;

use std::collections::BTreeMap;

use routelab_central::{Message, Network, StepRecord};
use routelab_protocol::ospf::ALL_SPF_ROUTERS;
use routelab_protocol::{LinkId, RouterId, Step};
use routelab_scenario::Change;

use super::ageing;
use super::criteria::{AGEING, FLOODING, HELLOS, TopicFilter};
use super::decoder::{self, Content};
use super::hellos;
use super::interface_state::InterfaceState;
use super::lsdbs::Lsdbs;
use super::model::{InterfaceId, Model, SECOND, Time};
use super::new_lsas::{self, NewLsas};
use crate::ospf::keys::judging::Topic;

#[derive(Default)]
pub struct Monitor {
    /// The interfaces that are up and enabled.
    pub interface_states: BTreeMap<InterfaceId, InterfaceState>,
    pub lsdbs: Lsdbs,
    /// When each router asked to be called.
    pub wakes: BTreeMap<RouterId, Step>,
    /// Until this time, a lost packet may keep even correct routers from converging.
    pub loss_grace_until: Time,
    new_lsas: NewLsas,
    next_timeout_check: Time,
}

impl Monitor {
    pub fn step(
        &mut self,
        model: &Model,
        record: &StepRecord,
        network: &Network,
        found: &mut TopicFilter,
    ) {
        if !record.changes.is_empty() || record.turns.iter().any(|turn| !turn.events.is_empty()) {
            self.on_topology_change(model, &record.changes, network);
        }
        found.add(
            Topic::Flooding,
            FLOODING,
            self.new_lsas.take_overdue(model, &self.interface_states),
        );
        for turn in &record.turns {
            self.wakes.extend(turn.wake.map(|step| (turn.router, step)));
            for message in &turn.inbox {
                self.on_received(model, message);
            }
            for message in
                turn.sent.iter().filter(|_| !model.invalid_senders.contains(&turn.router))
            {
                self.on_sent(model, message, found);
            }
        }
        if model.now >= self.next_timeout_check {
            self.next_timeout_check = model.now + SECOND;
            self.check_timeouts(model, network, found);
        }
    }

    fn on_topology_change(&mut self, model: &Model, changes: &[Change], network: &Network) {
        let since = |interface_id: &InterfaceId| {
            model
                .interfaces
                .get(interface_id)
                .filter(|interface| interface.is_enabled())
                .map(|interface| interface.since)
        };
        self.interface_states
            .retain(|interface_id, observed| since(interface_id) == Some(observed.since));
        for (interface_id, own) in
            model.interfaces.iter().filter(|(_, interface)| interface.is_enabled())
        {
            let observed = self
                .interface_states
                .entry(*interface_id)
                .or_insert_with(|| InterfaceState::new(own.since));
            if own.priority_since == model.now {
                observed.on_election_change(model.now);
            }
        }
        for change in changes {
            let links: &[LinkId] = match change {
                Change::Router { router, .. } => {
                    self.lsdbs.0.remove(router);
                    self.wakes.remove(router);
                    network.links_of(*router)
                }
                Change::Link { link, .. } | Change::End { link, .. } => std::slice::from_ref(link),
                Change::Cost { .. } | Change::Delay { .. } => &[],
            };
            for interface_id in links
                .iter()
                .flat_map(|&link| network.members(link).map(move |router| (router, link)))
            {
                if let Some(observed) = self.interface_states.get_mut(&interface_id) {
                    observed.link_changed_at = model.now;
                    observed.on_election_change(model.now);
                    observed
                        .adjacencies
                        .values_mut()
                        .for_each(|adjacency| adjacency.exchange.reset());
                }
            }
        }
    }

    fn on_received(&mut self, model: &Model, message: &Message) -> Option<()> {
        let (interface_id, now, tolerance) =
            ((message.to, message.link?), model.now, model.tolerance);
        let (own, mut packet) =
            (model.interfaces.get(&interface_id)?, decoder::read(message.body.as_bytes()).ok()?);
        if let Content::Update(lsas) = &mut packet.content
            && model.invalid_senders.contains(&message.from)
        {
            lsas.retain(|(_, bytes)| decoder::is_intact(bytes));
        }
        if let Content::Update(lsas) = &packet.content {
            let is_accepted = self
                .interface_states
                .get(&interface_id)
                .is_some_and(|state| state.certainly_accepts(model, own, message.from, &packet));
            for (lsa, bytes) in lsas {
                self.new_lsas.on_arrival(interface_id, *lsa);
                let seen = self.lsdbs.seen(message.to, lsa.key);
                if is_accepted
                    && new_lsas::is_certainly_new(model, message.to, *lsa, seen)
                    && decoder::is_intact(bytes)
                {
                    self.new_lsas.on_installed(
                        model,
                        &self.interface_states,
                        interface_id,
                        (message.from, &packet),
                        *lsa,
                    );
                }
                self.lsdbs.record_arrival(interface_id.0, *lsa, message.from, now);
                let interface_states = self
                    .interface_states
                    .range_mut((interface_id.0, 0)..=(interface_id.0, LinkId::MAX));
                let adjacencies =
                    interface_states.flat_map(|(_, observed)| observed.adjacencies.values_mut());
                adjacencies.for_each(|adjacency| adjacency.flooding.on_other_instance(lsa));
            }
        }
        let observed = self.interface_states.get_mut(&interface_id)?;
        let is_wanted =
            observed.should_be_adjacent(own, message.from, now, tolerance) == Some(true);
        let adjacency = observed.adjacencies.entry(message.from).or_default();
        let is_binding = is_wanted
            && adjacency.exchange.is_established(model)
            && [ALL_SPF_ROUTERS, own.config.address].contains(&packet.destination);
        match &packet.content {
            Content::Hello(hello) if hellos::is_acceptable(own, &packet, hello) => {
                observed.expire(own, now, tolerance);
                observed.on_hello(own, message.from, &packet, hello, (now, tolerance));
            }
            Content::Hello(_) => {}
            Content::Description(description, headers) => {
                adjacency.exchange.on_received(*description, now);
                headers.iter().for_each(|&header| adjacency.flooding.on_described(header));
            }
            Content::Request(keys) => {
                keys.iter()
                    .for_each(|&key| self.new_lsas.on_mention(interface_id, message.from, key));
                keys.iter().for_each(|&key| adjacency.flooding.on_request(key, now))
            }
            Content::Update(lsas) => {
                lsas.iter().for_each(|lsa| adjacency.flooding.on_update(lsa.0, is_binding, now));
            }
            Content::Ack(headers) => {
                headers.iter().for_each(|header| {
                    self.new_lsas.on_mention(interface_id, message.from, header.key)
                });
                headers
                    .iter()
                    .for_each(|&header| adjacency.flooding.on_ack(header, is_binding, now));
            }
        }
        Some(())
    }

    fn check_timeouts(&self, model: &Model, network: &Network, found: &mut TopicFilter) {
        for (&interface_id, observed) in &self.interface_states {
            let Some(own) = model.interfaces.get(&interface_id) else { continue };
            let mut peers = network
                .peers_on(interface_id.0, interface_id.1)
                .map(|attachment| attachment.peer)
                .peekable();
            if peers.peek().is_some() {
                let late = hellos::overdue(model, interface_id, own, observed);
                match observed.last_hello {
                    None => found.add_root_cause(Topic::Hellos, HELLOS, late),
                    Some(_) => found.add(Topic::Hellos, HELLOS, late),
                }
            }
            for peer in peers.filter(|&peer| {
                observed.should_be_adjacent(own, peer, model.now, model.tolerance) == Some(true)
            }) {
                let Some(adjacency) = observed.adjacencies.get(&peer) else { continue };
                if let Some((since, lsdb)) =
                    adjacency.exchange.finished_at().zip(self.lsdbs.0.get(&interface_id.0))
                {
                    let since = since.max(observed.election_changed_at);
                    found.add(
                        Topic::Flooding,
                        AGEING,
                        ageing::not_flushed(model, interface_id, lsdb, since),
                    );
                }
                found.add(
                    Topic::Flooding,
                    FLOODING,
                    adjacency.exchange.overdue(model, interface_id, own, peer),
                );
                found.add(
                    Topic::Flooding,
                    FLOODING,
                    adjacency.flooding.overdue(model, interface_id, own, peer),
                );
            }
        }
    }
}
