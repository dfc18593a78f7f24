//! One speaker's side of one peering, rebuilt from its events, its inbox and what it sends.

use std::collections::{BTreeMap, HashMap};

use routelab_central::Turn;
use routelab_protocol::bgp::{Message, Notification, Update};
use routelab_protocol::{Event, Prefix, Step};

use super::Slip;
use super::system::{Path, System};

pub(super) type Decoded = Result<Message, Notification>;

/// All that passed over one link in one turn.
#[derive(Default)]
pub(super) struct Exchange {
    /// Whether the link is up, if the speaker was told.
    pub link_news: Option<bool>,
    pub inbox: Vec<Decoded>,
    pub sent: Vec<Decoded>,
}

/// Sorts a turn by the places of the system's peers.
pub(super) fn exchanges(system: &System, turn: &Turn) -> BTreeMap<usize, Exchange> {
    let mut all = BTreeMap::<usize, Exchange>::new();
    for event in &turn.events {
        let (link, is_up) = match event {
            Event::LinkUp(way) => (way.link, true),
            Event::LinkDown { link, .. } => (*link, false),
            _ => continue,
        };
        if let Some(place) = system.peer_on(link) {
            all.entry(place).or_default().link_news = Some(is_up);
        }
    }
    let read = |mail: &routelab_central::Message| {
        Some((system.peer_on(mail.link?)?, Message::decode(mail.body.as_bytes())))
    };
    for (place, message) in turn.inbox.iter().filter_map(read) {
        all.entry(place).or_default().inbox.push(message);
    }
    for (place, message) in turn.sent.iter().filter_map(read) {
        all.entry(place).or_default().sent.push(message);
    }
    all
}

#[derive(Default)]
pub(super) struct Peering {
    /// The peer's place in the system's settings.
    pub place: usize,
    pub link_is_up: bool,
    /// Whether the speaker has sent an OPEN since the last connection ended.
    pub has_opened: bool,
    /// When it last did, or when that connection ended.
    pub waiting_since: Step,
    pub connection: Option<Connection>,
    /// The last step in which routes came or went.
    pub last_news: Step,
}

/// Begins with the peer's OPEN.
#[derive(Default)]
pub(super) struct Connection {
    pub began: Step,
    /// The hold time that the peer offered, in seconds.
    pub offer: u16,
    /// Whether the speaker has accepted the peer's OPEN by a KEEPALIVE.
    pub is_answered: bool,
    /// Whether the peer has.
    pub is_established: bool,
    pub last_heard: Step,
    pub last_spoke: Step,
    /// The speaker's last KEEPALIVE, other than its answer to the OPEN.
    pub last_keepalive: Option<Step>,
    /// The Adj-RIB-In.
    pub heard: HashMap<Prefix, Path>,
    /// Whether the peer has put several prefixes in one UPDATE.
    pub has_batched: bool,
    /// The Adj-RIB-Out.
    pub told: HashMap<Prefix, Path>,
}

/// What one turn's inbox allows and asks of the speaker.
#[derive(Default)]
pub(super) struct Occasion {
    /// A connection ended part of the way through, so what was sent may belong to that one.
    pub is_muddled: bool,
    pub has_damage: bool,
    /// The error that must be answered by a NOTIFICATION.
    pub owed: Option<(u8, u8)>,
    /// When the peer's earlier OPEN came, if the peer has sent another because it got no answer.
    pub ignored_open: Option<Step>,
    /// A speaker may look at its timers before its mail.
    pub last_heard_before: Option<Step>,
}

impl Peering {
    pub fn all_of(system: &System) -> Vec<Self> {
        (0..system.config.peers.len()).map(|place| Self { place, ..Self::default() }).collect()
    }

    pub fn established(&self) -> Option<&Connection> {
        self.connection.as_ref().filter(|it| it.is_established)
    }

    pub fn follow(&mut self, system: &System, exchange: &Exchange, now: Step) -> Vec<Slip> {
        if let Some(is_up) = exchange.link_news {
            self.link_is_up = is_up;
            self.close(now);
        }
        let last_heard_before = self.connection.as_ref().map(|it| it.last_heard);
        let mut occasion = Occasion { last_heard_before, ..Occasion::default() };
        exchange.inbox.iter().for_each(|message| self.receive(message, &mut occasion, now));
        self.check_sent(system, exchange, &occasion, now)
    }

    pub fn close(&mut self, now: Step) {
        (self.connection, self.has_opened) = (None, false);
        (self.waiting_since, self.last_news) = (now, now);
    }

    fn receive(&mut self, message: &Decoded, occasion: &mut Occasion, now: Step) {
        occasion.has_damage |= message.is_err();
        let error = match (&mut self.connection, message) {
            (None, Ok(Message::Open(open))) => {
                let (began, last_heard, last_spoke, offer) = (now, now, now, open.hold_s);
                self.connection =
                    Some(Connection { began, last_heard, last_spoke, offer, ..Default::default() });
                return;
            }
            (None, Ok(Message::Notification(_))) if self.has_opened => None,
            (None, _) => return,
            (Some(connection), Ok(Message::Keepalive)) => {
                if !std::mem::replace(&mut connection.is_established, true) {
                    self.last_news = now;
                }
                connection.last_heard = now;
                return;
            }
            (Some(connection), Ok(Message::Update(update))) if connection.is_established => {
                (connection.last_heard, self.last_news) = (now, now);
                connection.has_batched |= update.announced.len() + update.withdrawn.len() > 1;
                return apply(update, &mut connection.heard);
            }
            (Some(_), Ok(Message::Notification(_))) => None,
            (Some(connection), Ok(Message::Open(_)))
                if !connection.is_answered && connection.began < now =>
            {
                occasion.ignored_open = Some(connection.began);
                Some(Notification::UNEXPECTED)
            }
            (Some(_), Ok(_)) => Some(Notification::UNEXPECTED),
            (Some(_), Err(error)) => Some(error.error()),
        };
        // Of a second connection within one turn nothing is asked.
        if !std::mem::replace(&mut occasion.is_muddled, true) {
            occasion.owed = error;
        }
        self.close(now);
    }
}

pub(super) fn apply(update: &Update, rib: &mut HashMap<Prefix, Path>) {
    update.withdrawn.iter().for_each(|prefix| drop(rib.remove(prefix)));
    if let Some(attributes) = &update.attributes {
        let path = Path::from(attributes.as_path.numbers());
        rib.extend(update.announced.iter().map(|&prefix| (prefix, path.clone())));
    }
}
