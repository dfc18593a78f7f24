//! An oracle watches one run, and knows what the routers should have done.

use std::collections::BTreeMap;
use std::io;

use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_protocol::{Dest, Route, RouterId, Settings, Step};
use routelab_scenario::Scenario;

use crate::diff::Difference;
use crate::findings::{Criterion, Findings};

/// Runs the routers that are being judged on another scenario, to test a suspected cause.
pub type Rerun<'a> = &'a dyn Fn(&Scenario, &mut dyn Observer) -> io::Result<Outcome>;
/// Each version of each router's table, by the step from which it holds.
pub type TableHistory = BTreeMap<RouterId, BTreeMap<Step, Vec<Route>>>;

/// Judges one run.
///
/// For each record, the calls are `observe`, then `judge`, then `check` for each of the lab's own
/// expectations. After the last record they are `finish`, then `conclude`.
pub trait Oracle {
    /// Takes note of a record. It is called even when only expectations are checked.
    fn observe(&mut self, _record: &StepRecord, _state: &State) {}

    /// Adds what is wrong at the end of this step. It is called until all criteria have failed. If an
    /// explanation's `received` is left empty, the router's latest input is put there.
    fn judge(&mut self, _record: &StepRecord, _state: &State, _findings: &mut Findings) {}

    /// Checks an expectation that the lab's `prepare` wrote as a `Claim::OfLab`.
    fn check(&mut self, claim: &Settings, _state: &State) -> Check {
        let claim = serde_json::Value::Object(claim.0.clone());
        Check::new(false, claim.to_string(), "this lab has no such expectation")
    }

    /// The run has ended. This is not called for a trace that was cut short.
    fn finish(&mut self, _outcome: &Outcome, _findings: &mut Findings) {}

    /// Adds what only the whole run shows. A recorded run has no `rerun`.
    fn conclude(&mut self, _findings: &mut Findings, _rerun: Option<Rerun>) -> io::Result<()> {
        Ok(())
    }

    /// The tables that the routers should converge on, each sorted by destination. If several
    /// routes are right and the router has one of them, the table has that one.
    fn expected_tables(&mut self, _state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        BTreeMap::new()
    }

    /// The right tables of every step, if the oracle knows them. They replace `expected_tables`.
    fn expected_history(&self) -> Option<TableHistory> {
        None
    }
}

/// What came of one expectation.
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    /// Whether it held.
    pub holds: bool,
    /// What it says, in words.
    pub expected: String,
    /// What was found.
    pub actual: String,
    /// The router that it is about, if there is one.
    pub router: Option<RouterId>,
    /// The destination that it is about.
    pub dest: Option<Dest>,
    /// The name of the mistake, if it fails.
    pub mistake: &'static str,
    /// The criterion that it counts toward, if not the lab's first.
    pub criterion: Option<Criterion>,
}

impl Check {
    /// A check that is about no one router.
    pub fn new(holds: bool, expected: impl Into<String>, actual: impl Into<String>) -> Self {
        let (expected, actual, mistake) = (expected.into(), actual.into(), "a failed expectation");
        Self { holds, expected, actual, router: None, dest: None, mistake, criterion: None }
    }

    /// Says whom it is about.
    #[must_use]
    pub fn about(self, router: RouterId, dest: Option<Dest>) -> Self {
        Self { router: Some(router), dest, ..self }
    }

    /// The check as a difference in this step.
    pub fn into_difference(self, scenario: &Scenario, step: Step) -> Difference {
        let router = self.router.map(|id| scenario.router_name(id));
        let dest = self.dest.map(|dest| scenario.dest_name(dest));
        Difference { step, router, dest, expected: self.expected, actual: self.actual }
    }
}
