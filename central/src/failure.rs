//! Why a run ended early.

use std::fmt;

use routelab_protocol::fault::Fault;
use routelab_protocol::{RouterId, Step};
use routelab_text::excerpt;
use serde::{Deserialize, Serialize};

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
