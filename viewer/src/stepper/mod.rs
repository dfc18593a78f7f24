//! The terminal stepper. A [`Stepper`](state::Stepper) takes keys and draws frames; only
//! `terminal` touches a real terminal.

mod draw;
mod header;
mod keys;
mod pane;
mod prompt;
mod question;
mod state;
mod terminal;
#[cfg(test)]
mod tests;

use std::io;

use crate::snapshot::Position;
use crate::snapshot::Timeline;
use crate::subject::Subject;

/// Why the stepper could not run.
#[derive(Debug)]
pub enum Error {
    /// The requested position is not in the run. The text says why.
    NoSuchPosition(String),
    /// The terminal failed.
    Terminal(io::Error),
}

/// Takes over the terminal until the user quits. It opens at `place`, or else where the run first
/// went wrong, or else at the start.
pub fn run(subject: &Subject, place: &Position, in_colour: bool) -> Result<(), Error> {
    let timeline = Timeline::new(subject);
    let stepper = state::Stepper::open(&timeline, place).map_err(Error::NoSuchPosition)?;
    terminal::drive(stepper, in_colour).map_err(Error::Terminal)
}
