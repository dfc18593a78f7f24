//! Simulated time.

/// A number of nanoseconds: either a time since the start of the traffic, or a duration.
pub type Nanos = u64;

/// The time of an event that is not scheduled.
pub(crate) const NEVER: Nanos = Nanos::MAX;

pub(crate) const NANOS_PER_SECOND: f64 = 1e9;
