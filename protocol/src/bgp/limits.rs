//! The sizes that all BGP messages share (§4.1).

/// The size of the message header, which holds the Marker, Length and Type fields.
pub const HEADER_BYTES: usize = 19;
/// The maximum size of a message, including its header.
pub const MAX_BYTES: usize = 4096;
