//! A run's log, and the header of each message that each router sent and received.

use std::collections::BTreeMap;
use std::{fmt, io};

use routelab_central::{Message, Observer, Outcome, State, StepRecord};
use routelab_protocol::wire::classic::{Header, kind};
use routelab_protocol::{RouterId, Step, link_state};
use routelab_scenario::Scenario;
use routelab_text::excerpt;

use crate::link_state::log::ClassicLog;
use crate::link_state::log::recorder::LogRecorder;
use crate::link_state::log::writer::Hop;

/// After this many messages, control messages are counted but not stored.
const KEPT_MESSAGES: u64 = 500_000;

pub(super) struct Transcript {
    recorder: LogRecorder,
    sent: BTreeMap<RouterId, Vec<MessageRecord>>,
    received: BTreeMap<RouterId, Vec<MessageRecord>>,
    /// The step in which each LSA's creator first sent it.
    made: BTreeMap<LsaId, Step>,
    /// How many messages other than data packets were delivered.
    pub control_messages: u64,
    /// Whether the run came to its end without a failure.
    pub is_complete: bool,
    /// Whether every message has the handout's format and a true creator. A router may use its own
    /// format.
    pub is_decodable: bool,
}

/// A message, as seen by its sender or by its receiver.
#[derive(Clone)]
pub(super) struct MessageRecord {
    /// When it was sent, or when it arrived.
    pub step: Step,
    /// The other router.
    pub peer: RouterId,
    pub content: Content,
    /// False if the message was addressed to a router that is not a neighbour.
    pub is_delivered: bool,
}

#[derive(Clone, PartialEq)]
pub(super) enum Content {
    Request,
    Lsa(LsaId),
    Reply(LsaId),
    Data(Hop),
    /// The start of a body that has none of the handout's formats.
    Other(Box<str>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LsaId {
    pub creator: RouterId,
    pub seq_no: i32,
}

impl Content {
    fn of(message: &Message, step: Step) -> Self {
        let Some(header) = link_state::header(&message.body, step, message.from, message.to) else {
            let start = message.body.as_bytes().iter().take(400).copied().collect::<Vec<_>>();
            return Self::Other(excerpt(&String::from_utf8_lossy(&start), 100).into());
        };
        let Header { time, creator, seq_no, sender, next_hop, .. } = header;
        let lsa = LsaId { creator: creator.cast_unsigned(), seq_no };
        match header.kind {
            kind::REQUEST => Self::Request,
            kind::LSA => Self::Lsa(lsa),
            kind::REPLY => Self::Reply(lsa),
            _ => Self::Data(Hop { time, creator, seq_no, sender, next_hop }),
        }
    }

    /// The LSA that it carries, flooded or as a reply.
    pub fn lsa(&self) -> Option<LsaId> {
        match *self {
            Self::Lsa(lsa) | Self::Reply(lsa) => Some(lsa),
            _ => None,
        }
    }
}

impl Transcript {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            recorder: LogRecorder::new(scenario),
            sent: BTreeMap::new(),
            received: BTreeMap::new(),
            made: BTreeMap::new(),
            control_messages: 0,
            is_complete: false,
            is_decodable: true,
        }
    }

    pub fn log(&self) -> &ClassicLog {
        &self.recorder.log
    }

    pub fn sent_by(&self, router: RouterId) -> &[MessageRecord] {
        self.sent.get(&router).map_or(&[], Vec::as_slice)
    }

    pub fn received_by(&self, router: RouterId) -> &[MessageRecord] {
        self.received.get(&router).map_or(&[], Vec::as_slice)
    }

    /// The step in which an LSA was created. Unlike its sequence number, this is the same in every
    /// correct run.
    pub fn made(&self, lsa: LsaId) -> Option<Step> {
        self.made.get(&lsa).copied()
    }

    /// The steps in which `creator` made its LSAs, in the order of their numbers.
    pub fn made_by(&self, creator: RouterId) -> impl Iterator<Item = Step> {
        let [first, last] = [i32::MIN, i32::MAX].map(|seq_no| LsaId { creator, seq_no });
        self.made.range(first..=last).map(|(_, &step)| step)
    }

    /// Whether `message` carries the LSA that `creator` created in step `made`.
    pub fn carries(&self, message: &MessageRecord, creator: RouterId, made: Step) -> bool {
        message
            .content
            .lsa()
            .is_some_and(|lsa| lsa.creator == creator && self.made(lsa) == Some(made))
    }

    /// Whether `router` sent `peer` a request, in `since` or later.
    pub fn has_asked(&self, router: RouterId, peer: RouterId, since: Step) -> bool {
        let sent = self.sent_by(router);
        let mut later = sent[sent.partition_point(|message| message.step < since)..].iter();
        later.any(|message| message.peer == peer && message.content == Content::Request)
    }

    fn record_sent(&mut self, message: &Message, step: Step) {
        let (content, is_delivered) = (Content::of(message, step), message.due.is_some());
        let is_data = matches!(content, Content::Data(_));
        self.control_messages += u64::from(is_delivered && !is_data);
        if !is_data && message.id >= KEPT_MESSAGES {
            self.is_decodable = false;
            return;
        }
        match content {
            Content::Lsa(lsa) if lsa.creator == message.from => {
                self.made.entry(lsa).or_insert(step);
            }
            _ => {}
        }
        let record = MessageRecord { step, peer: message.to, content, is_delivered };
        self.sent.entry(message.from).or_default().push(record);
    }

    fn record_received(&mut self, message: &Message, step: Step) {
        let content = Content::of(message, step - 1);
        self.is_decodable &= match content {
            Content::Lsa(lsa) | Content::Reply(lsa) => self.made.contains_key(&lsa),
            Content::Other(_) => false,
            Content::Request | Content::Data(_) => true,
        };
        let record = MessageRecord { step, peer: message.from, content, is_delivered: true };
        self.received.entry(message.to).or_default().push(record);
    }
}

impl Observer for Transcript {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        for turn in &record.turns {
            for message in turn.inbox.iter().filter(|message| message.id < KEPT_MESSAGES) {
                self.record_received(message, record.step);
            }
            turn.sent.iter().for_each(|message| self.record_sent(message, record.step));
        }
        self.recorder.step(record, state)
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.is_complete = outcome.failure.is_none();
        Ok(())
    }
}

impl fmt::Display for LsaId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "LSA {} of router {}", self.seq_no, self.creator.cast_signed())
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Request => f.write_str("a request for its database"),
            Self::Lsa(lsa) => lsa.fmt(f),
            Self::Reply(lsa) => write!(f, "a reply with {lsa}"),
            Self::Data(hop) => write!(f, "packet {} of router {}", hop.seq_no, hop.creator),
            Self::Other(start) => f.write_str(start),
        }
    }
}
