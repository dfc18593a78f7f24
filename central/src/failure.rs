//! The reason why a run ended early.

use std::fmt;

use routelab_protocol::fault::Fault;
use routelab_protocol::{RouterId, Step};
use routelab_text::excerpt;
use serde::{Deserialize, Serialize};

/// A fault, with the router that caused it and the step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    /// The router's id.
    pub id: RouterId,
    /// The router's name.
    pub router: String,
    /// The step that the router did not finish.
    pub step: Step,
    /// What the router did wrong.
    #[serde(flatten)]
    pub fault: Fault,
    /// The last lines of the router's debugging output.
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
