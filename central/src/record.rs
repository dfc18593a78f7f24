//! The stream of records that the engine emits: one for each step in which something happened.

use std::fmt;
use std::sync::Arc;

use routelab_protocol::label_switching::Switching;
use routelab_protocol::{
    Body, Dest, Event, Incoming, LinkId, Route, RouterId, Step, StepInput, Table,
};
use routelab_scenario::{Change, Expectation};
use routelab_traffic::Report;
use serde::{Deserialize, Serialize};

/// Everything that happened in one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StepRecord {
    /// The step.
    pub step: Step,
    /// A description of each scenario event in this step.
    pub event_texts: Vec<String>,
    /// The changes that those events made to the network.
    pub changes: Vec<Change>,
    /// The routers that were called, by ascending id.
    pub turns: Vec<Turn>,
    /// The ids of the messages in flight that a failure destroyed.
    pub lost: Vec<u64>,
    /// The rules that routers broke in this step.
    pub violations: Vec<Violation>,
    /// Routers whose table of this step is not known, because the run failed first.
    pub unreported: Vec<RouterId>,
    /// Whether convergence was detected in this step.
    pub converged: bool,
    /// What the scenario expects to hold at the end of this step.
    pub expectations: Vec<Expectation>,
    /// The traffic measures of the periods that ended in this step. After the last period comes a
    /// report for the whole run.
    pub measures: Vec<Report>,
}

impl StepRecord {
    /// `router`'s turn, if it was called.
    pub fn turn(&self, router: RouterId) -> Option<&Turn> {
        self.turns.binary_search_by_key(&router, |turn| turn.router).ok().map(|at| &self.turns[at])
    }

    /// The routers that stop or start in this step, and so lose all their state.
    pub fn reset_routers(&self) -> impl Iterator<Item = RouterId> {
        self.changes.iter().filter_map(|change| match *change {
            Change::Router { router, .. } => Some(router),
            _ => None,
        })
    }

    /// Every message sent in this step, delivered or not.
    pub fn sent(&self) -> impl Iterator<Item = &Message> {
        self.turns.iter().flat_map(|turn| &turn.sent)
    }
}

/// One call of one router: its input and its output.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Turn {
    /// The router that was called.
    pub router: RouterId,
    /// The messages that the router received, in order of delivery.
    pub inbox: Vec<Message>,
    /// The events that the router received.
    pub events: Vec<Event>,
    /// The event file's line behind `events`, which the classic wire passes on as text.
    pub event_line: Option<String>,
    /// The messages that the router sent. A message to a whole segment appears once for each
    /// receiver.
    pub sent: Vec<Message>,
    /// Routes that are new or changed, by destination.
    pub updated: Vec<Route>,
    /// The destinations that were removed from the routing table.
    pub withdrawn: Vec<Dest>,
    /// The complete label tables, if they changed.
    pub label_tables: Option<Arc<Switching>>,
    /// The step in which the router asked to be called again.
    pub wake: Option<Step>,
    /// The debugging tables that the router reported.
    pub tables: Vec<Table>,
    /// The router's debugging output, if the run is traced.
    pub output: String,
}

impl Turn {
    /// The frame that the router was given.
    pub fn input(&self, step: Step) -> StepInput {
        let incoming = |message: &Message| Incoming {
            from: message.from,
            link: message.link,
            body: message.body.clone(),
        };
        StepInput {
            step,
            inbox: self.inbox.iter().map(incoming).collect(),
            events: self.events.clone(),
        }
    }

    /// Whether the routing table changed.
    pub fn changed_routes(&self) -> bool {
        !(self.updated.is_empty() && self.withdrawn.is_empty())
    }

    /// Whether the routing table or the label tables changed.
    pub fn changed_tables(&self) -> bool {
        self.changed_routes() || self.label_tables.is_some()
    }
}

/// A message from one router to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// The message's index among all the messages of the run.
    pub id: u64,
    /// The sender.
    pub from: RouterId,
    /// The receiver.
    pub to: RouterId,
    /// The link, or `None` if the two routers share no link.
    pub link: Option<LinkId>,
    /// The step in which the message arrives, or `None` if it was dropped or refused when it was
    /// sent.
    pub due: Option<Step>,
    /// The content.
    pub body: Body,
    /// Whether the message is corrupted in transit.
    pub corrupted: bool,
}

impl Message {
    /// The message as its receiver gets it. Corruption inverts the first byte of a binary body, and
    /// replaces a JSON body with `null`.
    pub fn as_delivered(&self) -> Self {
        let body = match &self.body {
            body if !self.corrupted => body.clone(),
            Body::Bytes(bytes) => (0..)
                .zip(&**bytes)
                .map(|(at, &byte)| if at == 0 { !byte } else { byte })
                .collect::<Vec<_>>()
                .into(),
            Body::Json(_) => Body::default(),
        };
        Self { body, ..*self }
    }
}

/// A broken rule that causes a warning but does not end the run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    /// The step in which the rule was broken.
    pub step: Step,
    /// The router that broke the rule.
    pub router: RouterId,
    /// The rule that was broken.
    #[serde(flatten)]
    pub kind: ViolationKind,
}

/// The kinds of [`Violation`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum ViolationKind {
    /// A message to a router that is not a neighbour.
    NotNeighbour {
        /// The id of the receiver. It may be negative on the classic wire.
        target: i32,
        /// Whether the message was delivered anyway, because of `--relay-any`.
        delivered: bool,
    },
    /// A message on a link that the router is not on, or with no address at all.
    NoSuchLink {
        /// The link given in the message.
        link: Option<LinkId>,
    },
    /// An unknown field in a JSON answer.
    UnknownField {
        /// The field's name.
        field: String,
    },
    /// A table on the classic wire whose `time` is not the current step.
    WrongClock {
        /// The value of `time`.
        time: i32,
    },
}

impl fmt::Display for ViolationKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotNeighbour { target, delivered } => {
                let result = if *delivered { "relayed anyway" } else { "not delivered" };
                write!(f, "sent a message to {target}, which is not its neighbour; {result}")
            }
            Self::NoSuchLink { link: Some(link) } => {
                write!(f, "sent a message on link {link}, which it is not on; not delivered")
            }
            Self::NoSuchLink { link: None } => {
                f.write_str("sent a message with neither \"to\" nor \"link\"; not delivered")
            }
            Self::UnknownField { field } => {
                write!(
                    f,
                    "answered with a field {:?}, which means nothing",
                    routelab_text::excerpt(field, 40)
                )?;
                let fields = routelab_protocol::StepOutput::FIELDS.iter().copied();
                routelab_text::closest(field, fields)
                    .map_or(Ok(()), |similar| write!(f, "; try {similar:?}"))
            }
            Self::WrongClock { time } => {
                write!(f, "its clock said {time} in its table of this step")
            }
        }
    }
}
