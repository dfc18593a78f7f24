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
    /// The scenario's events, in words.
    pub event_texts: Vec<String>,
    /// What those did to the true network.
    pub changes: Vec<Change>,
    /// The routers that were called, by ascending id.
    pub turns: Vec<Turn>,
    /// The ids of the messages in flight that a failure destroyed.
    pub lost: Vec<u64>,
    /// What routers did that they should not have.
    pub violations: Vec<Violation>,
    /// Routers whose table of this step is not known, because the run failed first.
    pub unreported: Vec<RouterId>,
    /// Whether the routers have just been found to have settled.
    pub converged: bool,
    /// What the scenario expects to hold at the end of this step.
    pub expectations: Vec<Expectation>,
    /// The measures of the periods of traffic that have just ended; after the last, of the run.
    pub measures: Vec<Report>,
}

impl StepRecord {
    /// `router`'s turn, if it was called.
    pub fn turn(&self, router: RouterId) -> Option<&Turn> {
        self.turns.binary_search_by_key(&router, |turn| turn.router).ok().map(|at| &self.turns[at])
    }

    /// The routers that stop or start in this step, and so forget all that they knew.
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

/// One call of one router.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Turn {
    /// Who was called.
    pub router: RouterId,
    /// Its mail, in the order given to it.
    pub inbox: Vec<Message>,
    /// What it was told.
    pub events: Vec<Event>,
    /// The event file's line behind `events`, which the classic wire passes on as text.
    pub event_line: Option<String>,
    /// What it sent. A message to a whole segment stands once for each receiver.
    pub sent: Vec<Message>,
    /// Routes that are new or changed, by destination.
    pub updated: Vec<Route>,
    /// Destinations that left its table.
    pub withdrawn: Vec<Dest>,
    /// Its label tables in full, if they changed.
    pub label_tables: Option<Arc<Switching>>,
    /// When it asked to be called.
    pub wake: Option<Step>,
    /// The tables of its own that it showed.
    pub tables: Vec<Table>,
    /// Its debugging output, if the run is traced.
    pub output: String,
}

impl Turn {
    /// The frame that the router was given.
    pub fn input(&self, step: Step) -> StepInput {
        let incoming =
            |mail: &Message| Incoming { from: mail.from, link: mail.link, body: mail.body.clone() };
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

/// A message from one router to one other.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// Its place among all the run's messages, from 0.
    pub id: u64,
    /// The sender.
    pub from: RouterId,
    /// The receiver.
    pub to: RouterId,
    /// The link; none if the two have none in common.
    pub link: Option<LinkId>,
    /// The step in which it is to arrive; none if it was lost or refused at once.
    pub due: Option<Step>,
    /// What it says.
    pub body: Body,
    /// Whether it is damaged on the way.
    pub corrupted: bool,
}

impl Message {
    /// The message as its receiver gets it. Damage inverts a packet's first byte, and leaves `null` of JSON.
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

/// A breach of the contract that is worth a warning but does not end the run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    /// When.
    pub step: Step,
    /// Who.
    pub router: RouterId,
    /// What.
    #[serde(flatten)]
    pub kind: ViolationKind,
}

/// The kinds of [`Violation`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum ViolationKind {
    /// A message to a router that is no neighbour.
    NotNeighbour {
        /// The id that it named, which may be negative.
        target: i32,
        /// Whether `--relay-any` delivered it all the same.
        delivered: bool,
    },
    /// A message on a link that the router is not on, or with no address at all.
    NoSuchLink {
        /// The link that it named.
        link: Option<LinkId>,
    },
    /// A field of a JSON answer that means nothing.
    UnknownField {
        /// Its name.
        field: String,
    },
    /// A classic table that carries another step than the present one.
    WrongClock {
        /// The step that it carried.
        time: i32,
    },
}

impl fmt::Display for ViolationKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotNeighbour { target, delivered } => {
                let fate = if *delivered { "relayed all the same" } else { "not delivered" };
                write!(f, "sent a message to {target}, which is not its neighbour; {fate}")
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
