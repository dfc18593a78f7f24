//! What a recorded run should have done, in a form that the viewers can show.

use std::collections::BTreeMap;

use routelab_protocol::{Dest, Route, RouterId, Step};

/// The comparison of a run with the expected result.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comparison {
    /// The first wrong answer, or `None` if the run was correct.
    pub finding: Option<Finding>,
    /// Each router's expected table, from each listed step onwards, where the expected table is
    /// known.
    pub expected: BTreeMap<RouterId, BTreeMap<Step, Vec<Route>>>,
}

/// The result of checking one of a scenario's expectations.
#[derive(Clone, Debug, PartialEq)]
pub struct CheckedExpectation {
    /// The step of the check.
    pub step: Step,
    /// The expectation, as text.
    pub expected: String,
    /// What was found instead, or `None` if the expectation held.
    pub instead: Option<String>,
}

/// The first wrong answer.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// The step of the wrong answer.
    pub step: Step,
    /// The router at fault, if there is a single one.
    pub router: Option<RouterId>,
    /// The destination, if the finding is about one route.
    pub dest: Option<Dest>,
    /// The expected result, as text.
    pub expected: String,
    /// What the router did.
    pub actual: String,
    /// The common mistake that fits the evidence.
    pub cause: Option<String>,
    /// Whether the evidence proves `cause`. If not, `cause` only describes the symptom.
    pub is_established: bool,
}

impl Comparison {
    /// The table that `router` should have at the end of `step`.
    pub fn expected_table(&self, router: RouterId, step: Step) -> Option<&[Route]> {
        self.expected.get(&router)?.range(..=step).next_back().map(|(_, table)| &table[..])
    }
}
