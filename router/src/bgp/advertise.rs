//! One peer's Adj-RIB-Out, and the UPDATE messages that report its changes to the peer
//! (section 9.2).

use std::collections::{BTreeMap, BTreeSet};
use std::mem;
use std::rc::Rc;

use routelab_protocol::Prefix;
use routelab_protocol::bgp::{Attributes, Config, Update};

use super::policy;
use super::rib::{PrefixIndex, Rib};
use super::types::{PeerIndex, Time};

/// The routes that have been advertised to one peer.
#[derive(Default)]
pub(super) struct AdjRibOut {
    /// Counts changes, so that the viewers' tables are built again only after a change.
    pub change_count: u64,
    /// The attributes of each advertised route, in their Loc-RIB form: before this AS was added to
    /// the path and before the NEXT_HOP was replaced.
    advertised: BTreeMap<PrefixIndex, Rc<Attributes>>,
    /// The prefixes for which the peer may need an UPDATE.
    pending: BTreeSet<PrefixIndex>,
    /// When the minimum route advertisement interval (MRAI) ends (section 9.2.1.1). There is one
    /// timer for the peer, not one for each prefix.
    mrai_ends_at: Time,
}

impl AdjRibOut {
    /// The route that is currently advertised for a prefix, with its attributes as they were sent.
    pub fn advertised(
        &self,
        config: &Config,
        to: PeerIndex,
        index: PrefixIndex,
    ) -> Option<Attributes> {
        let attributes = self.advertised.get(&index)?;
        Some(policy::outgoing_attributes(config, to, attributes))
    }

    /// Notes that the routes to advertise for these prefixes may have changed.
    pub fn mark_pending(&mut self, indices: impl Iterator<Item = PrefixIndex>) {
        self.pending.extend(indices);
    }

    /// Removes all routes and stops the MRAI timer, because the session has closed.
    pub fn clear(&mut self) {
        *self = Self { change_count: self.change_count + 1, ..Self::default() };
    }

    pub fn next_timer(&self) -> Option<Time> {
        (!self.pending.is_empty()).then_some(self.mrai_ends_at)
    }

    /// Returns the UPDATEs to send to peer `to` for the pending prefixes, and records their routes
    /// as advertised. Returns nothing while the MRAI timer runs. If a route changes several times
    /// during the interval, only its final state is sent.
    pub fn take_updates(
        &mut self,
        rib: &Rib,
        config: &Config,
        to: PeerIndex,
        now: Time,
    ) -> Vec<Update> {
        if now < self.mrai_ends_at {
            return Vec::new();
        }
        let mut updates = Vec::new();
        let mut withdrawn = Vec::new();
        for index in mem::take(&mut self.pending) {
            let entry = rib.entry(index);
            let best = entry.best.as_ref();
            let exported = best.and_then(|best| policy::export(config, to, entry.prefix, best));
            if exported == self.advertised(config, to, index) {
                continue;
            }
            self.change_count += 1;
            if let (Some(best), Some(attributes)) = (best, exported) {
                self.advertised.insert(index, Rc::clone(&best.attributes));
                add_announcement(&mut updates, entry.prefix, attributes);
            } else {
                self.advertised.remove(&index);
                withdrawn.push(entry.prefix);
            }
        }
        for prefixes in withdrawn.chunks(Update::capacity(None)) {
            updates.push(Update { withdrawn: prefixes.to_vec(), ..Update::default() });
        }
        if !updates.is_empty() {
            self.mrai_ends_at = now.saturating_add(config.advertisement_interval_us);
        }
        updates
    }
}

/// Adds `prefix` to the last UPDATE if that UPDATE has the same attributes and is not full.
/// Otherwise starts a new UPDATE.
fn add_announcement(updates: &mut Vec<Update>, prefix: Prefix, attributes: Attributes) {
    if let Some(last) = updates.last_mut()
        && last.attributes.as_ref() == Some(&attributes)
        && last.announced.len() < Update::capacity(Some(&attributes))
    {
        last.announced.push(prefix);
    } else {
        let attributes = Some(attributes);
        updates.push(Update { withdrawn: Vec::new(), attributes, announced: vec![prefix] });
    }
}
