//! A router at a step: the one model behind `step` and `show`.
//!
//! ```text
//! Subject ─► Timeline ─► Moment (a step) ─► Portrait (a router in it) ─► Sections (lines of text)
//! ```

mod names;
mod rows;
#[cfg(test)]
pub(crate) mod sample;
pub(crate) mod sections;
mod stacks;
mod timeline;
mod traffic;
pub(crate) mod words;

use routelab_central::trace::{End, Finding};
use routelab_central::{Failure, Message, State, StepRecord, Turn, Violation};
use routelab_protocol::dissect::Dissection;
use routelab_protocol::{RouterId, Step};
use routelab_scenario::{Change, Scenario};

use crate::Subject;
pub use names::Place;
pub(crate) use names::{dest_named, router_named, step_named, unknown};
pub(crate) use rows::{Mark, OwnTable, RouteRow};
pub(crate) use timeline::{Direction, Goal, Timeline};

/// The whole network at the end of one step.
pub(crate) struct Moment<'a> {
    pub timeline: &'a Timeline<'a>,
    pub step: Step,
    /// None in a step in which nothing happened.
    pub record: Option<&'a StepRecord>,
    /// How many records there are up to and including this step.
    records: usize,
    before: State,
    after: State,
}

/// One router at the end of one step.
pub(crate) struct Portrait<'a> {
    pub id: RouterId,
    pub name: String,
    pub status: Status,
    /// None if it was not called.
    pub turn: Option<&'a Turn>,
    pub inbox: Vec<Mail<'a>>,
    pub sent: Vec<Mail<'a>>,
    pub routes: Vec<RouteRow>,
    /// Whether the standard says what its routes should be.
    pub has_expected: bool,
    pub tables: Vec<OwnTable>,
}

/// Where a router is in its life.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    NotStarted,
    Starts,
    Restarts,
    Running,
    Down,
    /// It ended the run.
    Failed,
    /// The run failed before it told its table.
    Unreported,
}

/// A message with its history.
pub(crate) struct Mail<'a> {
    pub message: &'a Message,
    pub sent_in: Step,
    /// The step in which a failure destroyed it on its way.
    pub lost_in: Option<Step>,
    pub content: Dissection,
}

impl<'a> Moment<'a> {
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

    pub fn happenings(&self) -> &'a [String] {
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
    pub fn lost(&self) -> impl Iterator<Item = Mail<'a>> {
        let ids = self.record.into_iter().flat_map(|record| &record.lost);
        ids.filter_map(|&id| self.timeline.message(id)).map(|message| self.timeline.mail(message))
    }

    /// The failure that ended the run, if it came in this step.
    pub fn failure(&self) -> Option<&'a Failure> {
        self.timeline.failure().filter(|failure| failure.step == self.step)
    }

    /// The first difference from the standard, if it is in this step.
    pub fn finding(&self) -> Option<&'a Finding> {
        self.timeline.finding().filter(|finding| finding.step == self.step)
    }

    /// Whether the trace was cut short after this step.
    pub fn is_at_cut(&self) -> bool {
        let recording = &self.subject().recording;
        recording.end == End::Cut && self.records == recording.records.len()
    }

    pub fn status(&self, router: RouterId) -> Status {
        let started = self.timeline.first_start(router);
        let boots = self.changes().contains(&Change::Router { router, up: true });
        if self.failure().is_some_and(|failure| failure.id == router) {
            Status::Failed
        } else if self.record.is_some_and(|record| record.unreported.contains(&router)) {
            Status::Unreported
        } else if started.is_none_or(|start| start > self.step) {
            Status::NotStarted
        } else if !self.after.network.is_running(router) {
            Status::Down
        } else if started == Some(self.step) {
            Status::Starts
        } else if boots {
            Status::Restarts
        } else {
            Status::Running
        }
    }

    pub fn portrait(&self, id: RouterId) -> Portrait<'a> {
        let turn = self.turn(id);
        let mail = |all: &'a [Message]| all.iter().map(|it| self.timeline.mail(it)).collect();
        let comparison = self.subject().comparison.as_ref();
        let expected = comparison.and_then(|it| it.expected_table(id, self.step));
        let status = self.status(id);
        // Before the first difference, a route unlike the standard's is one that it allows.
        let may_be_wrong = self.timeline.finding().is_some_and(|it| it.step <= self.step)
            && !matches!(status, Status::Failed | Status::Unreported);
        let (before, after) = (self.before.table(id), self.after.table(id));
        let derived = [self.stacks_table(id), self.traffic_table(id)];
        Portrait {
            id,
            name: self.scenario().router_name(id),
            status,
            turn,
            inbox: mail(turn.map_or(&[], |turn| &turn.inbox)),
            sent: mail(turn.map_or(&[], |turn| &turn.sent)),
            routes: rows::routes(before, after, expected, may_be_wrong),
            has_expected: expected.is_some(),
            tables: self.own_tables(id).into_iter().chain(derived.into_iter().flatten()).collect(),
        }
    }

    /// The router's own tables, with this step's changes marked.
    pub fn own_tables(&self, router: RouterId) -> Vec<OwnTable> {
        let recording = &self.subject().recording;
        let after = |records: usize| {
            records.checked_sub(1).map_or(Vec::new(), |index| recording.tables_at(router, index))
        };
        let new = after(self.records);
        let old = self.turn(router).map(|_| after(self.records - 1));
        let old = old.as_ref().unwrap_or(&new);
        let marked = new.iter().map(|table| {
            let earlier = old.iter().find(|it| it.name == table.name);
            OwnTable::between(earlier.map_or(&[], |it| &it.rows), table)
        });
        marked.collect()
    }
}
