//! The ways in which a router can end a run early.

use serde::{Deserialize, Serialize};

/// The ways in which routers can end a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FailureKind {
    /// The program could not be started.
    CannotStart,
    /// It was killed by a signal, or exited before its time.
    Crashed,
    /// It computed or slept for too long.
    TimeLimit,
    /// It held too much memory.
    MemoryLimit,
    /// It said too much.
    OutputLimit,
    /// It said something that is not a frame.
    BrokeWire,
    /// The routers did not stop talking or changing their tables.
    #[serde(rename = "never-settled")]
    NeverConverged,
}

/// What a router did wrong.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    /// The kind of failure.
    pub kind: FailureKind,
    /// What was seen, as a phrase that follows the router's name.
    pub cause: String,
    /// What to try.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    /// A few words for a class's report, where they say more than its kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
}

impl Fault {
    /// A fault with no advice.
    pub fn new(kind: FailureKind, cause: impl Into<String>) -> Self {
        Self { kind, cause: cause.into(), help: None, label: None }
    }

    /// Adds what to try.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
