//! Feeds one router its recorded input, and holds its answers to the recording.
//!
//! The whole input is one file and the answers go to another. Nothing waits on anything, so the
//! router may sit in a debugger for as long as it likes, and be run again from there.

mod answers;
mod departure;
mod life;
#[cfg(test)]
mod tests;
mod verdict;

use std::io;

use routelab_process::{Program, StandaloneOutput, StartError};
use routelab_protocol::wire::Wire;

use crate::limits::Limits;
pub use life::Life;
pub use verdict::Verdict;

/// The room for a router's answers: this much, a mebibyte more for each step, and at most the limit.
const LEAST_ROOM: u64 = 256 << 20;
const MOST_ROOM: u64 = 1 << 30;

/// Runs `program` through `life`, on this process's terminal and with no limit on its time.
pub fn run(life: &Life, program: &Program, wire: Wire) -> io::Result<Verdict> {
    let fd_layout = crate::fleet::fd_layout(wire, life.router);
    let room = MOST_ROOM.min(LEAST_ROOM + ((life.turns.len() as u64) << 20));
    match routelab_process::run_standalone(program, fd_layout, &life.input(wire)?, room) {
        Ok(StandaloneOutput { answers, termination }) => {
            let answers =
                answers::read(life, wire, &answers, Limits::default().process.answer_bytes);
            Ok(Verdict::new(life, answers, termination))
        }
        Err(StartError::Program(fault)) => Ok(Verdict::unstarted(life, fault)),
        Err(StartError::System(error)) => Err(error),
    }
}
