//! What an interface has received and sent. Where the RFC allows a choice, such as the order of two
//! simultaneous events, the state is treated as uncertain and the router is not faulted.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::RouterId;

use super::decoder::{Hello, Packet};
use super::exchange::Exchange;
use super::flooding::Flooding;
use super::model::{Interface, Model, Time};
use routelab_protocol::ospf::{ALL_D_ROUTERS, ALL_SPF_ROUTERS};

#[derive(Default)]
pub struct InterfaceState {
    /// When the interface came up.
    pub since: Time,
    /// When the link last changed. Packets sent on a link without peers are not recorded.
    pub link_changed_at: Time,
    /// When the latest Hello was sent, and the DR and BDR that it named.
    pub last_hello: Option<(Time, [Ipv4Addr; 2])>,
    /// The neighbours, keyed by address on a segment and by router id on a point-to-point link
    /// (10.5).
    pub known_neighbours: BTreeMap<Ipv4Addr, Neighbour>,
    /// When any input of the election last changed.
    pub election_changed_at: Time,
    /// Whether something may have ended the wait before the first election (9.2, BackupSeen).
    pub may_skip_wait: bool,
    /// When the BackupSeen event first occurred.
    pub backup_seen_at: Option<Time>,
    pub adjacencies: BTreeMap<RouterId, Adjacency_>,
}

/// A neighbour, as described by its latest acceptable Hello.
pub struct Neighbour {
    pub router: RouterId,
    pub id: Ipv4Addr,
    pub address: Ipv4Addr,
    pub hello: Hello,
    pub lists_us: bool,
    /// Since when the neighbour's Hellos have arrived without a timeout.
    pub first: Time,
    pub last: Time,
    /// Since when [`Neighbour::election_inputs`] has had its current value.
    pub inputs_since: Time,
}

/// The state of the exchange and of flooding between an interface and one neighbour.
#[derive(Default)]
pub struct Adjacency_ {
    pub exchange: Exchange,
    pub flooding: Flooding,
}

impl Neighbour {
    /// Whether the neighbour claims to be the DR, and whether it claims to be the BDR.
    pub fn claims(&self) -> [bool; 2] {
        self.hello.roles.map(|role| role == self.address)
    }

    fn election_inputs(&self) -> (bool, u8, [bool; 2], Ipv4Addr) {
        (self.lists_us, self.hello.priority, self.claims(), self.address)
    }

    /// Whether every correct router would still consider this neighbour alive.
    pub fn is_certainly_alive(&self, own: &Interface, now: Time, tolerance: Time) -> bool {
        self.last > own.since && now < self.last + own.dead_interval() - tolerance
    }
}

impl InterfaceState {
    pub fn new(since: Time) -> Self {
        Self { since, link_changed_at: since, election_changed_at: since, ..Self::default() }
    }

    /// Handles a Hello that passes the checks of 10.5.
    pub fn on_hello(
        &mut self,
        own: &Interface,
        from: RouterId,
        packet: &Packet,
        hello: &Hello,
        (now, tolerance): (Time, Time),
    ) {
        let key = if own.is_broadcast() { packet.source } else { packet.router_id };
        let mut new = Neighbour {
            router: from,
            id: packet.router_id,
            address: packet.source,
            hello: hello.clone(),
            lists_us: hello.neighbours.contains(&own.router_id),
            first: now,
            last: now,
            inputs_since: now,
        };
        self.may_skip_wait |= new.claims() != [false; 2];
        let [is_dr, is_backup] = new.claims();
        if new.lists_us && (is_backup || is_dr && hello.roles[1].is_unspecified()) {
            self.backup_seen_at.get_or_insert(now);
        }
        let old = self.known_neighbours.get(&key).filter(|neighbour| {
            neighbour.id == new.id && neighbour.is_certainly_alive(own, now, tolerance)
        });
        new.first = old.map_or(now, |old| old.first);
        let was_two_way = old.is_some_and(|old| old.lists_us && old.address == new.address);
        match old.filter(|old| old.election_inputs() == new.election_inputs()) {
            Some(old) => new.inputs_since = old.inputs_since,
            None => self.on_election_change(now),
        }
        if !(was_two_way && new.lists_us) {
            self.adjacencies.entry(from).or_default().exchange.reset();
        }
        self.known_neighbours.insert(key, new);
    }

    /// Removes the neighbours that every correct router would have declared dead.
    pub fn expire(&mut self, own: &Interface, now: Time, tolerance: Time) {
        let before = self.known_neighbours.len();
        self.known_neighbours
            .retain(|_, neighbour| now <= neighbour.last + own.dead_interval() + tolerance);
        if self.known_neighbours.len() < before {
            self.on_election_change(now);
        }
    }

    /// Records a change to the election's inputs. Adjacencies may have been reset, and their
    /// retransmission lists cleared.
    pub fn on_election_change(&mut self, now: Time) {
        self.election_changed_at = now;
        self.adjacencies.values_mut().for_each(|adjacency| adjacency.flooding.forget_evidence());
    }

    /// Whether every correct router processes this update from `peer`.
    pub fn certainly_accepts(
        &self,
        model: &Model,
        own: &Interface,
        peer: RouterId,
        packet: &Packet,
    ) -> bool {
        let has_role =
            self.last_hello.is_some_and(|(_, roles)| roles.contains(&own.config.address));
        let is_addressed = [ALL_SPF_ROUTERS, own.config.address].contains(&packet.destination)
            || packet.destination == ALL_D_ROUTERS && own.is_broadcast() && has_role;
        is_addressed
            && self.should_be_adjacent(own, peer, model.now, model.tolerance) == Some(true)
            && self
                .adjacencies
                .get(&peer)
                .is_some_and(|adjacency| adjacency.exchange.is_established(model))
    }

    /// Whether it is certain who takes part in an election.
    pub fn knows_all_candidates(&self, own: &Interface, now: Time, tolerance: Time) -> bool {
        self.known_neighbours.values().all(|neighbour| {
            neighbour.lists_us && neighbour.is_certainly_alive(own, now, tolerance)
        })
    }

    /// Whether the interface should be adjacent to `peer` now (10.4), or `None` if that is
    /// uncertain.
    pub fn should_be_adjacent(
        &self,
        own: &Interface,
        peer: RouterId,
        now: Time,
        tolerance: Time,
    ) -> Option<bool> {
        let mut known = self.known_neighbours.values().filter(|neighbour| neighbour.router == peer);
        let known_neighbours = known.next().filter(|neighbour| {
            neighbour.lists_us && neighbour.is_certainly_alive(own, now, tolerance)
        })?;
        if known.next().is_some() {
            return None;
        } else if !own.is_broadcast() {
            return Some(true);
        }
        let (at, roles) = self.last_hello?;
        let is_current = at > self.election_changed_at.max(own.priority_since) + tolerance
            && !roles[0].is_unspecified()
            && self.knows_all_candidates(own, now, tolerance);
        is_current.then(|| {
            roles.contains(&own.config.address) || roles.contains(&known_neighbours.address)
        })
    }
}
