//! The scenario's events that are still to come.

use routelab_protocol::Step;
use routelab_scenario::{Action, DeferredEvent, Scenario, TimedEvent};

use crate::record::StepRecord;

pub(super) struct Agenda<'a> {
    timeline: &'a [TimedEvent],
    sequels: &'a [DeferredEvent],
    /// The step of the latest sequel that was no expectation.
    last_sequel: Step,
    /// The step for the first of `sequels`, once the routers have settled for it.
    released: Option<Step>,
}

impl<'a> Agenda<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            timeline: &scenario.timeline,
            sequels: &scenario.sequels,
            last_sequel: 0,
            released: None,
        }
    }

    pub fn is_done(&self) -> bool {
        self.timeline.is_empty() && self.sequels.is_empty()
    }

    /// The next event of `step`.
    pub fn take_due(&mut self, step: Step) -> Option<&'a TimedEvent> {
        if self.timeline.first().is_some_and(|timed| timed.step <= step) {
            return self.timeline.split_off_first();
        }
        self.sequel_step().filter(|&due| due <= step)?;
        let event = &self.sequels.split_off_first()?.event;
        self.released = None;
        if !matches!(event.action, Action::Expect(_)) {
            self.last_sequel = step;
        }
        Some(event)
    }

    /// The routers are settled at the end of `record`'s step: the expectations that waited for that
    /// are due now, and an event in the next step.
    pub fn note_settled(&mut self, record: &mut StepRecord) {
        while let [DeferredEvent { after: None, event }, rest @ ..] = self.sequels
            && event.step <= record.step
        {
            let Action::Expect(expectation) = &event.action else {
                self.released = Some(record.step + 1);
                return;
            };
            record.expectations.push(expectation.clone());
            self.sequels = rest;
        }
    }

    /// The first step after `step` in which an event is due, or may be.
    pub fn next_step(&self, step: Step) -> Option<Step> {
        let earliest = self
            .sequels
            .first()
            .map(|sequel| sequel.event.step)
            .filter(|&earliest| earliest > step);
        let sequel = self.sequel_step().map(|due| due.max(step + 1)).or(earliest);
        self.timeline.first().map(|timed| timed.step).into_iter().chain(sequel).min()
    }

    fn sequel_step(&self) -> Option<Step> {
        let DeferredEvent { after, event } = self.sequels.first()?;
        after.map(|after| event.step.max(self.last_sequel + after)).or(self.released)
    }
}
