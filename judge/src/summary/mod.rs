//! What a run came to, for a person and for a program.

mod json;
mod paths;
mod text;
mod traffic;

pub use json::json;
pub use text::{text, violation_warnings};
