//! The summary of a finished run, as text and as JSON.

mod json;
mod paths;
mod text;
mod traffic;

pub use json::json;
pub use text::{text, violation_warnings};
