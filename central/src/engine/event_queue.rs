//! The queue of scenario events that have not happened yet.

use routelab_protocol::Step;
use routelab_scenario::{Action, DeferredEvent, Scenario, TimedEvent};

use crate::record::StepRecord;

pub(super) struct EventQueue<'a> {
    timeline: &'a [TimedEvent],
    deferred_events: &'a [DeferredEvent],
    /// The step of the latest deferred event, not counting expectations.
    last_deferred_step: Step,
    /// The step in which the first deferred event is due. It is set once the routers have
    /// converged.
    released: Option<Step>,
}

impl<'a> EventQueue<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            timeline: &scenario.timeline,
            deferred_events: &scenario.deferred_events,
            last_deferred_step: 0,
            released: None,
        }
    }

    pub fn is_done(&self) -> bool {
        self.timeline.is_empty() && self.deferred_events.is_empty()
    }

    /// Removes and returns the next event that is due in `step`.
    pub fn take_due(&mut self, step: Step) -> Option<&'a TimedEvent> {
        if self.timeline.first().is_some_and(|timed| timed.step <= step) {
            return self.timeline.split_off_first();
        }
        self.deferred_step().filter(|&due| due <= step)?;
        let event = &self.deferred_events.split_off_first()?.event;
        self.released = None;
        if !matches!(event.action, Action::Expect(_)) {
            self.last_deferred_step = step;
        }
        Some(event)
    }

    /// Handles convergence at the end of `record`'s step. Expectations that waited for convergence
    /// are due at once, and a waiting event is due in the next step.
    pub fn on_convergence(&mut self, record: &mut StepRecord) {
        while let [DeferredEvent { after: None, event }, rest @ ..] = self.deferred_events
            && event.step <= record.step
        {
            let Action::Expect(expectation) = &event.action else {
                self.released = Some(record.step + 1);
                return;
            };
            record.expectations.push(expectation.clone());
            self.deferred_events = rest;
        }
    }

    /// The first step after `step` in which an event is due, or may be.
    pub fn next_step(&self, step: Step) -> Option<Step> {
        let earliest = self
            .deferred_events
            .first()
            .map(|deferred| deferred.event.step)
            .filter(|&earliest| earliest > step);
        let deferred = self.deferred_step().map(|due| due.max(step + 1)).or(earliest);
        self.timeline.first().map(|timed| timed.step).into_iter().chain(deferred).min()
    }

    fn deferred_step(&self) -> Option<Step> {
        let DeferredEvent { after, event } = self.deferred_events.first()?;
        after.map(|after| event.step.max(self.last_deferred_step + after)).or(self.released)
    }
}
