//! The trait of everything that reports on a run.

use std::io;

use crate::outcome::Outcome;
use crate::record::StepRecord;
use crate::state::State;

/// A reader of the engine's records.
pub trait Observer {
    /// Takes the next record, and the state at the end of its step.
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()>;

    /// Called once when the run ends, also if a router failed.
    fn finish(&mut self, _outcome: &Outcome) -> io::Result<()> {
        Ok(())
    }
}
