//! Judges retransmission and acknowledgment between two adjacent routers (13.3 to 13.7).

use std::collections::BTreeMap;

use routelab_judge::explanation::Explanation;
use routelab_protocol::RouterId;

use super::decoder::{Instance, Key, ROUTER_LSA};
use super::lsdbs::Seen;
use super::model::{Interface, Place, SECOND, Time, World, seconds};

/// How long a request, or an acknowledgment, is held to bear on what is sent.
const MEMORY: Time = 60 * SECOND;
/// Three arrivals can rightly go unanswered: one that is too soon (13, step 5a), one that the
/// Backup leaves to the DR, and one that is itself an acknowledgment (table 19).
const IGNORED_ARRIVALS: u32 = 4;

/// One side's part in it.
#[derive(Default)]
pub struct Flooding {
    /// What must be on its retransmission list.
    awaited: BTreeMap<Key, Instance>,
    last_update: Time,
    /// What has certainly left that list, and when.
    acknowledged: BTreeMap<Key, (Instance, Time)>,
    /// The instance that the neighbour last showed.
    shown: BTreeMap<Key, Instance>,
    /// When the neighbour last asked for an LSA or sent one. An answer is not retransmitted.
    prompted: BTreeMap<Key, Time>,
    /// What the neighbour keeps sending: since when, when last, and how often.
    unanswered: BTreeMap<Key, (Instance, Time, Time, u32)>,
}

impl Flooding {
    /// Drops all that could be held against the router.
    pub fn excuse(&mut self) {
        self.awaited.clear();
        self.acknowledged.clear();
        self.unanswered.clear();
    }

    /// The router has got an instance from anyone, which may have replaced the one that it had.
    pub fn on_other_instance(&mut self, new: &Instance) {
        if self.awaited.get(&new.key).is_some_and(|old| old != new) {
            self.awaited.remove(&new.key);
        }
        if self.acknowledged.get(&new.key).is_some_and(|old| old.0 != *new) {
            self.acknowledged.remove(&new.key);
        }
    }

    pub fn on_described(&mut self, instance: Instance) {
        self.shown.insert(instance.key, instance);
        self.awaited.remove(&instance.key);
    }

    pub fn on_request(&mut self, key: Key, now: Time) {
        self.prompted.insert(key, now);
        self.acknowledged.remove(&key);
    }

    /// `is_binding` says that a correct router has certainly taken the packet.
    pub fn on_ack(&mut self, instance: Instance, is_binding: bool, now: Time) {
        if self.awaited.get(&instance.key) == Some(&instance) {
            self.awaited.remove(&instance.key);
            if is_binding && !instance.is_flushed {
                self.acknowledged.insert(instance.key, (instance, now));
            }
        }
        self.shown.insert(instance.key, instance);
    }

    pub fn on_update(&mut self, instance: Instance, is_binding: bool, now: Time) {
        self.on_described(instance);
        self.on_request(instance.key, now);
        match self.unanswered.get_mut(&instance.key) {
            _ if !is_binding || instance.sequence == i32::MAX => {}
            Some((old, _, last, count)) if *old == instance => {
                *count += u32::from(now >= *last + SECOND);
                *last = now;
            }
            _ => drop(self.unanswered.insert(instance.key, (instance, now, now, 1))),
        }
    }

    pub fn on_ack_sent(&mut self, key: Key) {
        self.unanswered.remove(&key);
    }

    /// Gives how long ago this instance was acknowledged, if it was.
    pub fn on_update_sent(
        &mut self,
        instance: Instance,
        is_adjacent: bool,
        now: Time,
    ) -> Option<Time> {
        let key = instance.key;
        self.on_other_instance(&instance);
        self.on_ack_sent(key);
        self.last_update = now;
        let is_answer = self.prompted.get(&key).is_some_and(|&at| now - at < 5 * SECOND);
        let is_news = self.shown.get(&key).is_none_or(|shown| instance.compare(shown).is_gt());
        if is_adjacent && is_news && !is_answer {
            self.awaited.insert(key, instance);
        }
        let ago = self.acknowledged.get(&key).map(|(_, at)| now - at);
        ago.filter(|&ago| is_adjacent && !is_answer && ago < MEMORY)
    }

    /// Any update counts as a retransmission, since one packet in an interval is enough (13.6).
    pub fn overdue(
        &self,
        world: &World,
        place: Place,
        own: &Interface,
        peer: RouterId,
    ) -> Option<Explanation> {
        let (now, patience) = (world.now, 2 * own.retransmit() + world.slack);
        if let Some(lsa) =
            self.awaited.values().next().filter(|_| now - self.last_update > patience)
        {
            return Some(world.blame(
                place,
                super::criteria::NO_RETRANSMISSION,
                format!("{lsa} again, since {} has not acknowledged it", world.name(peer)),
                format!("no update for {}", seconds(now - self.last_update)),
                "a flooded LSA is sent again in every RxmtInterval until it is acknowledged (13.6)",
            ));
        }
        let (lsa, first, _, count) = self.unanswered.values().find(|(_, _, last, count)| {
            *count > IGNORED_ARRIVALS || *count == IGNORED_ARRIVALS && now - last > patience
        })?;
        (now - first > patience).then(|| {
            world.blame(
                place,
                "no acknowledgment",
                format!("an acknowledgment of {lsa} to {}", world.name(peer)),
                format!("none, though it came {count} times in {}", seconds(now - first)),
                "a new LSA is acknowledged, and so is a duplicate that was not awaited (13.5)",
            )
        })
    }
}

pub fn needless(
    world: &World,
    place: Place,
    peer: RouterId,
    lsa: Instance,
    ago: Time,
) -> Explanation {
    world.blame(
        place,
        "a needless retransmission",
        format!("no more of {lsa} to {}", world.name(peer)),
        format!("it is sent again, {} after its acknowledgment came", seconds(ago)),
        "an acknowledgment takes the LSA off that neighbour's retransmission list (13.7)",
    )
}

/// The router sends its own router-LSA, numbered below one that it has shown that it holds.
pub fn outdated(world: &World, place: Place, lsa: Instance, seen: &Seen) -> Option<Explanation> {
    let (old, is_held) =
        (seen.instance, seen.shown_at.is_some_and(|at| at + world.slack < world.now));
    let may_wrap = old.is_flushed || old.sequence == i32::MAX;
    (lsa.key.kind == ROUTER_LSA && is_held && !may_wrap && lsa.sequence < old.sequence).then(|| {
        let rule = &format!(
            "{}a router that is given a newer LSA of its own counts on from that number (13.4)",
            world.restart_note(place.0)
        );
        let expected = format!("a number past its {old}");
        world.blame(place, "an old sequence number", expected, lsa.to_string(), rule)
    })
}
