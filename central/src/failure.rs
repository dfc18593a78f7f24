//! Why a run ended early.

use std::fmt;

use routelab_protocol::{RouterId, Step};
use serde::{Deserialize, Serialize};

use crate::text::excerpt;

/// The ways in which routers can end a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    NeverSettled,
}

/// What a router did wrong.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    /// Which way.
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

/// A fault, with who made it and when.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    /// The router's id.
    pub id: RouterId,
    /// Its name.
    pub router: String,
    /// The step that it did not finish.
    pub step: Step,
    /// What it did.
    #[serde(flatten)]
    pub fault: Fault,
    /// The last lines of its debugging output.
    pub output: String,
}

impl Failure {
    /// Router, step and cause, on one line.
    pub fn headline(&self) -> String {
        let (router, cause) = (excerpt(&self.router, 80), excerpt(&self.fault.cause, 600));
        format!("router {router}, step {}: {cause}", self.step)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.headline())?;
        if !self.output.is_empty() {
            f.write_str("\n  its last output:")?;
            self.output.lines().try_for_each(|line| write!(f, "\n  | {}", excerpt(line, 240)))?;
        }
        self.fault.help.iter().try_for_each(|help| write!(f, "\n  help: {}", excerpt(help, 600)))
    }
}
