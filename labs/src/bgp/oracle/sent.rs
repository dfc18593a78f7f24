//! Judges each message in the step in which it is sent.

use routelab_judge::explanation::Mistake;
use routelab_protocol::Step;
use routelab_protocol::bgp::{Attributes, Message, Notification, Open, Update};

use super::peering::{self, Decoded, Exchange, Occasion, Peering};
use super::system::{System, denies, filter_words, is_valley, path_state};
use super::{MESSAGES, ROUTES, Slip};

const OUT_OF_TURN: &str = "a message out of turn";
pub(super) const WRONG_PATH: &str = "a wrong AS path";
pub(super) const LEAK: &str = "a route leak";
pub(super) const LOOP: &str = "a path with a loop";
pub(super) const IGNORED_FILTER: &str = "an ignored filter";

impl Peering {
    pub(super) fn check_sent(
        &mut self,
        system: &System,
        exchange: &Exchange,
        occasion: &Occasion,
        now: Step,
    ) -> Vec<Slip> {
        let (peer, mut slips) = (&system.names[self.place], Vec::new());
        let is_open = |message: &Decoded| matches!(message, Ok(Message::Open(_)));
        for (at, message) in exchange.sent.iter().enumerate() {
            match message {
                Err(error) => slips.push(malformed(peer, error)),
                Ok(Message::Open(open)) => {
                    slips.extend(check_open(system, peer, open).err());
                    if !occasion.is_muddled && exchange.link_news.is_none() {
                        slips.extend(self.check_time_of_open(system, now).err());
                    }
                    self.has_opened |= !occasion.is_muddled || self.connection.is_some();
                    self.waiting_since = now;
                }
                Ok(Message::Notification(error)) => {
                    slips.extend(self.check_notification(system, error, occasion, now).err());
                    // It may have ended the connection before the one that this inbox began.
                    let is_new = self.connection.as_ref().is_some_and(|it| it.began == now);
                    if !(is_new && exchange.sent[at..].iter().any(is_open)) {
                        self.close(now);
                    }
                }
                Ok(Message::Keepalive) => {
                    slips.extend(self.check_keepalive(system, occasion, now).err());
                    self.note_keepalive(occasion, now);
                }
                Ok(Message::Update(update)) => {
                    slips.extend(self.note_update(system, update, occasion, now))
                }
            }
        }
        let unanswered =
            occasion.owed.and_then(|owed| check_answer(peer, owed, &exchange.sent).err());
        slips
            .extend(unanswered.map(|slip| {
                occasion.ignored_open.map_or(slip, |came| unanswered_open(peer, came))
            }));
        slips
    }

    fn check_notification(
        &self,
        system: &System,
        error: &Notification,
        occasion: &Occasion,
        now: Step,
    ) -> Result<(), Slip> {
        let Some(connection) = &self.connection else { return Ok(()) };
        if occasion.is_muddled || occasion.has_damage {
            return Ok(());
        } else if error.code == Notification::HOLD_TIMER_EXPIRED.0 {
            return self.check_expiry(system, connection, occasion.last_heard_before, now);
        }
        let peer = &system.names[self.place];
        let evidence = format!("all that {peer} has sent on this connection is in order");
        Err(Slip::new(
            MESSAGES,
            Mistake::cause("a needless NOTIFICATION", evidence),
            format!("the peering with {peer} goes on"),
            format!("NOTIFICATION {error}"),
        ))
    }

    fn check_keepalive(&self, system: &System, occasion: &Occasion, now: Step) -> Result<(), Slip> {
        let peer = &system.names[self.place];
        match &self.connection {
            _ if occasion.is_muddled => Ok(()),
            _ if !self.has_opened => Err(before_own_open(peer, "a KEEPALIVE")),
            None => {
                let rule = "the first KEEPALIVE accepts the peer's OPEN, so it waits for that";
                Err(too_soon(peer, "a KEEPALIVE", "OPEN", rule))
            }
            Some(connection) => self.check_pace(system, connection, now),
        }
    }

    fn note_keepalive(&mut self, occasion: &Occasion, now: Step) {
        if let Some(connection) = self.connection.as_mut().filter(|_| self.has_opened) {
            let is_periodic = std::mem::replace(&mut connection.is_answered, true);
            connection.last_keepalive = (is_periodic && !occasion.is_muddled).then_some(now);
            connection.last_spoke = now;
        }
    }

    fn note_update(
        &mut self,
        system: &System,
        update: &Update,
        occasion: &Occasion,
        now: Step,
    ) -> Vec<Slip> {
        let peer = &system.names[self.place];
        match self.connection.as_mut().filter(|it| it.is_established && it.is_answered) {
            Some(connection) => {
                peering::apply(update, &mut connection.told);
                connection.last_spoke = now;
            }
            None if occasion.is_muddled => return Vec::new(),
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
            Some(check_route(system, self.place, prefix, attributes).err()?.about(prefix))
        });
        let wrong_hop =
            check_next_hop(system, self.place, attributes).err().map(|slip| slip.about(first));
        wrong_route.into_iter().chain(wrong_hop).collect()
    }
}

fn check_next_hop(system: &System, to: usize, attributes: &Attributes) -> Result<(), Slip> {
    let (own, name) = (system.config.peers[to].local_address, &system.names[to]);
    if attributes.next_hop == own {
        return Ok(());
    }
    let mistake =
        Mistake::cause("a wrong NEXT_HOP", "NEXT_HOP is the sender's `local_address` on the link");
    let [right, wrong] = [own, attributes.next_hop].map(|hop| format!("next hop {hop} for {name}"));
    Err(Slip::new(MESSAGES, mistake, right, wrong))
}

