//! Detects convergence after an event, and routers that never converge.

use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::{RouterId, Step};
use routelab_scenario::{Ending, Scenario};

use crate::record::{StepRecord, Turn};

pub(super) struct ConvergenceDetector {
    ending: Ending,
    is_converged: bool,
    /// The step of the latest event, and the number of messages sent before it.
    last_event: (Step, u64),
    /// The latest step with an event or a change to a table.
    last_activity: Step,
}

impl ConvergenceDetector {
    pub fn new(scenario: &Scenario) -> Self {
        let step = scenario.first_step();
        Self {
            ending: scenario.ending,
            is_converged: false,
            last_event: (step, 0),
            last_activity: step,
        }
    }

    pub fn is_converged(&self) -> bool {
        self.is_converged
    }

    pub fn record_event(&mut self, step: Step, sent: u64) {
        (self.is_converged, self.last_event, self.last_activity) = (false, (step, sent), step);
    }

    /// Records the end of a step. Returns whether the routers converged in this step.
    pub fn record_step(
        &mut self,
        record: &StepRecord,
        in_flight: bool,
        timers_set: bool,
        sent: u64,
    ) -> bool {
        let Some(quiet) = self.ending.quiet else {
            let was_converged = std::mem::replace(&mut self.is_converged, !in_flight);
            return self.is_converged && !was_converged;
        };
        if record.turns.iter().any(Turn::changed_tables) {
            if self.is_converged {
                self.record_event(record.step, sent);
            }
            self.last_activity = record.step;
        }
        let is_quiet = !(in_flight || timers_set) || record.step >= self.last_activity + quiet;
        let converges = is_quiet && !self.is_converged;
        self.is_converged |= converges;
        converges
    }

    /// The step in which the routers will count as converged, if no table changes before then.
    pub fn quiet_at(&self) -> Option<Step> {
        self.ending.quiet.filter(|_| !self.is_converged).map(|quiet| self.last_activity + quiet)
    }

    /// Returns the busiest router and its fault if the routers have taken too long to converge.
    /// While data traffic flows, only the message limit applies, because the traffic has its own
    /// end time.
    pub fn check_timeout(
        &self,
        record: &StepRecord,
        sent: u64,
        traffic_flows: bool,
    ) -> Option<(RouterId, Fault)> {
        let (steps, messages) = (record.step - self.last_event.0, sent - self.last_event.1);
        if self.is_converged
            || ((traffic_flows || steps < self.ending.step_limit)
                && messages <= self.ending.message_limit)
        {
            return None;
        }
        let busiest = record.turns.iter().rev().max_by_key(|turn| turn.sent.len())?;
        let (symptom, help) = match self.ending.quiet.is_some()
            && self.last_activity > self.last_event.0 + steps / 2
        {
            true => (
                "the tables are still changing",
                "look for costs that count up, or routes that swing back and forth",
            ),
            false => (
                "it is still sending",
                "forward only information that is new to the router, and look for a packet that goes in circles",
            ),
        };
        let cause = format!(
            "never settled: {symptom}, {steps} steps and {messages} messages after the last event"
        );
        Some((busiest.router, Fault::new(FailureKind::NeverConverged, cause).help(help)))
    }
}
