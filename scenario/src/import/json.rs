//! Parses JSON one level at a time. Each value stays a slice of the source, so that an error can
//! point at the value.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::input::{InputError, Source};

/// A JSON object whose values have not been parsed yet.
pub(crate) type RawObject<'a> = BTreeMap<String, &'a RawValue>;

/// Parses `value` as an object. `what` names the value in errors.
pub(super) fn object<'a>(
    source: &Source,
    value: &'a RawValue,
    what: &str,
) -> Result<RawObject<'a>, InputError> {
    serde_json::from_str(value.get())
        .map_err(|_| source.error_in(value.get(), format!("{what} must be an object")))
}

/// Parses `value` as a list. `what` names the value in errors.
pub(super) fn list<'a>(
    source: &Source,
    value: &'a RawValue,
    what: &str,
) -> Result<Vec<&'a RawValue>, InputError> {
    serde_json::from_str(value.get())
        .map_err(|_| source.error_in(value.get(), format!("{what} must be a list")))
}

/// The content of a string, or the source text of any other value without its white space.
pub(super) fn text(value: &RawValue) -> String {
    match value.get() {
        quoted if quoted.starts_with('"') => {
            serde_json::from_str(quoted).unwrap_or_else(|_| quoted.to_owned())
        }
        // Python treats 1.0 and 1 as the same node.
        number if number.ends_with(".0") => number.trim_end_matches(".0").to_owned(),
        other => other.split_whitespace().collect(),
    }
}
