//! Two of the routing information bases (RIBs) of section 3.2: the Adj-RIBs-In, which hold the
//! routes received from each peer, and the Loc-RIB, which holds the best route to each prefix.
//!
//! The path attributes of an UPDATE are stored once, and all RIBs share them through an [`Rc`].

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;
use std::ops::Range;
use std::rc::Rc;

use routelab_protocol::Prefix;
use routelab_protocol::bgp::{AsPath, Attributes};

use super::types::{PeerIndex, Time};

/// Identifies a prefix within the [`Rib`]. Prefixes are numbered in the order in which the speaker
/// first sees them, and a prefix keeps its number. UPDATEs list prefixes in this order.
pub(super) type PrefixIndex = usize;

/// A route in an Adj-RIB-In.
#[derive(Clone)]
pub(super) struct ReceivedRoute {
    pub attributes: Rc<Attributes>,
    /// The route's degree of preference (section 9.1.1), or the reason why the route is unusable.
    pub local_pref: Result<u32, RejectReason>,
}

/// The reason why a received route may not be used.
#[derive(Clone, Copy)]
pub(super) enum RejectReason {
    /// The AS path contains the local AS (section 9.1.2).
    AsLoop,
    /// The NEXT_HOP is one of this speaker's own addresses (section 6.3).
    OwnNextHop,
    /// The prefix is a multicast prefix (section 6.3).
    NotUnicast,
    /// The peer's import filter denies the route.
    Filtered,
}

/// A route in the Loc-RIB.
#[derive(PartialEq)]
pub(super) struct BestRoute {
    /// The peer that sent the route, or `None` if this speaker originates the prefix.
    pub from: Option<PeerIndex>,
    pub attributes: Rc<Attributes>,
}

/// Identifies one state of the Loc-RIB. All the changes of one step make one new version.
#[derive(Clone, Copy, Default)]
pub(super) struct Version {
    /// The first change makes version 1.
    pub number: u64,
    pub time: Time,
}

/// All the routes to one prefix.
pub(super) struct PrefixEntry {
    pub prefix: Prefix,
    /// Whether this speaker originates the prefix.
    pub is_originated: bool,
    /// The route from each peer, indexed by [`PeerIndex`].
    received: Vec<Option<ReceivedRoute>>,
    pub best: Option<BestRoute>,
    /// The version of the Loc-RIB in which `best` last changed.
    pub changed_in: Version,
}

impl PrefixEntry {
    /// Each received route, with the peer that sent it.
    pub fn received_routes(&self) -> impl Iterator<Item = (PeerIndex, &ReceivedRoute)> {
        self.received.iter().enumerate().filter_map(|(from, route)| Some((from, route.as_ref()?)))
    }

    pub fn received_from(&self, peer: PeerIndex) -> Option<&ReceivedRoute> {
        self.received[peer].as_ref()
    }
}

/// The Adj-RIBs-In and the Loc-RIB, stored together by prefix.
pub(super) struct Rib {
    /// The current version of the Loc-RIB.
    pub version: Version,
    /// Counts changes, so that the viewers' tables are built again only after a change.
    pub change_count: u64,
    /// The attributes of the prefixes that this speaker originates. Their AS path is empty.
    pub originated_attributes: Rc<Attributes>,
    peer_count: usize,
    indices: BTreeMap<Prefix, PrefixIndex>,
    entries: Vec<PrefixEntry>,
    /// The prefixes for which the decision process must run again.
    undecided: BTreeSet<PrefixIndex>,
}

impl Rib {
    pub fn new(peer_count: usize) -> Self {
        Self {
            version: Version::default(),
            change_count: 0,
            originated_attributes: Rc::new(Attributes::new(
                AsPath::default(),
                Ipv4Addr::UNSPECIFIED,
            )),
            peer_count,
            indices: BTreeMap::new(),
            entries: Vec::new(),
            undecided: BTreeSet::new(),
        }
    }

    /// The indices of all known prefixes.
    pub fn indices(&self) -> Range<PrefixIndex> {
        0..self.entries.len()
    }

    pub fn entry(&self, index: PrefixIndex) -> &PrefixEntry {
        &self.entries[index]
    }

    /// All entries with their indices, in ascending order of prefix.
    pub fn sorted_entries(&self) -> impl Iterator<Item = (PrefixIndex, &PrefixEntry)> {
        self.indices.values().map(|&index| (index, self.entry(index)))
    }

    /// Starts or stops originating a prefix.
    pub fn set_originated(&mut self, prefix: Prefix, is_originated: bool) {
        let index = self.find_or_add(prefix.trunc());
        self.entries[index].is_originated = is_originated;
        self.mark_undecided(index);
    }

    /// Stores a route in a peer's Adj-RIB-In, in place of any earlier route to the same prefix.
    pub fn insert_received(&mut self, prefix: Prefix, from: PeerIndex, route: ReceivedRoute) {
        let index = self.find_or_add(prefix);
        self.entries[index].received[from] = Some(route);
        self.mark_undecided(index);
    }

    /// Removes a withdrawn route from a peer's Adj-RIB-In.
    pub fn remove_received(&mut self, prefix: Prefix, from: PeerIndex) {
        if let Some(&index) = self.indices.get(&prefix) {
            self.entries[index].received[from] = None;
            self.mark_undecided(index);
        }
    }

    /// Empties a peer's Adj-RIB-In. Closing a connection withdraws all its routes (section 3.1).
    pub fn remove_routes_from(&mut self, peer: PeerIndex) {
        for index in self.indices() {
            if self.entries[index].received[peer].take().is_some() {
                self.mark_undecided(index);
            }
        }
    }

    /// Returns the prefixes whose routes may have changed since the previous call.
    pub fn take_undecided(&mut self) -> BTreeSet<PrefixIndex> {
        std::mem::take(&mut self.undecided)
    }

    /// Changes a prefix's route in the Loc-RIB, as a part of `version`.
    pub fn set_best(&mut self, index: PrefixIndex, best: Option<BestRoute>, version: Version) {
        self.entries[index].best = best;
        self.entries[index].changed_in = version;
        self.version = version;
    }

    fn mark_undecided(&mut self, index: PrefixIndex) {
        self.undecided.insert(index);
        self.change_count += 1;
    }

    fn find_or_add(&mut self, prefix: Prefix) -> PrefixIndex {
        if let Some(&index) = self.indices.get(&prefix) {
            return index;
        }
        let index = self.entries.len();
        self.indices.insert(prefix, index);
        self.entries.push(PrefixEntry {
            prefix,
            is_originated: false,
            received: vec![None; self.peer_count],
            best: None,
            changed_in: self.version,
        });
        index
    }
}
