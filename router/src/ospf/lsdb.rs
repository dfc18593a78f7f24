//! The link-state database (section 12.2), and the comparison of two instances of a link-state
//! advertisement (section 13.1).

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::ospf::{Lsa, LsaHeader, LsaKey};

use super::time::{NEVER, SECOND, Time};

/// MaxAgeDiff (appendix B), in seconds. Two copies of one instance differ in age by at most this.
const MAX_AGE_DIFF: u16 = 900;

/// Compares two instances of the same LSA (section 13.1). `Greater` means that `a` is more recent.
pub(super) fn compare_instances(a: &LsaHeader, b: &LsaHeader) -> Ordering {
    let is_max_age = |header: &LsaHeader| header.age >= LsaHeader::MAX_AGE;
    if a.sequence != b.sequence {
        a.sequence.cmp(&b.sequence)
    } else if a.checksum != b.checksum {
        a.checksum.cmp(&b.checksum)
    } else if is_max_age(a) || is_max_age(b) {
        // If only one instance has reached MaxAge, that instance is more recent.
        is_max_age(a).cmp(&is_max_age(b))
    } else if a.age.abs_diff(b.age) > MAX_AGE_DIFF {
        // The younger instance is more recent.
        b.age.cmp(&a.age)
    } else {
        Ordering::Equal
    }
}

/// An LSA in the database.
pub(super) struct StoredLsa {
    /// The LSA as it was installed. Its age field is never incremented: [`Self::header_at`]
    /// computes the current age.
    pub lsa: Lsa,
    pub installed_at: Time,
    /// True if a neighbour sent this instance, and false if this router created or flushed it.
    pub was_received: bool,
    /// The earliest time at which the LSA may again be sent back to a neighbour that floods an
    /// older instance (section 13, step 8).
    pub next_send_back: Time,
}

impl StoredLsa {
    pub fn key(&self) -> LsaKey {
        self.lsa.header.key
    }

    /// The LSA's header, with the age that the LSA has at `now`.
    pub fn header_at(&self, now: Time) -> LsaHeader {
        let seconds_stored = now.saturating_sub(self.installed_at) / SECOND;
        let age = Time::from(self.lsa.header.age) + seconds_stored;
        LsaHeader { age: age.min(LsaHeader::MAX_AGE.into()) as u16, ..self.lsa.header }
    }

    /// The LSA, with the age that it has at `now`.
    pub fn lsa_at(&self, now: Time) -> Lsa {
        Lsa { header: self.header_at(now), body: self.lsa.body.clone() }
    }

    /// The time at which the LSA is `age` seconds old.
    pub fn reaches_age_at(&self, age: u16) -> Time {
        self.installed_at + Time::from(age.saturating_sub(self.lsa.header.age)) * SECOND
    }

    /// Whether the LSA is being flushed. An LSA that expires in the database is installed again
    /// with the age MaxAge, so the stored age is enough to decide this.
    pub fn is_max_age(&self) -> bool {
        self.lsa.header.age >= LsaHeader::MAX_AGE
    }
}

/// The link-state database (LSDB): the most recent instance of each LSA.
pub(super) struct Lsdb {
    lsas: BTreeMap<LsaKey, StoredLsa>,
    /// The keys of the LSAs that are being flushed.
    max_age_keys: BTreeSet<LsaKey>,
    /// No further LSA reaches MaxAge before this time.
    pub next_expiry: Time,
    changed: bool,
}

impl Lsdb {
    pub fn new() -> Self {
        Self {
            lsas: BTreeMap::new(),
            max_age_keys: BTreeSet::new(),
            next_expiry: NEVER,
            changed: true,
        }
    }

    pub fn get(&self, key: &LsaKey) -> Option<&StoredLsa> {
        self.lsas.get(key)
    }

    pub fn get_mut(&mut self, key: &LsaKey) -> Option<&mut StoredLsa> {
        self.lsas.get_mut(key)
    }

    /// All LSAs, ordered by LS type, then Link State ID, then advertising router.
    pub fn iter(&self) -> impl Iterator<Item = &StoredLsa> {
        self.lsas.values()
    }

    /// The keys of the LSAs that are being flushed.
    pub fn max_age_keys(&self) -> Vec<LsaKey> {
        self.max_age_keys.iter().copied().collect()
    }

    /// Installs `lsa` in place of any other instance. Returns true if the contents have changed, so
    /// that the routing table must be calculated again (section 13.2).
    pub fn install(&mut self, lsa: Lsa, was_received: bool, now: Time) -> bool {
        let new = StoredLsa { lsa, installed_at: now, was_received, next_send_back: 0 };
        let key = new.key();
        let contents_changed = self
            .get(&key)
            .is_none_or(|old| old.is_max_age() != new.is_max_age() || old.lsa.body != new.lsa.body);
        if new.is_max_age() {
            self.max_age_keys.insert(key);
        } else {
            self.max_age_keys.remove(&key);
            self.next_expiry = self.next_expiry.min(new.reaches_age_at(LsaHeader::MAX_AGE));
        }
        self.lsas.insert(key, new);
        self.changed = true;
        contents_changed
    }

    pub fn remove(&mut self, key: &LsaKey) {
        self.lsas.remove(key);
        self.max_age_keys.remove(key);
        self.changed = true;
    }

    /// Returns whether an LSA has been installed or removed since the previous call.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    /// Returns the keys of the LSAs that have reached MaxAge since the previous call.
    pub fn take_expired(&mut self, now: Time) -> Vec<LsaKey> {
        if now < self.next_expiry {
            return Vec::new();
        }
        let mut expired = Vec::new();
        self.next_expiry = NEVER;
        for stored in self.lsas.values().filter(|stored| !stored.is_max_age()) {
            let expiry = stored.reaches_age_at(LsaHeader::MAX_AGE);
            if expiry <= now {
                expired.push(stored.key());
            } else {
                self.next_expiry = self.next_expiry.min(expiry);
            }
        }
        expired
    }
}
