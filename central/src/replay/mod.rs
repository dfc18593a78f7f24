//! Replays one router's recorded input, and compares its answers with the recording.
//!
//! The router reads all its input from one file and writes its answers to another. routelab sets no
//! time limit, so the router can be stopped in a debugger, and restarted from there.

mod answers;
mod divergence;
mod report;
mod router_history;
#[cfg(test)]
mod tests;

use std::io;

use routelab_process::{Program, StandaloneOutput, StartError};
use routelab_protocol::wire::Wire;

use crate::limits::Limits;
pub use report::ReplayReport;
pub use router_history::RouterHistory;

/// The size limit of the answers file is this base plus 1 MiB for each step, up to the maximum.
const BASE_FILE_BYTES: u64 = 256 << 20;
const MAX_FILE_BYTES: u64 = 1 << 30;

/// Runs `program` on the recorded input, attached to the user's terminal and with no time limit.
pub fn run(history: &RouterHistory, program: &Program, wire: Wire) -> io::Result<ReplayReport> {
    let fd_layout = crate::routers::fd_layout(wire, history.router);
    let max_file_bytes = MAX_FILE_BYTES.min(BASE_FILE_BYTES + ((history.turns.len() as u64) << 20));
    match routelab_process::run_standalone(
        program,
        fd_layout,
        &history.input(wire)?,
        max_file_bytes,
    ) {
        Ok(StandaloneOutput { answers, termination }) => {
            let answers =
                answers::read(history, wire, &answers, Limits::default().process.answer_bytes);
            Ok(ReplayReport::new(history, answers, termination))
        }
        Err(StartError::Program(fault)) => Ok(ReplayReport::not_started(history, fault)),
        Err(StartError::System(error)) => Err(error),
    }
}
