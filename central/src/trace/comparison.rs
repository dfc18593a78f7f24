//! What a recorded run should have done, in a form that the viewers can show.

use std::collections::BTreeMap;

use routelab_protocol::{Dest, Route, RouterId, Step};

/// A run beside the standard that it is held to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comparison {
    /// Where it first went wrong; none if it was right.
    pub finding: Option<Finding>,
    /// Each router's right table from each listed step on, as far as the standard tells.
    pub expected: BTreeMap<RouterId, BTreeMap<Step, Vec<Route>>>,
}

/// One of a scenario's expectations, as it came due.
#[derive(Clone, Debug, PartialEq)]
pub struct Checked {
    /// When.
    pub step: Step,
    /// What it says.
    pub expected: String,
    /// What was found instead; none if it held.
    pub instead: Option<String>,
}

/// The first wrong answer.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// When.
    pub step: Step,
    /// Whose, if it is one router's.
    pub router: Option<RouterId>,
    /// Which route, if it is about one.
    pub dest: Option<Dest>,
    /// What was right, in words.
    pub expected: String,
    /// What the router did.
    pub actual: String,
    /// The usual mistake that the evidence fits.
    pub cause: Option<String>,
    /// Whether the evidence establishes `cause`. If not, that only describes the symptom.
    pub is_established: bool,
}

impl Comparison {
    /// The table that `router` should have at the end of `step`.
    pub fn expected_table(&self, router: RouterId, step: Step) -> Option<&[Route]> {
        self.expected.get(&router)?.range(..=step).next_back().map(|(_, table)| &table[..])
    }
}
