//! One speaker's side of one BGP session, reconstructed from its events and its messages.

use std::collections::{BTreeMap, HashMap};

use routelab_central::Turn;
use routelab_protocol::{Event, Prefix, Step};

use super::SpeakerError;
use super::decoder::{self, DecodeError, ErrorCode, FSM_ERROR, Message, Update};
use super::speaker::{Path, Speaker};

pub(super) type Decoded = Result<Message, DecodeError>;

/// The event and the messages of one link in one turn.
#[derive(Default)]
pub(super) struct Exchange {
    /// The link's new state, if the speaker got a link event.
    pub link_event: Option<bool>,
    /// Whether the speaker got an event or changed its table in this turn.
    pub has_reason_to_advertise: bool,
    pub inbox: Vec<Decoded>,
    pub sent: Vec<Decoded>,
}

/// Groups a turn's events and messages by the index of the peer.
pub(super) fn exchanges(speaker: &Speaker, turn: &Turn) -> BTreeMap<usize, Exchange> {
    let mut all = BTreeMap::<usize, Exchange>::new();
    for event in &turn.events {
        let (link, is_up) = match event {
            Event::LinkUp(adjacency) => (adjacency.link, true),
            Event::LinkDown { link, .. } => (*link, false),
            _ => continue,
        };
        if let Some(index) = speaker.peer_on(link) {
            all.entry(index).or_default().link_event = Some(is_up);
        }
    }
    let read = |message: &routelab_central::Message| {
        Some((speaker.peer_on(message.link?)?, decoder::read(message.body.as_bytes())))
    };
    for (index, message) in turn.inbox.iter().filter_map(read) {
        all.entry(index).or_default().inbox.push(message);
    }
    for (index, message) in turn.sent.iter().filter_map(read) {
        all.entry(index).or_default().sent.push(message);
    }
    for exchange in all.values_mut() {
        exchange.has_reason_to_advertise = turn.changed_routes() || !turn.events.is_empty();
    }
    all
}

#[derive(Default)]
pub(super) struct Session {
    /// The peer's index in the speaker's config.
    pub index: usize,
    pub link_is_up: bool,
    /// Whether the speaker got `link_down`, and has had no sign of a repair since.
    pub link_has_failed: bool,
    /// Whether the speaker has sent an OPEN since the last connection ended.
    pub has_opened: bool,
    /// When the speaker last sent an OPEN, or when the last connection ended.
    pub waiting_since: Step,
    pub connection: Option<Connection>,
    /// The last step in which routes were received or lost.
    pub last_route_change: Step,
}

/// The state of a connection, which starts when the peer's OPEN arrives.
#[derive(Default)]
pub(super) struct Connection {
    pub began: Step,
    /// The hold time that the peer offered, in seconds.
    pub offer: u16,
    /// Whether the speaker has accepted the peer's OPEN with a KEEPALIVE.
    pub is_answered: bool,
    /// Whether the peer has accepted the speaker's OPEN with a KEEPALIVE.
    pub is_established: bool,
    pub last_received: Step,
    pub last_sent: Step,
    /// The speaker's last KEEPALIVE, other than its answer to the OPEN.
    pub last_keepalive: Option<Step>,
    /// The Adj-RIB-In: the routes received from the peer.
    pub adj_rib_in: HashMap<Prefix, Path>,
    /// Whether the peer has put several prefixes in one UPDATE.
    pub has_batched: bool,
    /// In how many turns in a row the speaker has sent only UPDATEs that changed nothing.
    pub idle_update_turns: u32,
    /// The Adj-RIB-Out: the routes advertised to the peer.
    pub adj_rib_out: HashMap<Prefix, Path>,
}

