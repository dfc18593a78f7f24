//! What the packets show of each router's database.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use routelab_protocol::RouterId;

use super::decoder::{Instance, Key};
use super::model::{SECOND, Time};

#[derive(Default)]
pub struct Databases(pub BTreeMap<RouterId, Database>);

#[derive(Default)]
pub struct Database {
    /// The newest instance of each LSA that the router has got or sent since it started.
    pub seen: BTreeMap<Key, Seen>,
    pub own: BTreeMap<Key, Own>,
}

/// An LSA as its own router last sent it.
pub struct Own {
    pub instance: Instance,
    pub bytes: Vec<u8>,
    /// When it first sent this instance.
    pub since: Time,
}

pub struct Seen {
    pub instance: Instance,
    /// When the router last showed that it holds this instance, and did not just get it.
    pub shown_at: Option<Time>,
    /// From whom it last came, and when.
    pub arrival: Option<(RouterId, Time)>,
    /// Whether it has only ever come within MinLSArrival of another instance, when a router must
    /// drop it (13, step 5a).
    pub came_too_soon: bool,
}

const MIN_LS_ARRIVAL: Time = SECOND;

impl Databases {
    /// The router has sent this instance, or its header, so it holds it.
    pub fn note_shown(&mut self, router: RouterId, instance: Instance, now: Time) {
        let seen = self.entry(router, instance);
        if instance.compare(&seen.instance).is_ge() {
            *seen = Seen { instance, shown_at: Some(now), came_too_soon: false, ..*seen };
        }
    }

    pub fn note_arrival(
        &mut self,
        router: RouterId,
        instance: Instance,
        from: RouterId,
        now: Time,
    ) {
        let seen = self.entry(router, instance);
        let is_soon = seen.arrival.is_some_and(|(_, last)| now - last < MIN_LS_ARRIVAL);
        let arrival = Some((from, now));
        match instance.compare(&seen.instance) {
            Ordering::Greater => {
                *seen = Seen { instance, shown_at: None, arrival, came_too_soon: is_soon }
            }
            Ordering::Equal => {
                *seen = Seen { arrival, came_too_soon: seen.came_too_soon && is_soon, ..*seen }
            }
            Ordering::Less => {}
        }
    }

    fn entry(&mut self, router: RouterId, instance: Instance) -> &mut Seen {
        let seen = self.0.entry(router).or_default().seen.entry(instance.key);
        seen.or_insert(Seen { instance, shown_at: None, arrival: None, came_too_soon: false })
    }

    pub fn note_own(&mut self, router: RouterId, instance: Instance, bytes: &[u8], now: Time) {
        let own = &mut self.0.entry(router).or_default().own;
        if own.get(&instance.key).is_none_or(|old| old.instance != instance) {
            own.insert(instance.key, Own { instance, bytes: bytes.to_vec(), since: now });
        }
    }

    pub fn seen(&self, router: RouterId, key: Key) -> Option<&Seen> {
        self.0.get(&router)?.seen.get(&key)
    }

    pub fn own(&self, router: RouterId, key: Key) -> Option<&Own> {
        self.0.get(&router)?.own.get(&key)
    }
}
