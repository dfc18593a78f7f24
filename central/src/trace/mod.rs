//! Traces: everything that happened in a run, as gzipped JSON Lines.
//!
//! A [`Writer`] flushes after each step, so a truncated trace can still be opened. A [`Recording`]
//! is a trace loaded into memory, in which the viewers can seek.

mod bounds;
mod comparison;
mod lines;
mod reader;
mod recording;
mod table_edit;
#[cfg(test)]
mod tests;
mod writer;

use routelab_protocol::wire::Wire;
use serde::{Deserialize, Serialize};

pub use comparison::{CheckedExpectation, Comparison, Finding};
pub use recording::{End, Recording};
pub use table_edit::{RowRange, TableEdit};
pub use writer::Writer;

/// How the routers of a traced run were started.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunInfo {
    /// The router's command or the reference router's name. It is only displayed, never run.
    pub router: String,
    /// The wire, or `None` if the routers ran in process.
    pub wire: Option<Wire>,
    /// The seed of the arrival order.
    pub seed: Option<u64>,
}
