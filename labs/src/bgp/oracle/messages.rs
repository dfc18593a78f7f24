//! Checks each message in the step in which it is sent.

use routelab_judge::explanation::Mistake;
use routelab_protocol::Step;
use routelab_protocol::bgp::{AS_TRANS, Notification};

use super::criteria::{MESSAGES, ROUTES};
use super::decoder::{
    Attributes, BAD_MARKER, DecodeError, ErrorCode, FSM_ERROR, HOLD_TIMER_EXPIRED, Message, Open,
    Update,
};
use super::error::SpeakerError;
use super::session::{self, Decoded, Exchange, InboxSummary, Session};
use super::speaker::{Speaker, denies, describe_filter, describe_path, is_valley};

/// A speaker may repeat routes now and then. After this many turns in a row, it is doing so for ever.
const MAX_IDLE_UPDATE_TURNS: u32 = 30;
const OUT_OF_TURN: &str = "a message out of turn";
pub(super) const WRONG_PATH: &str = "a wrong AS path";
pub(super) const LEAK: &str = "a route leak";
pub(super) const LOOP: &str = "a path with a loop";
pub(super) const IGNORED_FILTER: &str = "an ignored filter";

impl Session {
    pub(super) fn check_sent(
        &mut self,
        speaker: &Speaker,
        exchange: &Exchange,
        inbox: &InboxSummary,
        now: Step,
    ) -> Vec<SpeakerError> {
        let (peer, mut errors) = (&speaker.names[self.index], Vec::new());
        let is_open = |message: &Decoded| matches!(message, Ok(Message::Open(_)));
        if self.link_has_failed && exchange.link_event.is_none() && !exchange.sent.is_empty() {
            let mistake = Mistake::cause(
                OUT_OF_TURN,
                "a speaker sends nothing on a link until it gets `link_up`",
            );
            return vec![SpeakerError::new(
                MESSAGES,
                mistake,
                format!("no message to {peer}, since the link is down"),
                "a message",
            )];
        }
        errors.extend(self.count_update_turn(peer, exchange).err());
        // A speaker may run its timers, or react to an earlier event, before it handles the link
        // event. What it sends before its new OPEN then belongs to the old session.
        let new_session_start = match exchange.sent.iter().rposition(is_open) {
            _ if !inbox.ended_by_event => 0,
            Some(last_open) if self.link_is_up => last_open,
            _ => exchange.sent.len(),
        };
        for (at, message) in exchange.sent.iter().enumerate() {
            match message {
                Err(error) => errors.push(malformed(peer, error)),
                Ok(_) if at < new_session_start => {}
                Ok(Message::Open(open)) => {
                    errors.extend(check_open(speaker, peer, open).err());
                    if !inbox.connection_was_reset && exchange.link_event.is_none() {
                        errors.extend(self.check_time_of_open(speaker, now).err());
                    }
                    self.has_opened |= !inbox.connection_was_reset || self.connection.is_some();
                    self.waiting_since = now;
                }
                Ok(Message::Notification(error)) => {
                    errors.extend(self.check_notification(speaker, *error, inbox, now).err());
                    // The NOTIFICATION may belong to the connection before the one that started in
                    // this turn.
                    let is_new =
                        self.connection.as_ref().is_some_and(|connection| connection.began == now);
                    if !(is_new && exchange.sent[at..].iter().any(is_open)) {
                        self.close(now);
                    }
                }
                Ok(Message::Keepalive) => {
                    errors.extend(self.check_keepalive(speaker, inbox, now).err());
                    self.record_keepalive(inbox, now);
                }
                Ok(Message::Update(update)) => {
                    errors.extend(
                        update.forbidden.map(|forbidden| forbidden_attribute(peer, forbidden)),
                    );
                    errors.extend(self.record_update(speaker, update, inbox, now))
                }
            }
        }
        let unanswered = inbox
            .required_error
            .and_then(|required_error| check_answer(peer, required_error, &exchange.sent).err());
        errors.extend(
            unanswered
                .map(|error| inbox.ignored_open.map_or(error, |came| unanswered_open(peer, came))),
        );
        errors
    }

