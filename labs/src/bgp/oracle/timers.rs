//! What must not happen too early, and what must happen in time. Rounding favours the speaker.

use routelab_judge::explanation::Mistake;
use routelab_protocol::Step;

use super::peering::{Connection, Peering};
use super::sent::unanswered_open;
use super::system::System;
use super::{Slip, TIMERS};

const SECOND: u64 = 1_000_000;

/// Something that a speaker must send unless mail or an event relieves it.
#[derive(Clone, Copy)]
pub(super) enum Duty {
    Open,
    Answer,
    Keepalive,
    Expire,
}

impl Peering {
    /// The most pressing duty, and the last step in which it is in time.
    pub(super) fn next_duty(&self, system: &System) -> Option<(Step, Duty)> {
        let patience = system.steps(retry_us(system)).saturating_mul(2).saturating_add(1);
        let Some(connection) = &self.connection else {
            let due = self.waiting_since.saturating_add(patience);
            return self.link_is_up.then_some((due, Duty::Open));
        };
        let hold = system.steps(hold_us(system, connection));
        if !connection.is_answered {
            let wait = if hold == 0 { patience } else { hold.min(patience) };
            return Some((connection.began.saturating_add(wait), Duty::Answer));
        }
        let keepalive = (connection.last_spoke + hold, Duty::Keepalive);
        let expiry = (connection.last_heard + hold + 1, Duty::Expire);
        (hold > 0).then_some(if keepalive.0 < expiry.0 { keepalive } else { expiry })
    }

    pub(super) fn neglect(&self, duty: Duty, system: &System) -> Slip {
        let peer = &system.names[self.place];
        let Some(connection) = &self.connection else {
            let evidence = format!(
                "a speaker sends an OPEN on `link_up`, and again each `connect_retry_us` ({} \
                 steps) while it has no connection; `wake` sets its timer",
                system.steps(retry_us(system))
            );
            return Slip::new(
                TIMERS,
                Mistake::cause("a peering that stays down", evidence),
                format!("an OPEN to {peer}"),
                format!("none, though it has been waiting since step {}", self.waiting_since),
            );
        };
        let (hold, agreed) =
            (system.steps(hold_us(system, connection)), agreed(system, connection));
        match duty {
            Duty::Open | Duty::Answer => unanswered_open(peer, connection.began),
            Duty::Keepalive => Slip::new(
                TIMERS,
                Mistake::cause("a late KEEPALIVE", format!("{agreed}; send one each third of it")),
                format!("a message to {peer} well before step {}", connection.last_spoke + hold),
                format!("none since step {}", connection.last_spoke),
            ),
            Duty::Expire => Slip::new(
                TIMERS,
                Mistake::cause(
                    "a late hold timer",
                    format!("{agreed}; {peer} was last heard in step {}", connection.last_heard),
                ),
                format!("NOTIFICATION 4 to {peer} in step {}", connection.last_heard + hold),
                "none",
            ),
        }
    }

    /// Judges a NOTIFICATION 4.
    pub(super) fn check_expiry(
        &self,
        system: &System,
        connection: &Connection,
        last_heard_before: Option<Step>,
        now: Step,
    ) -> Result<(), Slip> {
        // Until a hold time is agreed, and the peering is up, a speaker may have one of its own.
        let Some(last_heard) = last_heard_before else { return Ok(()) };
        let hold = hold_us(system, connection);
        let is_due = match hold {
            0 => !connection.is_established,
            _ => now >= last_heard + system.whole_steps(hold),
        };
        let peer = &system.names[self.place];
        if is_due {
            return Ok(());
        }
        let evidence = format!(
            "{}; each KEEPALIVE and UPDATE starts it anew, and {peer} was last heard in step {}",
            agreed(system, connection),
            connection.last_heard
        );
        let expected = format!("the peering with {peer} goes on");
        Err(Slip::new(
            TIMERS,
            Mistake::cause("an early hold timer", evidence),
            expected,
            "NOTIFICATION 4",
        ))
    }

    /// Judges a KEEPALIVE by RFC 4271 §4.4.
    pub(super) fn check_pace(
        &self,
        system: &System,
        connection: &Connection,
        now: Step,
    ) -> Result<(), Slip> {
        let rule = match connection.last_keepalive {
            _ if connection.is_answered && hold_us(system, connection) == 0 => {
                "with a hold time of 0, the only one is the answer to the OPEN".to_owned()
            }
            Some(last) if now - last < system.whole_steps(SECOND) => {
                format!("at most one a second may be sent, and the last was in step {last}")
            }
            _ => return Ok(()),
        };
        let expected = format!("no KEEPALIVE to {} now", system.names[self.place]);
        Err(Slip::new(TIMERS, Mistake::cause("too many KEEPALIVEs", rule), expected, "a KEEPALIVE"))
    }

    /// Judges an OPEN in a step without news of the link.
    pub(super) fn check_time_of_open(&self, system: &System, now: Step) -> Result<(), Slip> {
        // Jitter may take a quarter off (RFC 4271 §10).
        let pause = system.whole_steps(retry_us(system) / 4 * 3);
        let rule = match &self.connection {
            Some(connection) if self.has_opened && connection.began < now => {
                "it has sent its OPEN on this connection, and a second one ends it".to_owned()
            }
            None if now < self.waiting_since.saturating_add(pause) => format!(
                "it waits `connect_retry_us` ({} steps) from step {}, so that the link runs empty",
                system.steps(retry_us(system)),
                self.waiting_since
            ),
            _ => return Ok(()),
        };
        let expected = format!("no OPEN to {} now", system.names[self.place]);
        Err(Slip::new(TIMERS, Mistake::cause("a hasty OPEN", rule), expected, "an OPEN"))
    }
}

fn retry_us(system: &System) -> u64 {
    system.config.connect_retry_us.unwrap_or(0)
}

fn hold_us(system: &System, connection: &Connection) -> u64 {
    u64::from(connection.offer.min(system.config.hold_s)) * SECOND
}

fn agreed(system: &System, connection: &Connection) -> String {
    format!(
        "the hold time is the lower of its own offer, {} s, and the peer's, {} s, which is {} steps",
        system.config.hold_s,
        connection.offer,
        system.steps(hold_us(system, connection))
    )
}