/// What the messages received in one turn allow or require the speaker to send.
#[derive(Default)]
pub(super) struct InboxSummary {
    /// Whether a connection ended during the turn. The messages sent may then belong to the old
    /// connection or to the new one.
    pub connection_was_reset: bool,
    /// Whether a link event ended the session in this turn.
    pub ended_by_event: bool,
    pub has_malformed: bool,
    /// The error that must be answered by a NOTIFICATION.
    pub required_error: Option<ErrorCode>,
    /// When the peer's earlier OPEN came, if the peer has sent another because it got no answer.
    pub ignored_open: Option<Step>,
    /// When the peer was last heard before this turn. A speaker may check its timers before it
    /// reads its inbox.
    pub last_received_before: Option<Step>,
}

impl Session {
    pub fn all_of(speaker: &Speaker) -> Vec<Self> {
        (0..speaker.config.peers.len()).map(|index| Self { index, ..Self::default() }).collect()
    }

    pub fn established(&self) -> Option<&Connection> {
        self.connection.as_ref().filter(|connection| connection.is_established)
    }

    pub fn follow(
        &mut self,
        speaker: &Speaker,
        exchange: &Exchange,
        now: Step,
    ) -> Vec<SpeakerError> {
        let was_active = self.link_is_up;
        if let Some(is_up) = exchange.link_event {
            (self.link_is_up, self.link_has_failed) = (is_up, !is_up);
            self.close(now);
        }
        self.link_has_failed &= exchange.inbox.is_empty();
        let last_received_before =
            self.connection.as_ref().map(|connection| connection.last_received);
        let mut inbox = InboxSummary {
            last_received_before,
            ended_by_event: was_active && exchange.link_event.is_some(),
            ..InboxSummary::default()
        };
        exchange.inbox.iter().for_each(|message| self.receive(message, &mut inbox, now));
        self.check_sent(speaker, exchange, &inbox, now)
    }

    pub fn close(&mut self, now: Step) {
        (self.connection, self.has_opened) = (None, false);
        (self.waiting_since, self.last_route_change) = (now, now);
    }

    fn receive(&mut self, message: &Decoded, inbox: &mut InboxSummary, now: Step) {
        inbox.has_malformed |= message.is_err();
        let error = match (&mut self.connection, message) {
            (None, Ok(Message::Open(open))) => {
                let (began, last_received, last_sent, offer) = (now, now, now, open.hold_s);
                self.connection = Some(Connection {
                    began,
                    last_received,
                    last_sent,
                    offer,
                    ..Default::default()
                });
                return;
            }
            (None, Ok(Message::Notification(_))) if self.has_opened => None,
            (None, _) => return,
            (Some(connection), Ok(Message::Keepalive)) => {
                if !std::mem::replace(&mut connection.is_established, true) {
                    self.last_route_change = now;
                }
                connection.last_received = now;
                return;
            }
            (Some(connection), Ok(Message::Update(update))) if connection.is_established => {
                (connection.last_received, self.last_route_change) = (now, now);
                connection.has_batched |= update.announced.len() + update.withdrawn.len() > 1;
                apply(update, &mut connection.adj_rib_in);
                return;
            }
            (Some(_), Ok(Message::Notification(_))) => None,
            (Some(connection), Ok(Message::Open(_)))
                if !connection.is_answered && connection.began < now =>
            {
                inbox.ignored_open = Some(connection.began);
                Some(FSM_ERROR)
            }
            (Some(_), Ok(_)) => Some(FSM_ERROR),
            (Some(_), Err(error)) => Some(error.0),
        };
        // Only the first connection in a turn can require a NOTIFICATION.
        if !std::mem::replace(&mut inbox.connection_was_reset, true) {
            inbox.required_error = error;
        }
        self.close(now);
    }
}

/// Applies `update` to `rib`. Returns whether that changed anything.
pub(super) fn apply(update: &Update, rib: &mut HashMap<Prefix, Path>) -> bool {
    let mut changed = false;
    for prefix in &update.withdrawn {
        changed |= rib.remove(prefix).is_some();
    }
    if let Some(attributes) = &update.attributes {
        let path = Path::from(&attributes.path[..]);
        for &prefix in &update.announced {
            changed |= rib.insert(prefix, path.clone()).as_ref() != Some(&path);
        }
    }
    changed
}
