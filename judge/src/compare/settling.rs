//! Measures how long the tables take to settle.

use std::io;

use routelab_central::{Observer, State, StepRecord};
use routelab_protocol::Step;

use crate::phase::Phase;

/// Adds up the steps from each event to the last change of a table before the next. The length of
/// the run would not do: it includes idle time, and the wait that shows a chatty router has settled.
#[derive(Default)]
pub(super) struct Settling {
    earlier: Step,
    phase: Phase,
}

impl Settling {
    pub fn steps(&self) -> Step {
        self.earlier + self.phase.steps()
    }
}

impl Observer for Settling {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        if !record.event_texts.is_empty() {
            self.earlier = self.steps();
        }
        self.phase.note(record);
        Ok(())
    }
}
