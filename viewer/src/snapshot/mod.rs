//! A router at a step: the one model behind `step` and `show`.
//!
//! ```text
//! Subject ─► Timeline ─► Snapshot (a step) ─► RouterSnapshot ─► Sections (lines of text)
//! ```

pub(crate) mod describe;
mod names;
mod rows;
#[cfg(test)]
pub(crate) mod sample;
pub(crate) mod sections;
mod stacks;
mod timeline;
mod traffic;

use routelab_central::trace::{End, Finding};
use routelab_central::{Failure, Message, State, StepRecord, Turn, Violation};
use routelab_protocol::dissect::Dissection;
use routelab_protocol::{RouterId, Step};
use routelab_scenario::{Change, Scenario};

use crate::subject::Subject;
pub use names::Position;
pub(crate) use names::{dest_named, router_named, step_named, unknown};
pub(crate) use rows::{DebugTable, RouteRow, RowChange};
pub(crate) use timeline::{Direction, Goal, Timeline};

/// The whole network at the end of one step.
pub(crate) struct Snapshot<'a> {
    pub timeline: &'a Timeline<'a>,
    pub step: Step,
    /// `None` if nothing happened in this step.
    pub record: Option<&'a StepRecord>,
    /// How many records there are up to and including this step.
    records: usize,
    before: State,
    after: State,
}

/// One router at the end of one step.
pub(crate) struct RouterSnapshot<'a> {
    pub id: RouterId,
    pub name: String,
    pub status: RouterStatus,
    /// `None` if the router was not called.
    pub turn: Option<&'a Turn>,
    pub inbox: Vec<MessageHistory<'a>>,
    pub sent: Vec<MessageHistory<'a>>,
    pub routes: Vec<RouteRow>,
    /// Whether the router's expected routes are known.
    pub has_expected: bool,
    pub tables: Vec<DebugTable>,
}

/// Whether a router is running, and if not, why.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RouterStatus {
    NotStarted,
    Starts,
    Restarts,
    Running,
    Down,
    /// The router failed, which ended the run.
    Failed,
    /// The run failed before the router reported its table.
    Unreported,
}

/// A message, with the steps in which it was sent and lost.
pub(crate) struct MessageHistory<'a> {
    pub message: &'a Message,
    pub sent_in: Step,
    /// The step in which a failure destroyed the message in flight.
    pub lost_in: Option<Step>,
    pub content: Dissection,
}

impl<'a> Snapshot<'a> {
    pub fn new(timeline: &'a Timeline<'a>, step: Step) -> Self {
        let recording = &timeline.subject.recording;
        let earlier = recording.records.partition_point(|record| record.step < step);
        let record = recording.records.get(earlier).filter(|record| record.step == step);
        let before = recording.state_after(earlier);
        let mut after = before.clone();
        record.inspect(|record| after.apply(record));
        let records = earlier + usize::from(record.is_some());
        Self { timeline, step, record, records, before, after }
    }

    pub fn subject(&self) -> &'a Subject {
        self.timeline.subject
    }

    pub fn scenario(&self) -> &'a Scenario {
        &self.subject().recording.scenario
    }

    pub fn event_texts(&self) -> &'a [String] {
        self.record.map_or(&[], |record| &record.event_texts)
    }

    pub fn changes(&self) -> &'a [Change] {
        self.record.map_or(&[], |record| &record.changes)
    }

    pub fn violations(&self) -> &'a [Violation] {
        self.record.map_or(&[], |record| &record.violations)
    }

    pub fn turn(&self, router: RouterId) -> Option<&'a Turn> {
        self.record?.turn(router)
    }

    /// The messages in flight that this step destroyed.
    pub fn lost(&self) -> impl Iterator<Item = MessageHistory<'a>> {
        let ids = self.record.into_iter().flat_map(|record| &record.lost);
        ids.filter_map(|&id| self.timeline.message(id))
            .map(|message| self.timeline.history(message))
    }

    /// The failure that ended the run, if it came in this step.
    pub fn failure(&self) -> Option<&'a Failure> {
        self.timeline.failure().filter(|failure| failure.step == self.step)
    }

    /// The first difference from the expected result, if it is in this step.
    pub fn finding(&self) -> Option<&'a Finding> {
        self.timeline.finding().filter(|finding| finding.step == self.step)
    }

    /// Whether the trace was cut short after this step.
    pub fn is_truncated_here(&self) -> bool {
        let recording = &self.subject().recording;
        recording.end == End::Cut && self.records == recording.records.len()
    }

    pub fn status(&self, router: RouterId) -> RouterStatus {
        let started = self.timeline.first_start(router);
        let boots = self.changes().contains(&Change::Router { router, up: true });
        if self.failure().is_some_and(|failure| failure.id == router) {
            RouterStatus::Failed
        } else if self.record.is_some_and(|record| record.unreported.contains(&router)) {
            RouterStatus::Unreported
        } else if started.is_none_or(|start| start > self.step) {
            RouterStatus::NotStarted
        } else if !self.after.network.is_running(router) {
            RouterStatus::Down
        } else if started == Some(self.step) {
            RouterStatus::Starts
        } else if boots {
            RouterStatus::Restarts
        } else {
            RouterStatus::Running
        }
    }

    pub fn router_snapshot(&self, id: RouterId) -> RouterSnapshot<'a> {
        let turn = self.turn(id);
        let history =
            |all: &'a [Message]| all.iter().map(|message| self.timeline.history(message)).collect();
        let comparison = self.subject().comparison.as_ref();
        let expected = comparison.and_then(|comparison| comparison.expected_table(id, self.step));
        let status = self.status(id);
        // Before the first difference, a route that differs from the expected one is an allowed
        // alternative.
        let may_be_wrong = self.timeline.finding().is_some_and(|finding| finding.step <= self.step)
            && !matches!(status, RouterStatus::Failed | RouterStatus::Unreported);
        let (before, after) = (self.before.table(id), self.after.table(id));
        let derived = [self.stacks_table(id), self.traffic_table(id)];
        RouterSnapshot {
            id,
            name: self.scenario().router_name(id),
            status,
            turn,
            inbox: history(turn.map_or(&[], |turn| &turn.inbox)),
            sent: history(turn.map_or(&[], |turn| &turn.sent)),
            routes: rows::routes(before, after, expected, may_be_wrong),
            has_expected: expected.is_some(),
            tables: self
                .debug_tables(id)
                .into_iter()
                .chain(derived.into_iter().flatten())
                .collect(),
        }
    }

    /// The router's debugging tables, with this step's changes marked.
    pub fn debug_tables(&self, router: RouterId) -> Vec<DebugTable> {
        let recording = &self.subject().recording;
        let after = |records: usize| {
            records.checked_sub(1).map_or(Vec::new(), |index| recording.tables_at(router, index))
        };
        let new = after(self.records);
        let old = self.turn(router).map(|_| after(self.records - 1));
        let old = old.as_ref().unwrap_or(&new);
        let marked = new.iter().map(|table| {
            let earlier = old.iter().find(|previous| previous.name == table.name);
            DebugTable::between(earlier.map_or(&[], |previous| &previous.rows), table)
        });
        marked.collect()
    }
}
