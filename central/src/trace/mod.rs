//! Traces: everything that happened in a run, as gzipped lines of JSON.
//!
//! A [`Writer`] flushes after each step, so a trace that is cut short still opens up to the cut.
//! A [`Recording`] is a trace read back, in which viewers seek.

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

pub use comparison::{Checked, Comparison, Finding};
pub use recording::{End, Recording};
pub use table_edit::{Piece, TableEdit};
pub use writer::Writer;

/// How the routers of a traced run were started.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct About {
    /// The command or the reference router's name, to show. It is never run from here.
    pub router: String,
    /// None if they ran in process.
    pub wire: Option<Wire>,
    /// The arrival order.
    pub seed: Option<u64>,
}
