//! Reads times for the traffic simulation, which counts in nanoseconds.

use routelab_traffic::Nanos;

use crate::input::{InputError, Keys};
use crate::units::Time;

/// About 31 years.
pub(super) const MAX_NANOS: Nanos = 1_000_000_000_000_000_000;

/// Takes the time at `key`, in nanoseconds and capped at [`MAX_NANOS`].
pub(super) fn nanos(
    keys: &mut Keys,
    key: &'static str,
    step_us: u64,
) -> Result<Option<Nanos>, InputError> {
    Ok(keys.get::<Time>(key)?.map(|time| time.nanos(step_us).min(MAX_NANOS)))
}
