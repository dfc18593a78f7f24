//! Label forwarding, as the engine and the viewers see it.
//!
//! It is a capability that any lab may declare. The wire calls it `mpls`, after the first lab that
//! used it, and the types are defined beside that lab's.

use crate::frame::StepOutput;
pub use crate::mpls::{
    Entry, EntryId, Failure, Fec, Label, MAX_DEPTH, Op, PathId, PathState, Reason, Status,
    Switching, Traits,
};

/// The name of the label tables in a router's answer, in a trace and in a log.
pub const FIELD: &str = "mpls";

/// Takes the label tables out of a router's answer.
pub fn take_tables(answer: &mut StepOutput) -> Option<Box<Switching>> {
    answer.mpls.take()
}
