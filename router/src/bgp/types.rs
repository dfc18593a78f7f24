//! Type aliases that all parts of the BGP speaker use.

/// Microseconds since step 0.
pub(super) type Time = u64;

pub(super) const SECOND: Time = 1_000_000;

/// Identifies a peer by its index in the speaker's settings, `Config::peers`.
pub(super) type PeerIndex = usize;
