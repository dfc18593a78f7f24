//! Checks the ages of LSAs, and what happens to an LSA at MaxAge (13.3, 14).

use routelab_judge::explanation::Explanation;

use super::decoder::{Instance, MAX_AGE, ROUTER_LSA};
use super::lsdbs::{Lsdb, SeenLsa};
use super::model::{Interface, InterfaceId, Model, SECOND, Time, seconds};

const LIFETIME: Time = MAX_AGE as Time * SECOND;
/// The allowed error of an age. Real routers age their databases in sweeps, and may retransmit a
/// stored packet unchanged.
const GRACE: Time = 60 * SECOND;
/// How long a router may keep an LSA of MaxAge, while it waits for acknowledgments and exchanges.
const REMOVAL_TIME: Time = 600 * SECOND;

/// Checks the age of an LSA in an update or a Database Description. `seen` is what the router knew
/// of this LSA before. `may_be_delayed` means that an exchange or an acknowledgment may be stuck.
pub fn wrong_age(
    model: &Model,
    (interface_id, own): (InterfaceId, &Interface),
    (lsa, seen): (Instance, &SeenLsa),
    is_update: bool,
    may_be_delayed: bool,
) -> Option<Explanation> {
    let is_own = lsa.key.origin == own.router_id;
    // After a restart, a router may originate an instance that equals one that it has received.
    if lsa.sequence != seen.instance.sequence || is_own && seen.arrival.is_some() {
        return None;
    }
    let (oldest, youngest) = (model.now - seen.born.0, model.now - seen.born.1);
    let age = Time::from(lsa.age) * SECOND;
    let actual = format!("{lsa} with age {}", lsa.age);
    let (mistake, expected, rule) = if lsa.is_flushed {
        if youngest > LIFETIME + REMOVAL_TIME && !may_be_delayed {
            let expected = format!(
                "no more of an LSA that reached MaxAge {} ago",
                seconds(youngest - LIFETIME)
            );
            (
                "an LSA that was not removed",
                expected,
                "an LSA of MaxAge leaves the database once every neighbour has acknowledged it (14)",
            )
        } else if oldest + GRACE < LIFETIME && !is_own && lsa.key.kind == ROUTER_LSA {
            (
                "a wrong LS age",
                format!("age {}", seconds(oldest)),
                "only its originator may flush an LSA before it reaches MaxAge (14.1)",
            )
        } else {
            return None;
        }
    } else if lsa != seen.instance {
        return None;
    } else if age + GRACE < youngest || age > oldest + GRACE {
        (
            "a wrong LS age",
            format!("age {}", seconds(youngest.min(LIFETIME))),
            "an LSA in the database grows one second older every second (14)",
        )
    } else if is_update && seen.arrival.is_some() && lsa.age <= seen.instance.age {
        (
            "a wrong LS age",
            format!("an age above {}, with which the LSA arrived", seen.instance.age),
            "an LSA's age grows by InfTransDelay, at least 1, when it is put in an update (13.3)",
        )
    } else {
        return None;
    };
    Some(model.error_at(interface_id, mistake, expected, actual, rule))
}

/// Finds an LSA that reached MaxAge while the router had an adjacency, and was not flooded then.
pub fn not_flushed(
    model: &Model,
    interface_id: InterfaceId,
    lsdb: &Lsdb,
    adjacent_since: Time,
) -> Option<Explanation> {
    if model.now < LIFETIME {
        return None;
    }
    let seen = lsdb.seen.values().find(|seen| {
        let (earliest, latest) = (seen.born.0 + LIFETIME, seen.born.1 + LIFETIME);
        let is_held = seen.shown_at.is_some() && !seen.instance.is_flushed;
        is_held && adjacent_since + GRACE < earliest && latest + GRACE < model.now
    })?;
    Some(model.error_at(
        interface_id,
        "an LSA that was not flushed",
        format!("an update with {} at MaxAge", seen.instance),
        format!("none, though it is {} old", seconds(model.now - seen.born.1)),
        "a router floods an LSA again when its age reaches MaxAge, 3600 seconds (14)",
    ))
}
