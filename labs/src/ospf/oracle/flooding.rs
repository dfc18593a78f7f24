//! Judges retransmission and acknowledgment between two adjacent routers (13.3 to 13.7).

use std::collections::BTreeMap;

use routelab_judge::explanation::Explanation;
use routelab_protocol::RouterId;

use super::decoder::{Instance, Key, ROUTER_LSA};
use super::lsdbs::SeenLsa;
use super::model::{Interface, InterfaceId, Model, SECOND, Time, seconds};

/// How long after an acknowledgment a retransmission of the same LSA counts as needless.
const ACK_VALIDITY: Time = 60 * SECOND;
/// The number of unacknowledged copies of an LSA that is an error. Three copies can correctly go
/// unacknowledged: one that arrives too soon (13, step 5a), one that the BDR leaves to the DR, and
/// one that is an implied acknowledgment (table 19).
const IGNORED_ARRIVALS: u32 = 4;

pub const NEEDLESS_RETRANSMISSION: &str = "a needless retransmission";

/// One router's flooding state towards one neighbour.
#[derive(Default)]
pub struct Flooding {
    /// The LSAs that must be on the retransmission list.
    awaited: BTreeMap<Key, Instance>,
    last_update: Time,
    /// The LSAs that have certainly left the retransmission list, and when.
    acknowledged: BTreeMap<Key, (Instance, Time)>,
    /// The latest instance of each LSA that the neighbour is known to hold.
    shown: BTreeMap<Key, Instance>,
    /// When the neighbour last requested or sent each LSA. A direct response is not retransmitted.
    prompted: BTreeMap<Key, Time>,
    /// The LSAs that the neighbour keeps retransmitting: the first time, the last time and the
    /// count.
    unanswered: BTreeMap<Key, (Instance, Time, Time, u32)>,
    /// The two latest times at which each LSA was sent without being asked for.
    sent_at: BTreeMap<Key, (Instance, Option<Time>, Time)>,
}

impl Flooding {
    /// Forgets all evidence against the router, because its state is no longer certain.
    pub fn forget_evidence(&mut self) {
        self.awaited.clear();
        self.acknowledged.clear();
        self.unanswered.clear();
        self.sent_at.clear();
    }

    /// Whether the neighbour has shown that it holds this instance, or a newer one.
    pub fn neighbour_has(&self, instance: Instance) -> bool {
        self.shown.get(&instance.key).is_some_and(|shown| shown.compare(&instance).is_ge())
    }

    /// Records an LSA that the router sent. Returns the time that the last three copies took. Two
    /// copies may be close together, since one timer may serve the whole retransmission list.
    pub fn time_of_three_copies(&mut self, instance: Instance, now: Time) -> Option<Time> {
        if instance.is_flushed || self.is_answer(instance.key, now) {
            return None;
        }
        let earlier = self.sent_at.get(&instance.key).copied().filter(|sent| sent.0 == instance);
        self.sent_at.insert(instance.key, (instance, earlier.map(|sent| sent.2), now));
        Some(now - earlier?.1?)
    }

    fn is_answer(&self, key: Key, now: Time) -> bool {
        self.prompted.get(&key).is_some_and(|&at| now - at < 5 * SECOND)
    }

    /// Handles an instance that the router received from any neighbour. It may have replaced the
    /// router's older copy.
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

    /// Handles an acknowledgment. `is_binding` means that a correct router certainly accepted the
    /// packet.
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

    /// Handles an LSA that the router sent. If the neighbour had already acknowledged it, returns
    /// how long ago.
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
        let is_answer = self.is_answer(key, now);
        if is_adjacent && !self.neighbour_has(instance) && !is_answer {
            self.awaited.insert(key, instance);
        }
        let ago = self.acknowledged.get(&key).map(|(_, at)| now - at);
        ago.filter(|&ago| is_adjacent && !is_answer && ago < ACK_VALIDITY)
    }

    /// Any update counts as a retransmission, since one packet in an interval is enough (13.6).
    pub fn overdue(
        &self,
        model: &Model,
        interface_id: InterfaceId,
        own: &Interface,
        peer: RouterId,
    ) -> Option<Explanation> {
        let (now, timeout) = (model.now, 2 * own.retransmit_interval() + model.tolerance);
        if let Some(lsa) = self.awaited.values().next().filter(|_| now - self.last_update > timeout)
        {
            return Some(model.error_at(
                interface_id,
                super::criteria::NO_RETRANSMISSION,
                format!("{lsa} again, since {} has not acknowledged it", model.name(peer)),
                format!("no update for {}", seconds(now - self.last_update)),
                "a flooded LSA is sent again in every RxmtInterval until it is acknowledged (13.6)",
            ));
        }
        let (lsa, first, _, count) = self.unanswered.values().find(|(_, _, last, count)| {
            *count > IGNORED_ARRIVALS || *count == IGNORED_ARRIVALS && now - last > timeout
        })?;
        (now - first > timeout).then(|| {
            model.error_at(
                interface_id,
                "no acknowledgment",
                format!("an acknowledgment of {lsa} to {}", model.name(peer)),
                format!("none, though it came {count} times in {}", seconds(now - first)),
                "a new LSA is acknowledged, and so is a duplicate that was not awaited (13.5)",
            )
        })
    }
}

/// Reports three copies of one packet or LSA within one RxmtInterval.
pub fn too_often(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    what: &dyn std::fmt::Display,
    time: Time,
) -> Option<Explanation> {
    (time + model.tolerance < own.retransmit_interval()).then(|| {
        model.error_at(
            interface_id,
            "a retransmission too soon",
            format!("one retransmission of {what} every {}", seconds(own.retransmit_interval())),
            format!("three copies within {}", seconds(time + SECOND)),
            "a router waits for RxmtInterval before it retransmits (10.8, 13.6)",
        )
    })
}

pub fn needless(
    model: &Model,
    interface_id: InterfaceId,
    peer: RouterId,
    lsa: Instance,
    ago: Time,
) -> Explanation {
    model.error_at(
        interface_id,
        NEEDLESS_RETRANSMISSION,
        format!("no more of {lsa} to {}", model.name(peer)),
        format!("it is sent again, {} after its acknowledgment came", seconds(ago)),
        "an acknowledgment takes the LSA off that neighbour's retransmission list (13.7)",
    )
}

/// Reports a router that sends its own router-LSA with a lower sequence number than an instance
/// that it is known to hold.
pub fn outdated(
    model: &Model,
    interface_id: InterfaceId,
    lsa: Instance,
    seen: &SeenLsa,
) -> Option<Explanation> {
    let (old, is_held) =
        (seen.instance, seen.shown_at.is_some_and(|at| at + model.tolerance < model.now));
    let may_wrap = old.is_flushed || old.sequence == i32::MAX;
    (lsa.key.kind == ROUTER_LSA && is_held && !may_wrap && lsa.sequence < old.sequence).then(|| {
        let rule = &format!(
            "{}a router that is given a newer LSA of its own counts on from that number (13.4)",
            model.restart_note(interface_id.0)
        );
        let expected = format!("a number past its {old}");
        model.error_at(interface_id, "an old sequence number", expected, lsa.to_string(), rule)
    })
}
