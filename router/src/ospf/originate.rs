//! Originating this router's own LSAs (sections 12.4 and 13.4).
//!
//! After any change, the router builds the LSAs that it should currently advertise, and compares
//! them with the link-state database. It originates a new instance of each LSA that has changed or
//! is due for a refresh, and flushes each LSA that it should no longer advertise.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use routelab_protocol::Prefix;
use routelab_protocol::ospf::{LinkKind, Lsa, LsaHeader, LsaKey, RouterLink};

use super::OspfRouter;
use super::interface::{Interface, InterfaceState};
use super::time::{NEVER, SECOND, Time};

/// MinLSInterval (appendix B): the shortest time between two originations of an LSA.
const MIN_LS_INTERVAL: Time = 5 * SECOND;
/// LSRefreshTime (appendix B): the age, in seconds, at which an unchanged LSA is originated again.
const LS_REFRESH_TIME: u16 = 1800;

/// The state that is needed to originate LSAs.
#[derive(Default)]
pub(super) struct Originator {
    /// When the router next checks whether its LSAs are up to date.
    pub check_at: Time,
    /// An entry for every self-originated LSA that the router has created or received.
    histories: BTreeMap<LsaKey, LsaHistory>,
}

/// What the router remembers about the earlier instances of one of its LSAs.
#[derive(Default)]
struct LsaHistory {
    last_sequence: Option<i32>,
    /// The earliest time at which MinLSInterval allows the next instance.
    next_allowed_at: Time,
}

impl Originator {
    /// Ensures that the router's LSAs are checked no later than `time`.
    pub fn schedule_check(&mut self, time: Time) {
        self.check_at = self.check_at.min(time);
    }

    /// Handles a self-originated LSA that is more recent than the database's instance, which can
    /// happen after a restart. The next instance must have a higher sequence number (section 13.4).
    pub fn on_own_lsa_received(&mut self, header: &LsaHeader, now: Time) {
        let history = self.histories.entry(header.key).or_default();
        history.last_sequence = history.last_sequence.max(Some(header.sequence));
        self.schedule_check(now);
    }
}

impl OspfRouter {
    /// Whether an LSA is self-originated (section 13.4). A network-LSA whose Link State ID is one
    /// of this router's addresses is self-originated even if its advertising router is different.
    pub(super) fn is_self_originated(&self, key: &LsaKey) -> bool {
        let has_own_address =
            || self.interfaces.iter().any(|interface| interface.config.address == key.id);
        key.router == self.config.router_id || (key.kind == LsaKey::NETWORK && has_own_address())
    }

    /// Brings this router's LSAs up to date, if a check is due.
    pub(super) fn originate_if_due(&mut self) {
        if self.now < self.originator.check_at {
            return;
        }
        self.originator.check_at = NEVER;
        let wanted = self.wanted_lsas();
        let known_keys: Vec<LsaKey> = self.originator.histories.keys().copied().collect();
        for key in known_keys {
            // An address that this router has given up may now belong to another router, whose
            // network-LSA must not be flushed.
            if !wanted.contains_key(&key) && self.is_self_originated(&key) {
                self.flush(&key);
            }
        }
        for (key, body) in wanted {
            let next_check = self.originate_if_needed(key, &body);
            self.originator.schedule_check(next_check);
        }
        self.remove_flushed();
    }

    /// Originates a new instance of one LSA, if that is needed and MinLSInterval allows it. Returns
    /// the time at which the LSA must be checked again.
    fn originate_if_needed(&mut self, key: LsaKey, body: &[u8]) -> Time {
        let stored = self.lsdb.get(&key);
        let needed_at = match stored {
            Some(stored) if !stored.was_received && *stored.lsa.body == *body => {
                stored.reaches_age_at(LS_REFRESH_TIME)
            }
            _ => self.now,
        };
        let history = self.originator.histories.entry(key).or_default();
        let due_at = needed_at.max(history.next_allowed_at);
        if self.now < due_at {
            return due_at;
        }
        let sequence = match history.last_sequence {
            // Before the sequence number wraps, the instance with the highest number must be
            // flushed (section 12.1.6). `remove_flushed` schedules a check when the flush is
            // complete.
            Some(i32::MAX) if stored.is_some() => {
                self.flush(&key);
                return NEVER;
            }
            Some(i32::MAX) | None => LsaHeader::INITIAL_SEQUENCE,
            Some(last) => last + 1,
        };
        history.last_sequence = Some(sequence);
        history.next_allowed_at = self.now + MIN_LS_INTERVAL;
        self.install_and_flood(Lsa::new(key, sequence, body), None);
        self.now + Time::from(LS_REFRESH_TIME) * SECOND
    }

    /// The key and body of each LSA that this router should currently advertise.
    fn wanted_lsas(&self) -> BTreeMap<LsaKey, Vec<u8>> {
        let router = self.config.router_id;
        let mut lsas = BTreeMap::new();

        // The router-LSA (section 12.4.1).
        let mut links: Vec<_> = self.interfaces.iter().flat_map(Interface::router_links).collect();
        links.extend(self.configured_stub_links());
        links.truncate(Lsa::MAX_LINKS);
        lsas.insert(LsaKey { kind: LsaKey::ROUTER, id: router, router }, Lsa::router_body(&links));

        // A network-LSA for each transit network on which this router is the DR (section 12.4.2).
        for interface in &self.interfaces {
            if interface.state == InterfaceState::Dr && interface.is_transit() {
                let mut attached = BTreeSet::from([router]);
                attached.extend(interface.full_neighbors().map(|neighbor| neighbor.router_id));
                let key = LsaKey { kind: LsaKey::NETWORK, id: interface.config.address, router };
                lsas.insert(key, Lsa::network_body(interface.config.mask, attached));
            }
        }
        lsas
    }

    /// The links for the loopback addresses and stub networks in the router's settings.
    pub(super) fn configured_stub_links(&self) -> impl Iterator<Item = RouterLink> {
        let loopbacks = self.config.loopbacks.iter().map(|&address| stub_link(address.into(), 0));
        let stubs = self.config.stubs.iter().map(|stub| stub_link(stub.prefix, stub.cost));
        loopbacks.chain(stubs)
    }
}

fn stub_link(prefix: Prefix, cost: u16) -> RouterLink {
    RouterLink { kind: LinkKind::Stub, id: prefix.network(), data: prefix.netmask(), cost }
}

impl Interface {
    /// The links that describe this interface in the router-LSA (sections 12.4.1.1 and 12.4.1.2).
    pub fn router_links(&self) -> Vec<RouterLink> {
        let (data, cost) = (self.config.address, self.config.cost);
        let link = |kind, id: Ipv4Addr| RouterLink { kind, id, data, cost };
        let subnet_link = stub_link(self.config.subnet(), cost);
        match self.state {
            InterfaceState::Down => Vec::new(),
            InterfaceState::PointToPoint => self
                .full_neighbors()
                .map(|neighbor| link(LinkKind::PointToPoint, neighbor.router_id))
                .chain([subnet_link])
                .collect(),
            _ if self.is_transit() => vec![link(LinkKind::Transit, self.roles.dr)],
            _ => vec![subnet_link],
        }
    }

    /// Whether the network is advertised as a transit network: this router is fully adjacent to the
    /// DR, or is itself the DR and is fully adjacent to at least one neighbour.
    fn is_transit(&self) -> bool {
        let is_dr = self.state == InterfaceState::Dr;
        self.full_neighbors().any(|neighbor| is_dr || neighbor.address == self.roles.dr)
    }
}
