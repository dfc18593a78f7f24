//! The lines of a trace: a header, one for each step in which something happened, and an end.

use std::borrow::Cow;

use routelab_protocol::label_switching::Switching;
use routelab_protocol::{Body, Dest, Event, LinkId, Route, RouterId, Step};
use routelab_scenario::{Change, Expectation, Scenario};
use routelab_traffic::Report;
use serde::{Deserialize, Serialize};

use super::RunInfo;
use super::table_edit::TableEdit;
use crate::failure::Failure;
use crate::record::Violation;

pub(super) const FORMAT: u32 = 1;
pub(super) const KIND: &str = "routelab-trace";

/// The header fields that every format version has.
#[derive(Deserialize)]
pub(super) struct Version {
    pub format: u32,
    pub kind: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Header<'a> {
    pub format: u32,
    pub kind: Cow<'a, str>,
    pub about: Cow<'a, RunInfo>,
    pub scenario: Cow<'a, Scenario>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Line<'a> {
    pub step: Step,
    #[serde(skip_serializing_if = "is_empty")]
    #[serde(rename = "happenings")]
    pub event_texts: Cow<'a, [String]>,
    #[serde(skip_serializing_if = "is_empty")]
    pub changes: Cow<'a, [Change]>,
    #[serde(skip_serializing_if = "is_empty")]
    pub turns: Vec<TurnLine<'a>>,
    #[serde(skip_serializing_if = "is_empty")]
    pub lost: Cow<'a, [u64]>,
    #[serde(skip_serializing_if = "is_empty")]
    pub violations: Cow<'a, [Violation]>,
    #[serde(skip_serializing_if = "is_empty")]
    pub unreported: Cow<'a, [RouterId]>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[serde(rename = "settled")]
    pub converged: bool,
    #[serde(skip_serializing_if = "is_empty")]
    pub expectations: Cow<'a, [Expectation]>,
    #[serde(skip_serializing_if = "is_empty")]
    pub measures: Cow<'a, [Report]>,
    /// Set only in the last line, whose only other field is `step`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<EndLine>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct EndLine {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct TurnLine<'a> {
    pub router: RouterId,
    /// The ids of the received messages. Ids count from 0, in the order in which the trace lists
    /// sent messages.
    #[serde(skip_serializing_if = "is_empty")]
    pub inbox: Vec<u64>,
    #[serde(skip_serializing_if = "is_empty")]
    pub events: Cow<'a, [Event]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event_line: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "is_empty")]
    pub sent: Vec<SentLine>,
    #[serde(skip_serializing_if = "is_empty")]
    pub updated: Cow<'a, [Route]>,
    #[serde(skip_serializing_if = "is_empty")]
    pub withdrawn: Cow<'a, [Dest]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(rename = "mpls")]
    pub label_tables: Option<Cow<'a, Switching>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wake: Option<Step>,
    #[serde(skip_serializing_if = "is_empty")]
    pub tables: Vec<TableEdit>,
    #[serde(skip_serializing_if = "str::is_empty")]
    pub output: Cow<'a, str>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SentLine {
    pub to: RouterId,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link: Option<LinkId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<Step>,
    /// Left out if it equals the previous message's body, as happens in flooding.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub body: Option<Body>,
    /// The offset and length of a run of zero bytes cut from the body. Classic frames are mostly
    /// zeros.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub zeros: Option<(usize, u16)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub corrupted: bool,
}

fn is_empty<T>(list: &[T]) -> bool {
    list.is_empty()
}

/// Reads a field that is present as `Some`, even if its value is `null`.
fn present<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<Body>, D::Error> {
    Body::deserialize(from).map(Some)
}
