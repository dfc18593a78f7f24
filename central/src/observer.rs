//! The trait of everything that reports on a run.

use std::io;

use crate::outcome::Outcome;
use crate::record::StepRecord;
use crate::state::State;

/// A reader of the engine's records.
pub trait Observer {
    /// Takes the next record, and the state at the end of its step.
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()>;

    /// The run is over, well or badly.
    fn finish(&mut self, _outcome: &Outcome) -> io::Result<()> {
        Ok(())
    }
}