    /// Counts a turn with UPDATEs as idle. An UPDATE that changes something resets the count.
    fn count_update_turn(&mut self, peer: &str, exchange: &Exchange) -> Result<(), SpeakerError> {
        let Some(connection) = &mut self.connection else { return Ok(()) };
        if exchange.has_reason_to_advertise {
            connection.idle_update_turns = 0;
        } else if exchange.sent.iter().any(|message| matches!(message, Ok(Message::Update(_)))) {
            connection.idle_update_turns += 1;
        }
        if connection.idle_update_turns != MAX_IDLE_UPDATE_TURNS {
            return Ok(());
        }
        Err(SpeakerError::new(
            MESSAGES,
            Mistake::cause(
                "endless UPDATEs",
                "send an UPDATE only if it changes the Adj-RIB-Out (RFC 4271 §9.2)",
            ),
            format!("no more UPDATEs to {peer}"),
            format!("UPDATEs that repeat earlier ones, in {MAX_IDLE_UPDATE_TURNS} steps"),
        ))
    }

    fn check_notification(
        &self,
        speaker: &Speaker,
        error: ErrorCode,
        inbox: &InboxSummary,
        now: Step,
    ) -> Result<(), SpeakerError> {
        let Some(connection) = &self.connection else { return Ok(()) };
        if inbox.connection_was_reset || inbox.has_malformed {
            return Ok(());
        } else if error.0 == HOLD_TIMER_EXPIRED.0 {
            return self.check_expiry(speaker, connection, inbox.last_received_before, now);
        }
        let peer = &speaker.names[self.index];
        let evidence = format!("all that {peer} has sent on this connection is in order");
        Err(SpeakerError::new(
            MESSAGES,
            Mistake::cause("a needless NOTIFICATION", evidence),
            format!("the session with {peer} goes on"),
            describe_notification(error),
        ))
    }

    fn check_keepalive(
        &self,
        speaker: &Speaker,
        inbox: &InboxSummary,
        now: Step,
    ) -> Result<(), SpeakerError> {
        let peer = &speaker.names[self.index];
        match &self.connection {
            _ if inbox.connection_was_reset => Ok(()),
            _ if !self.has_opened => Err(before_own_open(peer, "a KEEPALIVE")),
            None => {
                let rule = "the first KEEPALIVE accepts the peer's OPEN, so it waits for that";
                Err(too_soon(peer, "a KEEPALIVE", "OPEN", rule))
            }
            Some(connection) => self.check_keepalive_rate(speaker, connection, now),
        }
    }

    fn record_keepalive(&mut self, inbox: &InboxSummary, now: Step) {
        if let Some(connection) = self.connection.as_mut().filter(|_| self.has_opened) {
            let is_periodic = std::mem::replace(&mut connection.is_answered, true);
            connection.last_keepalive = (is_periodic && !inbox.connection_was_reset).then_some(now);
            connection.last_sent = now;
        }
    }

    fn record_update(
        &mut self,
        speaker: &Speaker,
        update: &Update,
        inbox: &InboxSummary,
        now: Step,
    ) -> Vec<SpeakerError> {
        let peer = &speaker.names[self.index];
        match self
            .connection
            .as_mut()
            .filter(|connection| connection.is_established && connection.is_answered)
        {
            Some(connection) => {
                if session::apply(update, &mut connection.adj_rib_out) {
                    connection.idle_update_turns = 0;
                }
                connection.last_sent = now;
            }
            None if inbox.connection_was_reset => return Vec::new(),
            None if !self.has_opened => return vec![before_own_open(peer, "an UPDATE")],
            None => {
                let rule = "routes pass only once each side has accepted the other's OPEN";
                return vec![too_soon(peer, "an UPDATE", "OPEN and both KEEPALIVEs", rule)];
            }
        }
        let (Some(attributes), Some(&first)) = (&update.attributes, update.announced.first())
        else {
            return Vec::new();
        };
        let wrong_route = update.announced.iter().find_map(|&prefix| {
            Some(check_route(speaker, self.index, prefix, attributes).err()?.about(prefix))
        });
        let wrong_hop =
            check_next_hop(speaker, self.index, attributes).err().map(|error| error.about(first));
        wrong_route.into_iter().chain(wrong_hop).collect()
    }
}

