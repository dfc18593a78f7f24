//! The lines of a trace: a header, one for each step in which something happened, and an end.

use std::borrow::Cow;

use routelab_protocol::label_switching::Switching;
use routelab_protocol::{Body, Dest, Event, LinkId, Route, RouterId, Step};
use routelab_scenario::{Change, Expectation, Scenario};
use routelab_traffic::Report;
use serde::{Deserialize, Serialize};

use super::About;
use super::table_edit::TableEdit;
use crate::failure::Failure;
use crate::record::Violation;

pub(super) const FORMAT: u32 = 1;
pub(super) const KIND: &str = "routelab-trace";

/// What every version of the header has.
#[derive(Deserialize)]
pub(super) struct Stamp {
    pub format: u32,
    pub kind: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Header<'a> {
    pub format: u32,
    pub kind: Cow<'a, str>,
    pub about: Cow<'a, About>,
    pub scenario: Cow<'a, Scenario>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Line<'a> {
    pub step: Step,
    #[serde(skip_serializing_if = "is_empty")]
    pub happenings: Cow<'a, [String]>,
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
    pub settled: bool,
    #[serde(skip_serializing_if = "is_empty")]
    pub expectations: Cow<'a, [Expectation]>,
    #[serde(skip_serializing_if = "is_empty")]
    pub measures: Cow<'a, [Report]>,
    /// Only the last line has this, and nothing else but its step.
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
    /// Ids of messages, which count from 0 in the order in which the trace lists them as sent.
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
    /// Left out if it is the same as the message's before, as in a flood.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub body: Option<Body>,
    /// Where zero bytes were cut from the body, and how many: classic frames are mostly those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub zeros: Option<(usize, u16)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub corrupted: bool,
}

fn is_empty<T>(list: &[T]) -> bool {
    list.is_empty()
}

/// A body of `null` is a body.
fn present<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<Body>, D::Error> {
    Body::deserialize(from).map(Some)
}