/// What is wrong with a route whatever the speaker has heard.
fn check_route(
    system: &System,
    to: usize,
    prefix: routelab_protocol::Prefix,
    attributes: &Attributes,
) -> Result<(), Slip> {
    let (config, name, path) = (&system.config, &system.names[to], attributes.as_path.numbers());
    let (peer, asn) = (&config.peers[to], config.asn);
    let slip = |mistake, evidence: String, expected: String| {
        let actual = format!("{} sent to {name}", path_state(path));
        Err(Slip::new(ROUTES, Mistake::cause(mistake, evidence), expected, actual))
    };
    let nothing = || format!("no such route sent to {name}");
    let copies = usize::from(peer.prepend) + 1;
    let (own, rest) = path.split_at(path.iter().take_while(|&&it| it == asn).count());
    if own.len() != copies || attributes.as_path.length() != path.len() {
        let evidence = format!(
            "a speaker puts its AS in front of the sequence once, and `prepend` times more: \
             here {} more",
            peer.prepend
        );
        let right = [&vec![asn; copies], rest].concat();
        return slip(WRONG_PATH, evidence, format!("{} sent to {name}", path_state(&right)));
    } else if rest.contains(&asn) {
        let evidence = format!("it has used a path that holds its own AS, {asn}");
        return slip(LOOP, evidence, nothing());
    } else if rest.contains(&peer.asn) {
        // The peer will refuse it, so it does as well as a withdrawal.
        return Ok(());
    } else if denies(&peer.export, prefix, path) {
        return slip(
            IGNORED_FILTER,
            filter_words("export", name, &peer.export, prefix, path),
            nothing(),
        );
    }
    let sources =
        || config.peers.iter().zip(&system.names).filter(|it| rest.starts_with(&[it.0.asn]));
    match sources().next() {
        Some((_, source))
            if !system.has_leaked && sources().all(|(from, _)| is_valley(from, peer)) =>
        {
            slip(LEAK, valley_words(source, name), nothing())
        }
        _ => Ok(()),
    }
}

pub(super) fn valley_words(from: &str, to: &str) -> String {
    format!("the route comes from {from} and goes to {to}, and neither is a customer: a valley")
}

fn check_open(system: &System, peer: &str, open: &Open) -> Result<(), Slip> {
    let right = Open::new(system.config.asn, system.config.hold_s, system.config.identifier);
    let fields = |it: &Open| (it.two_byte_as, it.four_byte_as(), it.hold_s, it.identifier);
    if fields(open) == fields(&right) {
        return Ok(());
    }
    let words = |it: &Open| {
        let whole = it.four_byte_as().map_or("none".to_owned(), |asn| asn.to_string());
        let Open { two_byte_as, hold_s, identifier, .. } = it;
        format!(
            "OPEN to {peer}: AS {two_byte_as}, four-byte AS {whole}, hold time {hold_s} s, \
             identifier {identifier}"
        )
    };
    let evidence = "an OPEN carries `as`, `hold_s` and `identifier` from the settings; the whole \
                    AS goes in capability 65, and 23456 stands for one that needs over two bytes";
    Err(Slip::new(MESSAGES, Mistake::cause("a wrong OPEN", evidence), words(&right), words(open)))
}

fn check_answer(peer: &str, owed: (u8, u8), sent: &[Decoded]) -> Result<(), Slip> {
    let answer = sent.iter().find_map(|message| match message {
        Ok(Message::Notification(error)) => Some(error),
        _ => None,
    });
    let is_unexpected = owed == Notification::UNEXPECTED;
    if answer.is_some_and(|it| is_unexpected || it.error() == owed) {
        return Ok(());
    }
    let (expected, evidence) = match is_unexpected {
        true => (
            "5".to_owned(),
            "a second OPEN, or an UPDATE before the first KEEPALIVE, ends the connection",
        ),
        false => (Notification::new(owed).to_string(), "a damaged message ends the connection"),
    };
    let name = if answer.is_some() { "a wrong NOTIFICATION" } else { "an unanswered error" };
    Err(Slip::new(
        MESSAGES,
        Mistake::cause(name, evidence),
        format!("NOTIFICATION {expected} to {peer}"),
        answer.map_or("no NOTIFICATION".to_owned(), |it| format!("NOTIFICATION {it}")),
    ))
}

pub(super) fn unanswered_open(peer: &str, came: Step) -> Slip {
    let evidence = "a KEEPALIVE accepts it, after the speaker's own OPEN if that is yet to be sent";
    let expected = format!("a KEEPALIVE to {peer}, whose OPEN came in step {came}");
    Slip::new(MESSAGES, Mistake::cause("an unanswered OPEN", evidence), expected, "none")
}

fn malformed(peer: &str, error: &Notification) -> Slip {
    let evidence = "each body is the bytes of exactly one message, as RFC 4271 §4 lays them out, \
                    with four bytes for each AS in a path";
    Slip::new(
        MESSAGES,
        Mistake::cause("a malformed message", evidence),
        format!("a BGP message to {peer}"),
        format!("one that earns NOTIFICATION {error}"),
    )
}

fn before_own_open(peer: &str, what: &str) -> Slip {
    let evidence = "each connection begins with an OPEN; a NOTIFICATION or a link event ends it";
    Slip::new(
        MESSAGES,
        Mistake::cause(OUT_OF_TURN, evidence),
        format!("an OPEN to {peer} first"),
        what,
    )
}

fn too_soon(peer: &str, what: &str, awaited: &str, rule: &str) -> Slip {
    let actual = format!("{what} before {peer}'s {awaited}");
    Slip::new(
        MESSAGES,
        Mistake::cause(OUT_OF_TURN, rule),
        format!("nothing more to {peer} yet"),
        actual,
    )
}