fn check_next_hop(
    speaker: &Speaker,
    to: usize,
    attributes: &Attributes,
) -> Result<(), SpeakerError> {
    let (own, name) = (speaker.config.peers[to].local_address, &speaker.names[to]);
    if attributes.next_hop == own {
        return Ok(());
    }
    let mistake =
        Mistake::cause("a wrong NEXT_HOP", "NEXT_HOP is the sender's `local_address` on the link");
    let [right, wrong] = [own, attributes.next_hop].map(|hop| format!("next hop {hop} for {name}"));
    Err(SpeakerError::new(MESSAGES, mistake, right, wrong))
}

/// Checks the properties of an advertised route that do not depend on what the speaker received.
fn check_route(
    speaker: &Speaker,
    to: usize,
    prefix: routelab_protocol::Prefix,
    attributes: &Attributes,
) -> Result<(), SpeakerError> {
    let (config, name, path) = (&speaker.config, &speaker.names[to], &attributes.path[..]);
    let (peer, asn) = (&config.peers[to], config.asn);
    let error = |mistake, evidence: String, expected: String| {
        let actual = format!("{} sent to {name}", describe_path(path));
        Err(SpeakerError::new(ROUTES, Mistake::cause(mistake, evidence), expected, actual))
    };
    let nothing = || format!("no such route sent to {name}");
    let copies = usize::from(peer.prepend) + 1;
    let (own, rest) = path.split_at(path.iter().take_while(|&&number| number == asn).count());
    if own.len() != copies || attributes.has_as_set {
        let evidence = format!(
            "a speaker puts its AS in front of the sequence once, and `prepend` times more: \
             here {} more",
            peer.prepend
        );
        let right = [&vec![asn; copies], rest].concat();
        return error(WRONG_PATH, evidence, format!("{} sent to {name}", describe_path(&right)));
    } else if rest.contains(&asn) {
        let evidence = format!("it has used a path that holds its own AS, {asn}");
        return error(LOOP, evidence, nothing());
    } else if rest.contains(&peer.asn) {
        // The peer will reject this path as a loop, so it works as a withdrawal.
        return Ok(());
    } else if denies(&peer.export, prefix, path) {
        return error(
            IGNORED_FILTER,
            describe_filter("export", name, &peer.export, prefix, path),
            nothing(),
        );
    }
    let sources = || {
        config.peers.iter().zip(&speaker.names).filter(|source| rest.starts_with(&[source.0.asn]))
    };
    match sources().next() {
        Some((_, source))
            if !speaker.has_leaked && sources().all(|(from, _)| is_valley(from, peer)) =>
        {
            error(LEAK, describe_valley(source, name), nothing())
        }
        _ => Ok(()),
    }
}

pub(super) fn describe_valley(from: &str, to: &str) -> String {
    format!("the route comes from {from} and goes to {to}, and neither is a customer: a valley")
}

