//! Tells whether the routers have settled since the last event, or never will.

use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::{RouterId, Step};
use routelab_scenario::{Ending, Scenario};

use crate::record::{StepRecord, Turn};

pub(super) struct Progress {
    ending: Ending,
    is_settled: bool,
    /// When the routers were last stirred up, and how many messages had been sent by then.
    stirred: (Step, u64),
    /// The latest step with an event or a change to a table.
    last_activity: Step,
}

impl Progress {
    pub fn new(scenario: &Scenario) -> Self {
        let step = scenario.first_step();
        Self { ending: scenario.ending, is_settled: false, stirred: (step, 0), last_activity: step }
    }

    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    pub fn note_event(&mut self, step: Step, sent: u64) {
        (self.is_settled, self.stirred, self.last_activity) = (false, (step, sent), step);
    }

    /// Takes note of a step's end, and tells whether the routers have just settled.
    pub fn note_step(
        &mut self,
        record: &StepRecord,
        in_flight: bool,
        timers_set: bool,
        sent: u64,
    ) -> bool {
        let Some(quiet) = self.ending.quiet else {
            let was_settled = std::mem::replace(&mut self.is_settled, !in_flight);
            return self.is_settled && !was_settled;
        };
        if record.turns.iter().any(Turn::changed_tables) {
            if self.is_settled {
                self.note_event(record.step, sent);
            }
            self.last_activity = record.step;
        }
        let is_calm = !(in_flight || timers_set) || record.step >= self.last_activity + quiet;
        let settles = is_calm && !self.is_settled;
        self.is_settled |= settles;
        settles
    }

    /// The step in which the routers will have settled if no table changes.
    pub fn quiet_at(&self) -> Option<Step> {
        self.ending.quiet.filter(|_| !self.is_settled).map(|quiet| self.last_activity + quiet)
    }

    /// The busiest router and its fault, if the routers have gone on for too long.
    /// While traffic flows, which has its own end, only messages count.
    pub fn lose_patience(
        &self,
        record: &StepRecord,
        sent: u64,
        traffic_flows: bool,
    ) -> Option<(RouterId, Fault)> {
        let (steps, messages) = (record.step - self.stirred.0, sent - self.stirred.1);
        if self.is_settled
            || ((traffic_flows || steps < self.ending.step_patience)
                && messages <= self.ending.message_patience)
        {
            return None;
        }
        let busiest = record.turns.iter().rev().max_by_key(|turn| turn.sent.len())?;
        let (deed, help) = match self.ending.quiet.is_some()
            && self.last_activity > self.stirred.0 + steps / 2
        {
            true => (
                "the tables are still changing",
                "look for costs that count up, or routes that swing back and forth",
            ),
            false => (
                "it is still sending",
                "pass on only what is news to the router, and look for a packet that goes in circles",
            ),
        };
        let cause = format!(
            "never settled: {deed}, {steps} steps and {messages} messages after the last event"
        );
        Some((busiest.router, Fault::new(FailureKind::NeverConverged, cause).help(help)))
    }
}
