//! Checks the keepalive, hold and connect-retry timers. Times are rounded in the speaker's favour.

use routelab_judge::explanation::Mistake;
use routelab_protocol::Step;

use super::criteria::TIMERS;
use super::error::SpeakerError;
use super::messages::unanswered_open;
use super::session::{Connection, Session};
use super::speaker::Speaker;

const SECOND: u64 = 1_000_000;

/// A message that a speaker must send, unless a message or an event arrives first.
#[derive(Clone, Copy)]
pub(super) enum RequiredMessage {
    Open,
    Answer,
    Keepalive,
    Expire,
}

impl Session {
    /// The next message that the speaker must send, and the last step in which it is on time.
    pub(super) fn next_deadline(&self, speaker: &Speaker) -> Option<(Step, RequiredMessage)> {
        let timeout = speaker.steps(retry_us(speaker)).saturating_mul(2).saturating_add(1);
        let Some(connection) = &self.connection else {
            let due = self.waiting_since.saturating_add(timeout);
            return self.link_is_up.then_some((due, RequiredMessage::Open));
        };
        let hold = speaker.steps(hold_us(speaker, connection));
        if !connection.is_answered {
            let wait = if hold == 0 { timeout } else { hold.min(timeout) };
            return Some((connection.began.saturating_add(wait), RequiredMessage::Answer));
        }
        let keepalive = (connection.last_sent + hold, RequiredMessage::Keepalive);
        let expiry = (connection.last_received + hold + 1, RequiredMessage::Expire);
        (hold > 0).then_some(if keepalive.0 < expiry.0 { keepalive } else { expiry })
    }

    pub(super) fn missed_deadline(
        &self,
        required: RequiredMessage,
        speaker: &Speaker,
    ) -> SpeakerError {
        let peer = &speaker.names[self.index];
        let Some(connection) = &self.connection else {
            let evidence = format!(
                "a speaker sends an OPEN on `link_up`, and again each `connect_retry_us` ({} \
                 steps) while it has no connection; `wake` sets its timer",
                speaker.steps(retry_us(speaker))
            );
            return SpeakerError::new(
                TIMERS,
                Mistake::cause("a session that stays down", evidence),
                format!("an OPEN to {peer}"),
                format!("none, though it has been waiting since step {}", self.waiting_since),
            );
        };
        let (hold, agreed) =
            (speaker.steps(hold_us(speaker, connection)), agreed(speaker, connection));
        match required {
            RequiredMessage::Open | RequiredMessage::Answer => {
                unanswered_open(peer, connection.began)
            }
            RequiredMessage::Keepalive => SpeakerError::new(
                TIMERS,
                Mistake::cause("a late KEEPALIVE", format!("{agreed}; send one each third of it")),
                format!("a message to {peer} well before step {}", connection.last_sent + hold),
                format!("none since step {}", connection.last_sent),
            ),
            RequiredMessage::Expire => SpeakerError::new(
                TIMERS,
                Mistake::cause(
                    "a late hold timer",
                    format!("{agreed}; {peer} was last heard in step {}", connection.last_received),
                ),
                format!("NOTIFICATION 4 to {peer} in step {}", connection.last_received + hold),
                "none",
            ),
        }
    }

    /// Checks a NOTIFICATION with code 4 (Hold Timer Expired).
    pub(super) fn check_expiry(
        &self,
        speaker: &Speaker,
        connection: &Connection,
        last_received_before: Option<Step>,
        now: Step,
    ) -> Result<(), SpeakerError> {
        // Until the session is established, a speaker may use a hold time of its own.
        let Some(last_received) = last_received_before else { return Ok(()) };
        let hold = hold_us(speaker, connection);
        let is_due = match hold {
            0 => !connection.is_established,
            _ => now >= last_received + speaker.whole_steps(hold),
        };
        let peer = &speaker.names[self.index];
        if is_due {
            return Ok(());
        }
        let evidence = format!(
            "{}; each KEEPALIVE and UPDATE starts it anew, and {peer} was last heard in step {}",
            agreed(speaker, connection),
            connection.last_received
        );
        let expected = format!("the session with {peer} goes on");
        Err(SpeakerError::new(
            TIMERS,
            Mistake::cause("an early hold timer", evidence),
            expected,
            "NOTIFICATION 4",
        ))
    }

    /// Checks that KEEPALIVEs are not sent too often (RFC 4271 §4.4).
    pub(super) fn check_keepalive_rate(
        &self,
        speaker: &Speaker,
        connection: &Connection,
        now: Step,
    ) -> Result<(), SpeakerError> {
        let rule = match connection.last_keepalive {
            _ if connection.is_answered && hold_us(speaker, connection) == 0 => {
                "with a hold time of 0, the only one is the answer to the OPEN".to_owned()
            }
            Some(last) if now - last < speaker.whole_steps(SECOND) => {
                format!("at most one a second may be sent, and the last was in step {last}")
            }
            _ => return Ok(()),
        };
        let expected = format!("no KEEPALIVE to {} now", speaker.names[self.index]);
        Err(SpeakerError::new(
            TIMERS,
            Mistake::cause("too many KEEPALIVEs", rule),
            expected,
            "a KEEPALIVE",
        ))
    }

    /// Checks the time of an OPEN that is sent in a step without a link event.
    pub(super) fn check_time_of_open(
        &self,
        speaker: &Speaker,
        now: Step,
    ) -> Result<(), SpeakerError> {
        // Jitter may shorten the timer by 25% (RFC 4271 §10).
        let pause = speaker.whole_steps(retry_us(speaker) / 4 * 3);
        let rule = match &self.connection {
            Some(connection) if self.has_opened && connection.began < now => {
                "it has sent its OPEN on this connection, and a second one ends it".to_owned()
            }
            None if now < self.waiting_since.saturating_add(pause) => format!(
                "it waits `connect_retry_us` ({} steps) from step {}, so that old messages drain from the link",
                speaker.steps(retry_us(speaker)),
                self.waiting_since
            ),
            _ => return Ok(()),
        };
        let expected = format!("no OPEN to {} now", speaker.names[self.index]);
        Err(SpeakerError::new(TIMERS, Mistake::cause("an early OPEN", rule), expected, "an OPEN"))
    }
}

fn retry_us(speaker: &Speaker) -> u64 {
    speaker.config.connect_retry_us.unwrap_or(0)
}

fn hold_us(speaker: &Speaker, connection: &Connection) -> u64 {
    u64::from(connection.offer.min(speaker.config.hold_s)) * SECOND
}

fn agreed(speaker: &Speaker, connection: &Connection) -> String {
    format!(
        "the hold time is the lower of its own offer, {} s, and the peer's, {} s, which is {} steps",
        speaker.config.hold_s,
        connection.offer,
        speaker.steps(hold_us(speaker, connection))
    )
}
