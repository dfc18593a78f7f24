//! The JSON wire. Each frame is one JSON object on one line.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::error::WireError;
use crate::frame::StepOutput;

/// Appends `frame` and a newline to `out`.
pub fn encode(frame: &impl Serialize, out: &mut Vec<u8>) -> Result<(), WireError> {
    serde_json::to_writer(&mut *out, frame).map_err(to_wire_error)?;
    out.push(b'\n');
    Ok(())
}

/// Decodes the frame on one line.
pub fn decode<T: DeserializeOwned>(line: &[u8]) -> Result<T, WireError> {
    // Serde also accepts an array as a struct, so it would mistake a printed list for an answer.
    if !line.trim_ascii_start().starts_with(b"{") {
        return Err(WireError("expected a JSON object".to_owned()));
    }
    serde_json::from_slice(line).map_err(to_wire_error)
}

/// Decodes a router's answer. Also returns the names of any unknown top-level fields, which are
/// probably misspelt.
pub fn decode_answer(line: &[u8]) -> Result<(StepOutput, Vec<String>), WireError> {
    let error = match decode(line) {
        Ok(answer) => return Ok((answer, Vec::new())),
        Err(error) => error,
    };
    let fields: BTreeMap<String, Box<RawValue>> = decode(line)?;
    let (known, unknown): (BTreeMap<_, _>, BTreeMap<_, _>) =
        fields.into_iter().partition(|(name, _)| StepOutput::FIELDS.contains(&name.as_str()));
    if unknown.is_empty() {
        return Err(error);
    }
    let answer = decode(&serde_json::to_vec(&known).map_err(to_wire_error)?)?;
    Ok((answer, unknown.into_keys().collect()))
}

/// Converts a JSON error. The line number is removed, because a frame has only one line.
fn to_wire_error(error: serde_json::Error) -> WireError {
    WireError(error.to_string().replace("at line 1 column", "at column"))
}
