//! JSON that is opened one level at a time, so that every value keeps its place in the file.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::input::{InputError, Source};

/// An object whose values are still text.
pub(crate) type Object<'a> = BTreeMap<String, &'a RawValue>;

pub(super) fn object<'a>(
    source: &Source,
    value: &'a RawValue,
    what: &str,
) -> Result<Object<'a>, InputError> {
    serde_json::from_str(value.get())
        .map_err(|_| source.error_in(value.get(), format!("{what} must be an object")))
}

pub(super) fn list<'a>(
    source: &Source,
    value: &'a RawValue,
    what: &str,
) -> Result<Vec<&'a RawValue>, InputError> {
    serde_json::from_str(value.get())
        .map_err(|_| source.error_in(value.get(), format!("{what} must be a list")))
}

/// A string's content, or any other value as it is written, without white space.
pub(super) fn text(value: &RawValue) -> String {
    match value.get() {
        quoted if quoted.starts_with('"') => {
            serde_json::from_str(quoted).unwrap_or_else(|_| quoted.to_owned())
        }
        // Python takes 1.0 and 1 for the same node.
        number if number.ends_with(".0") => number.trim_end_matches(".0").to_owned(),
        other => other.split_whitespace().collect(),
    }
}
