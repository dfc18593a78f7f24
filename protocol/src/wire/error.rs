//! The error type of the wires.

/// An error in encoding or decoding a frame, or in parsing the name of a wire.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct WireError(pub(super) String);
