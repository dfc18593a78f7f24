//! Each router's link-state database (LSDB), as far as its packets reveal it.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use routelab_protocol::RouterId;

use super::decoder::{Instance, Key};
use super::model::{SECOND, Time};

#[derive(Default)]
pub struct Lsdbs(pub BTreeMap<RouterId, Lsdb>);

#[derive(Default)]
pub struct Lsdb {
    /// The newest instance of each LSA that the router has received or sent since it started.
    pub seen: BTreeMap<Key, SeenLsa>,
    pub own: BTreeMap<Key, OwnLsa>,
}

/// An LSA as its originator last sent it.
pub struct OwnLsa {
    pub instance: Instance,
    pub bytes: Vec<u8>,
    /// When this instance was first sent.
    pub since: Time,
}

#[derive(Clone, Copy)]
pub struct SeenLsa {
    /// The instance, with the lowest age at which it has arrived.
    pub instance: Instance,
    /// The earliest and the latest time at which the router's copy can have had age 0.
    pub born: (Time, Time),
    /// When the router last sent this instance or its header, which proves that it holds the
    /// instance.
    pub shown_at: Option<Time>,
    /// The neighbour from which the instance last arrived, and when.
    pub arrival: Option<(RouterId, Time)>,
    /// Whether every copy arrived within MinLSArrival of another instance, so that the router had
    /// to drop it (13, step 5a).
    pub came_too_soon: bool,
}

const MIN_LS_ARRIVAL: Time = SECOND;

impl SeenLsa {
    fn new(instance: Instance, now: Time) -> Self {
        let born = now - Time::from(instance.age) * SECOND;
        Self { instance, born: (born, born), shown_at: None, arrival: None, came_too_soon: false }
    }
}

impl Lsdbs {
    /// Records that the router sent this instance or its header.
    pub fn record_sent(&mut self, router: RouterId, instance: Instance, now: Time) {
        let seen = self.entry(router, instance, now);
        if instance.compare(&seen.instance).is_gt() {
            *seen = SeenLsa::new(instance, now);
        }
        if instance == seen.instance {
            (seen.shown_at, seen.came_too_soon) = (Some(now), false);
        }
    }

    pub fn record_arrival(
        &mut self,
        router: RouterId,
        instance: Instance,
        from: RouterId,
        now: Time,
    ) {
        let seen = self.entry(router, instance, now);
        let is_soon = seen.arrival.is_some_and(|(_, last)| now - last < MIN_LS_ARRIVAL);
        let arrival = Some((from, now));
        match instance.compare(&seen.instance) {
            Ordering::Greater => {
                *seen = SeenLsa { arrival, came_too_soon: is_soon, ..SeenLsa::new(instance, now) }
            }
            Ordering::Equal => {
                let (born, _) = SeenLsa::new(instance, now).born;
                seen.born = (seen.born.0.min(born), seen.born.1.max(born));
                seen.instance.age = seen.instance.age.min(instance.age);
                seen.arrival = arrival;
                seen.came_too_soon &= is_soon;
            }
            Ordering::Less => {}
        }
    }

    fn entry(&mut self, router: RouterId, instance: Instance, now: Time) -> &mut SeenLsa {
        let seen = self.0.entry(router).or_default().seen.entry(instance.key);
        seen.or_insert(SeenLsa::new(instance, now))
    }

    pub fn record_own(&mut self, router: RouterId, instance: Instance, bytes: &[u8], now: Time) {
        let own = &mut self.0.entry(router).or_default().own;
        if own.get(&instance.key).is_none_or(|old| old.instance != instance) {
            own.insert(instance.key, OwnLsa { instance, bytes: bytes.to_vec(), since: now });
        }
    }

    pub fn seen(&self, router: RouterId, key: Key) -> Option<&SeenLsa> {
        self.0.get(&router)?.seen.get(&key)
    }

    pub fn own(&self, router: RouterId, key: Key) -> Option<&OwnLsa> {
        self.0.get(&router)?.own.get(&key)
    }
}
