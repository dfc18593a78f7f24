//! Measures how many steps the routing tables take to converge.

use std::io;

use routelab_central::{Observer, State, StepRecord};
use routelab_protocol::Step;

use crate::phase::Phase;

/// Adds up, for each event, the steps until the last table change before the next event.
///
/// The length of the run is not a good measure. It includes idle steps, and the `quiet` steps that
/// are needed to detect convergence when routers send periodic messages.
#[derive(Default)]
pub(super) struct ConvergenceSteps {
    /// The sum for all phases before the current phase.
    earlier: Step,
    phase: Phase,
}

impl ConvergenceSteps {
    pub fn steps(&self) -> Step {
        self.earlier + self.phase.steps()
    }
}

impl Observer for ConvergenceSteps {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        if !record.event_texts.is_empty() {
            self.earlier = self.steps();
        }
        self.phase.note(record);
        Ok(())
    }
}
