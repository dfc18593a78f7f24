//! The result of a run.

use routelab_scenario::Scenario;
use routelab_traffic::Report;

use crate::failure::Failure;
use crate::record::{StepRecord, Violation};
use crate::state::State;

/// A router can cause a violation with every message, so only the first violations are kept.
const KEPT_VIOLATIONS: usize = 100;

/// The final state and the totals of a run.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The network and the tables after the last step.
    pub state: State,
    /// How many messages were sent.
    pub messages: u64,
    /// The total size of the message bodies, in bytes.
    pub bytes: u64,
    /// The first violations.
    pub violations: Vec<Violation>,
    /// The total number of violations.
    pub violation_count: u64,
    /// The traffic measures of the whole run, excluding the warm-up. `None` until the traffic ends.
    pub traffic: Option<Report>,
    /// Why the run ended early, if it did.
    pub failure: Option<Failure>,
}

impl Outcome {
    /// The outcome before the first step.
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            state: State::new(scenario),
            messages: 0,
            bytes: 0,
            violations: Vec::new(),
            violation_count: 0,
            traffic: None,
            failure: None,
        }
    }

    /// Updates the state and the totals with the next record.
    pub fn add(&mut self, record: &StepRecord) {
        self.state.apply(record);
        for message in record.sent() {
            self.messages += 1;
            self.bytes += message.body.as_bytes().len() as u64;
        }
        if let Some(run) = record.measures.last().filter(|report| report.is_of_run()) {
            self.traffic = Some(run.clone());
        }
        self.violation_count += record.violations.len() as u64;
        let room = KEPT_VIOLATIONS - self.violations.len();
        self.violations.extend(record.violations.iter().take(room).cloned());
    }

    /// How many steps the run took, from step 0.
    pub fn steps(&self) -> i64 {
        (self.state.step + 1).max(0)
    }
}
