//! Log formats, and the comparison of two logs.

mod changes;
mod cs438_diff;
mod cs438_writer;
mod format;
pub mod measures;

use std::path::Path;

use routelab_scenario::input::{InputError, Source};

use crate::diff::{Ends, Report};
pub use changes::ChangeLogFormat;
pub use format::{GoldenLogs, LogFormat};

/// The size limit for a log file.
const MAX_LOG_BYTES: u64 = 1 << 30;

/// Reads a log's text.
pub fn read(path: &Path) -> Result<Source, InputError> {
    Source::read_up_to(path, MAX_LOG_BYTES)
}

/// Compares two logs that should both be in `format`.
pub(crate) fn compare_in(
    format: &'static dyn LogFormat,
    expected: &Source,
    actual: &Source,
    ends: Ends,
) -> Result<Report, InputError> {
    compare([format].into_iter(), expected, actual, ends)
}

/// Compares two logs in the first format that recognises either log. It tries CS438 output, then
/// the change log, and then each of `formats`.
pub(crate) fn compare(
    formats: impl Iterator<Item = &'static dyn LogFormat>,
    expected: &Source,
    actual: &Source,
    ends: Ends,
) -> Result<Report, InputError> {
    if cs438_diff::is_recognised(expected) {
        return Ok(cs438_diff::compare(expected, actual));
    }
    for format in std::iter::once::<&'static dyn LogFormat>(&ChangeLogFormat).chain(formats) {
        let (known, other) = match (format.recognises(expected), format.recognises(actual)) {
            (true, true) => return format.compare(expected, actual, ends),
            (true, false) => (expected, actual),
            (false, true) => (actual, expected),
            (false, false) => continue,
        };
        let message = format!("this is not {}, and {} is", format.name(), known.name);
        return Err(other.error(message).help("only logs of one kind can be compared"));
    }
    Err(expected.error("this is not a log"))
}
