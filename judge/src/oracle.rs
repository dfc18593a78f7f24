//! The [`Oracle`] trait. An oracle knows the true network, and checks the routers' tables and
//! messages against the rules of a lab.

use std::collections::BTreeMap;
use std::io;

use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_protocol::{Dest, Route, RouterId, Settings, Step};
use routelab_scenario::Scenario;

use crate::diff::Difference;
use crate::findings::{Criterion, Findings};

/// Runs the routers that are being judged on another scenario, to test a suspected cause.
pub type Rerun<'a> = &'a dyn Fn(&Scenario, &mut dyn Observer) -> io::Result<Outcome>;
/// Every version of each router's table, keyed by the step in which that version begins.
pub type TableHistory = BTreeMap<RouterId, BTreeMap<Step, Vec<Route>>>;

/// Judges one run.
///
/// For each record, the calls are `observe`, then `judge`, then `check` for each of the lab's own
/// expectations. After the last record they are `finish`, then `conclude`.
pub trait Oracle {
    /// Updates the oracle's state from a record. It is called even when only expectations are
    /// checked.
    fn observe(&mut self, _record: &StepRecord, _state: &State) {}

    /// Adds the wrong answers of this step to the findings. It is called until all criteria have
    /// failed. If an explanation's `received` is left empty, the caller fills it with the router's
    /// latest input.
    fn judge(&mut self, _record: &StepRecord, _state: &State, _findings: &mut Findings) {}

    /// Checks a lab-specific expectation, which the lab stored in the scenario as a `Claim::OfLab`.
    fn check(&mut self, claim: &Settings, _state: &State) -> Check {
        let claim = serde_json::Value::Object(claim.0.clone());
        Check::new(false, claim.to_string(), "this lab has no such expectation")
    }

    /// Called when the run has ended. It is not called for a truncated trace.
    fn finish(&mut self, _outcome: &Outcome, _findings: &mut Findings) {}

    /// Adds the findings that need the whole run. The rerun function is `None` when a trace is
    /// judged.
    fn conclude(&mut self, _findings: &mut Findings, _rerun: Option<Rerun>) -> io::Result<()> {
        Ok(())
    }

    /// The tables that the routers should converge on, each sorted by destination. If several
    /// routes are correct and the router has one of them, the result contains the router's route.
    fn expected_tables(&mut self, _state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        BTreeMap::new()
    }

    /// The correct tables for every step, if the oracle knows them. If this returns `Some`, the
    /// viewers use it in place of `expected_tables`.
    fn expected_history(&self) -> Option<TableHistory> {
        None
    }
}

/// The result of checking one expectation.
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    /// Whether the expectation held.
    pub holds: bool,
    /// The expected value, as text.
    pub expected: String,
    /// The actual value, as text.
    pub actual: String,
    /// The router that the expectation is about, if any.
    pub router: Option<RouterId>,
    /// The destination that the expectation is about, if any.
    pub dest: Option<Dest>,
    /// The name of the mistake to report if the expectation failed.
    pub mistake: &'static str,
    /// The criterion that the expectation belongs to. `None` means the lab's first criterion.
    pub criterion: Option<Criterion>,
}

impl Check {
    /// Creates a result that is not about a particular router.
    pub fn new(holds: bool, expected: impl Into<String>, actual: impl Into<String>) -> Self {
        let (expected, actual, mistake) = (expected.into(), actual.into(), "a failed expectation");
        Self { holds, expected, actual, router: None, dest: None, mistake, criterion: None }
    }

    /// Sets the router and the destination that the expectation is about.
    #[must_use]
    pub fn about(self, router: RouterId, dest: Option<Dest>) -> Self {
        Self { router: Some(router), dest, ..self }
    }

    /// Converts the result to a difference in `step`.
    pub fn into_difference(self, scenario: &Scenario, step: Step) -> Difference {
        let router = self.router.map(|id| scenario.router_name(id));
        let dest = self.dest.map(|dest| scenario.dest_name(dest));
        Difference { step, router, dest, expected: self.expected, actual: self.actual }
    }
}