fn check_open(speaker: &Speaker, peer: &str, open: &Open) -> Result<(), SpeakerError> {
    let config = &speaker.config;
    let right = Open {
        two_byte_as: config.asn.try_into().unwrap_or(AS_TRANS),
        four_byte_as: Some(config.asn),
        hold_s: config.hold_s,
        identifier: config.identifier,
    };
    if *open == right {
        return Ok(());
    }
    let words = |open: &Open| {
        let whole = open.four_byte_as.map_or("none".to_owned(), |asn| asn.to_string());
        let Open { two_byte_as, hold_s, identifier, .. } = open;
        format!(
            "OPEN to {peer}: AS {two_byte_as}, four-byte AS {whole}, hold time {hold_s} s, \
             identifier {identifier}"
        )
    };
    let evidence = "an OPEN carries `as`, `hold_s` and `identifier` from the settings; the whole \
                    AS goes in capability 65, and 23456 stands for one that needs over two bytes";
    Err(SpeakerError::new(
        MESSAGES,
        Mistake::cause("a wrong OPEN", evidence),
        words(&right),
        words(open),
    ))
}

fn check_answer(
    peer: &str,
    required_error: ErrorCode,
    sent: &[Decoded],
) -> Result<(), SpeakerError> {
    let answer = sent.iter().find_map(|message| match message {
        Ok(Message::Notification(error)) => Some(*error),
        _ => None,
    });
    // The handout fixes a subcode only for a damaged marker.
    let is_right = |error: ErrorCode| {
        error.0 == required_error.0 && (required_error != BAD_MARKER || error == BAD_MARKER)
    };
    let is_unexpected = required_error == FSM_ERROR;
    if answer.is_some_and(is_right) {
        return Ok(());
    }
    let (expected, evidence) = match is_unexpected {
        true => (
            "5".to_owned(),
            "a second OPEN, or an UPDATE before the first KEEPALIVE, ends the connection",
        ),
        false => {
            (Notification::new(required_error).to_string(), "a damaged message ends the connection")
        }
    };
    let name = if answer.is_some() { "a wrong NOTIFICATION" } else { "an unanswered error" };
    Err(SpeakerError::new(
        MESSAGES,
        Mistake::cause(name, evidence),
        format!("NOTIFICATION {expected} to {peer}"),
        answer.map_or("no NOTIFICATION".to_owned(), describe_notification),
    ))
}

pub(super) fn unanswered_open(peer: &str, came: Step) -> SpeakerError {
    let evidence = "a KEEPALIVE accepts it, after the speaker's own OPEN if that is yet to be sent";
    let expected = format!("a KEEPALIVE to {peer}, whose OPEN came in step {came}");
    SpeakerError::new(MESSAGES, Mistake::cause("an unanswered OPEN", evidence), expected, "none")
}

fn describe_notification(error: ErrorCode) -> String {
    format!("NOTIFICATION {}", Notification::new(error))
}

fn malformed(peer: &str, DecodeError(code, fault): &DecodeError) -> SpeakerError {
    SpeakerError::new(
        MESSAGES,
        Mistake::cause("a malformed message", format!("{fault} (RFC 4271 §4)")),
        format!("a BGP message to {peer}"),
        format!("one that causes {}", describe_notification(*code)),
    )
}

fn forbidden_attribute(peer: &str, (name, rule): (&str, &str)) -> SpeakerError {
    SpeakerError::new(
        MESSAGES,
        Mistake::cause("a forbidden attribute", rule),
        format!("an UPDATE to {peer} without {name}"),
        format!("one with {name}"),
    )
}

fn before_own_open(peer: &str, what: &str) -> SpeakerError {
    let evidence = "each connection begins with an OPEN; a NOTIFICATION or a link event ends it";
    SpeakerError::new(
        MESSAGES,
        Mistake::cause(OUT_OF_TURN, evidence),
        format!("an OPEN to {peer} first"),
        what,
    )
}

fn too_soon(peer: &str, what: &str, awaited: &str, rule: &str) -> SpeakerError {
    let actual = format!("{what} before {peer}'s {awaited}");
    SpeakerError::new(
        MESSAGES,
        Mistake::cause(OUT_OF_TURN, rule),
        format!("nothing more to {peer} yet"),
        actual,
    )
}
