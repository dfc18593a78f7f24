//! The classic log: every table of every step, and each hop of a data packet.

pub(super) mod model;
mod reader;
pub(super) mod recorder;
pub(super) mod writer;

pub use model::ClassicLog;
