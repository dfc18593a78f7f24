//! Simulated time. A timer is stored as the time at which it expires.

/// Microseconds since step 0.
pub(super) type Time = u64;

pub(super) const MILLISECOND: Time = 1000;
pub(super) const SECOND: Time = 1_000_000;
/// The expiry time of a timer that is not running.
pub(super) const NEVER: Time = Time::MAX;
