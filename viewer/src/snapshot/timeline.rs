//! The steps of a run at which the stepper stops, and searches among them.

use std::collections::HashMap;

use routelab_central::trace::{End, Finding};
use routelab_central::{Failure, Message, StepRecord, Turn};
use routelab_protocol::{Dest, RouterId, Step};
use routelab_scenario::Change;

use super::MessageHistory;
use crate::subject::Subject;

/// An index of a run.
pub(crate) struct Timeline<'a> {
    pub subject: &'a Subject,
    /// The steps with a record, a failure or the first difference, ascending.
    stops: Vec<Step>,
    /// The records in which something was sent, each with its first message's id.
    senders: Vec<(u64, &'a StepRecord)>,
    lost: HashMap<u64, Step>,
    first_starts: HashMap<RouterId, Step>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Forward,
    Back,
}

/// The condition that ends a search.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// An event of the scenario.
    Event,
    /// This router receives or does anything.
    Activity(RouterId),
    /// Any router's route changes.
    AnyRoute,
    /// A route of this router changes.
    RouteOf(RouterId),
    /// This router's route to this destination changes.
    RouteTo(RouterId, Dest),
    /// A violation, a lost message or the failure.
    Trouble,
}

impl<'a> Timeline<'a> {
    pub fn new(subject: &'a Subject) -> Self {
        let (stops, senders, lost, first_starts) = Default::default();
        let mut timeline = Self { subject, stops, senders, lost, first_starts };
        for record in &subject.recording.records {
            timeline.stops.push(record.step);
            timeline.senders.extend(record.sent().next().map(|first| (first.id, record)));
            timeline.lost.extend(record.lost.iter().map(|&id| (id, record.step)));
            for change in &record.changes {
                if let Change::Router { router, up: true } = *change {
                    timeline.first_starts.entry(router).or_insert(record.step);
                }
            }
        }
        timeline.stops.extend(timeline.failure().map(|failure| failure.step));
        timeline.stops.extend(timeline.finding().map(|finding| finding.step));
        timeline.stops.sort();
        timeline.stops.dedup();
        timeline
    }

    pub fn first(&self) -> Step {
        self.stops.first().copied().unwrap_or(self.subject.recording.scenario.first_step())
    }

    pub fn last(&self) -> Step {
        self.stops.last().copied().unwrap_or(self.first())
    }

    /// The position of `step` among the stops, from 0 to 1.
    pub fn progress(&self, step: Step) -> f64 {
        let passed = self.stops.partition_point(|&stop| stop <= step).saturating_sub(1);
        passed as f64 / self.stops.len().saturating_sub(1).max(1) as f64
    }

    pub fn failure(&self) -> Option<&'a Failure> {
        match &self.subject.recording.end {
            End::Failed(failure) => Some(failure),
            End::Complete | End::Cut => None,
        }
    }

    pub fn finding(&self) -> Option<&'a Finding> {
        self.subject.comparison.as_ref()?.finding.as_ref()
    }

    /// Where the run first went wrong, and at which router.
    pub fn first_wrong(&self) -> Option<(Step, Option<RouterId>)> {
        let failure = self.failure().map(|failure| (failure.step, Some(failure.id)));
        let finding = self.finding().map(|finding| (finding.step, finding.router));
        failure.into_iter().chain(finding).min_by_key(|(step, _)| *step)
    }

    pub fn first_start(&self, router: RouterId) -> Option<Step> {
        self.first_starts.get(&router).copied()
    }

    /// The nearest stop beyond `step`.
    pub fn next(&self, step: Step, direction: Direction) -> Option<Step> {
        let at = match direction {
            Direction::Forward => self.stops.partition_point(|&stop| stop <= step),
            Direction::Back => self.stops.partition_point(|&stop| stop < step).checked_sub(1)?,
        };
        self.stops.get(at).copied()
    }

    /// The nearest step in `direction` that meets the goal, with the routers involved.
    pub fn find(
        &self,
        step: Step,
        direction: Direction,
        goal: Goal,
    ) -> Option<(Step, Vec<RouterId>)> {
        let onward = |&from: &Step| self.next(from, direction);
        std::iter::successors(onward(&step), onward)
            .find_map(|step| Some((step, self.meets(step, goal)?)))
    }

    fn meets(&self, step: Step, goal: Goal) -> Option<Vec<RouterId>> {
        if let (Goal::Trouble, Some(failure)) = (goal, self.failure())
            && failure.step == step
        {
            return Some(vec![failure.id]);
        }
        let recording = &self.subject.recording;
        let index = recording.index_at(step);
        let record = recording.records.get(index).filter(|record| record.step == step)?;
        // A start or a crash clears a table without any turn that shows it.
        let is_reset = |router| record.reset_routers().any(|reset| reset == router);
        let loses_routes =
            |router| is_reset(router) && !recording.state_after(index).table(router).is_empty();
        let some = |routers: Vec<_>| (!routers.is_empty()).then_some(routers);
        let is_met = match goal {
            Goal::Event => !(record.event_texts.is_empty() && record.changes.is_empty()),
            Goal::Activity(router) => is_reset(router) || record.turn(router).is_some_and(is_busy),
            Goal::RouteOf(router) => {
                record.turn(router).is_some_and(Turn::changed_routes) || loses_routes(router)
            }
            Goal::RouteTo(router, dest) => {
                let touches = |turn: &Turn| {
                    turn.withdrawn.contains(&dest)
                        || turn.updated.iter().any(|route| route.dest == dest)
                };
                record.turn(router).is_some_and(touches)
                    || (is_reset(router)
                        && recording.state_after(index).route(router, dest).is_some())
            }
            Goal::AnyRoute => {
                let turns = record.turns.iter().filter(|turn| turn.changed_routes());
                return some(turns.map(|turn| turn.router).collect()).or_else(|| {
                    some(record.reset_routers().filter(|&router| loses_routes(router)).collect())
                });
            }
            Goal::Trouble => {
                let refused = record.sent().filter(|message| message.due.is_none());
                let lost = record.lost.iter().filter_map(|&id| self.message(id));
                let offenders = record.violations.iter().map(|violation| violation.router);
                return some(
                    offenders.chain(refused.chain(lost).map(|message| message.from)).collect(),
                );
            }
        };
        is_met.then(Vec::new)
    }

    pub fn message(&self, id: u64) -> Option<&'a Message> {
        self.sender_of(id)?.sent().find(|message| message.id == id)
    }

    pub fn history(&self, message: &'a Message) -> MessageHistory<'a> {
        MessageHistory {
            message,
            sent_in: self.sender_of(message.id).map_or(self.first(), |record| record.step),
            lost_in: self.lost.get(&message.id).copied(),
            content: (self.subject.recording.scenario.capabilities.dissect)(&message.body),
        }
    }

    fn sender_of(&self, id: u64) -> Option<&'a StepRecord> {
        let after = self.senders.partition_point(|(first, _)| *first <= id);
        self.senders.get(after.checked_sub(1)?).map(|(_, record)| *record)
    }
}

/// Whether anything happened in the turn. The classic wire calls every router in every step.
fn is_busy(turn: &Turn) -> bool {
    let is_idle = turn.inbox.is_empty() && turn.events.is_empty() && turn.sent.is_empty();
    !is_idle || turn.changed_routes() || !turn.output.is_empty()
}
