//! The frames that the central process and a router exchange.

use bincode::{Decode, Encode};
use serde::{Deserialize, Serialize};

use crate::body::Body;
use crate::ids::{self, Cost, LinkId, RouterId, Step};
use crate::mpls::Switching;
use crate::route::{Dest, Route};
use crate::settings::Settings;

/// The first frame that a router receives. The router answers with an empty [`StepOutput`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Encode, Decode)]
pub struct Hello {
    /// The version of the frame format. See [`VERSION`](crate::wire::VERSION).
    pub wire: u32,
    /// This router's id.
    pub id: RouterId,
    /// This router's name in the scenario.
    pub name: String,
    /// The name of the lab that is being run.
    pub lab: String,
    /// This router's settings.
    #[serde(default)]
    pub config: Settings,
    /// The length of a step, in microseconds.
    #[serde(default)]
    pub step_us: u64,
    /// Whether a trace is being recorded. If not, the router need not fill in
    /// [`StepOutput::tables`].
    #[serde(default)]
    pub trace: bool,
}

/// The frame that a router receives in one step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Encode, Decode)]
pub struct StepInput {
    /// The number of the current step.
    pub step: Step,
    /// The messages that arrive in this step.
    #[serde(default)]
    pub inbox: Vec<Incoming>,
    /// The events that affect this router in this step.
    #[serde(default)]
    pub events: Vec<Event>,
}

/// A message that a router receives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Encode, Decode)]
pub struct Incoming {
    /// The router that sent the message. The central process fills this in, so the sender cannot
    /// falsify it.
    pub from: RouterId,
    /// The link that the message crossed. `None` if the message was delivered without a link, which
    /// `--relay-any` allows.
    #[serde(default)]
    pub link: Option<LinkId>,
    /// The content of the message.
    pub body: Body,
}

/// A router's connection to one neighbour over one link.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Encode, Decode)]
pub struct Attachment {
    /// The link to the neighbour.
    pub link: LinkId,
    /// The neighbour at the other end of the link.
    pub peer: RouterId,
    /// The cost of the link in the direction from this router to the neighbour.
    pub cost: Cost,
}

/// Something that happened to a router. On a shared segment, a router gets a separate link event
/// for each neighbour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Encode, Decode)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// In the link-state lab: this router has joined the network. Its neighbours get no event.
    Join {
        /// The router's links, in the order of the event file.
        links: Vec<Attachment>,
    },
    /// A neighbour can now be reached.
    LinkUp(Attachment),
    /// A neighbour can no longer be reached over this link.
    LinkDown {
        /// The link that no longer leads to the neighbour.
        link: LinkId,
        /// The neighbour.
        peer: RouterId,
    },
    /// The cost of a working link has changed, in the direction from this router to the neighbour.
    LinkCost(Attachment),
    /// An interface has come up, or its cost has changed. This event is used in labs whose routers
    /// discover their own neighbours.
    InterfaceUp {
        /// The link that the interface is attached to.
        link: LinkId,
        /// The cost of sending through the interface.
        cost: Cost,
    },
    /// An interface has gone down. This event is used in labs whose routers discover their own
    /// neighbours.
    InterfaceDown {
        /// The link that the interface is attached to.
        link: LinkId,
    },
    /// Some of the router's settings have changed. After a restart, the router receives all earlier
    /// changes again.
    Configure {
        /// The changes, in the format that the lab defines.
        config: Settings,
    },
    /// In the link-state lab: the router must send a data packet.
    Packet {
        /// The destination of the packet. A router with this id might not exist.
        target: RouterId,
    },
}

/// A router's answer to a frame. In JSON, every field is optional.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Encode, Decode)]
#[serde(default, deny_unknown_fields, expecting = "an object")]
pub struct StepOutput {
    /// The messages to send.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub send: Vec<Outgoing>,
    /// A replacement for the whole routing table. `None` leaves the table unchanged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routes: Option<Vec<Route>>,
    /// The destinations to remove from the routing table.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub withdraw: Vec<Dest>,
    /// The routes to add or replace. They are applied after `withdraw`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub update: Vec<Route>,
    /// A step in which the router must be called, even if it has no messages or events. The value
    /// replaces any earlier request. `None` keeps the earlier request.
    #[serde(
        skip_serializing_if = "Option::is_none",
        deserialize_with = "ids::optional_whole_number"
    )]
    pub wake: Option<Step>,
    /// Tables of the router's internal state, for the viewers. A table is shown until the router
    /// sends another table with the same name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<Table>,
    /// A replacement for all label tables, reservations and paths. `None` leaves them unchanged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mpls: Option<Box<Switching>>,
}

impl StepOutput {
    /// The names of the fields in JSON.
    pub const FIELDS: &[&str] = &["send", "routes", "withdraw", "update", "wake", "tables", "mpls"];
}

/// A message that a router sends. It names a neighbour, a link, or both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Encode, Decode)]
pub struct Outgoing {
    /// The receiving neighbour. `None` sends the message to every other router on `link`.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "ids::optional_router_id"
    )]
    pub to: Option<RouterId>,
    /// The link to send on. `None` selects the cheapest link to the neighbour `to`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link: Option<LinkId>,
    /// The content of the message.
    #[serde(default)]
    pub body: Body,
}

impl Outgoing {
    /// Creates a message to one neighbour.
    pub fn to(neighbour: RouterId, body: Body) -> Self {
        Self { to: Some(neighbour), link: None, body }
    }

    /// Creates a message to every other router on a link.
    pub fn on(link: LinkId, body: Body) -> Self {
        Self { to: None, link: Some(link), body }
    }
}

/// A table that shows part of a router's internal state, such as its link-state database (LSDB).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Encode, Decode)]
pub struct Table {
    /// The title of the table.
    pub name: String,
    /// The column headings.
    #[serde(default)]
    pub columns: Vec<String>,
    /// The rows, each a list of cells. In JSON, a cell may be any value.
    #[serde(default, deserialize_with = "cells_as_text")]
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// Creates a table in which every row has one cell for each column.
    pub fn new<const N: usize>(
        name: &str,
        columns: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            columns: columns.map(str::to_owned).into(),
            rows: rows.into_iter().map(Vec::from).collect(),
        }
    }
}

/// Reads table cells of any JSON type. A cell that is not a string becomes its JSON text.
fn cells_as_text<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Vec<String>>, D::Error> {
    let text = |cell| match cell {
        serde_json::Value::String(text) => text,
        other => other.to_string(),
    };
    let rows = Vec::<Vec<serde_json::Value>>::deserialize(deserializer)?;
    Ok(rows.into_iter().map(|row| row.into_iter().map(text).collect()).collect())
}
