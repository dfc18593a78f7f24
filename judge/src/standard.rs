//! Runs routers on one scenario, and judges them against an oracle, golden logs or expectations.

use std::io;
use std::sync::Arc;

use routelab_central::trace::{CheckedExpectation, Comparison, Recording};
use routelab_central::{Observer, Options};
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};

use crate::findings::Criterion;
use crate::judgement::Judgement;
use crate::lab::Lab;
use crate::log::GoldenLogs;
use crate::oracle::Rerun;
use crate::oracle_observer::OracleObserver;

/// The standard that a run is judged against: the lab's oracle, golden logs, or neither. The
/// scenario's own expectations are always checked too.
#[derive(Clone, Debug)]
pub struct Standard {
    lab: &'static dyn Lab,
    basis: Basis,
    criteria: Vec<Criterion>,
}

/// The source of the correct answers.
#[derive(Clone, Debug)]
enum Basis {
    ExpectationsOnly,
    OracleOfLab,
    /// The run must agree with one of these logs.
    Goldens(Arc<dyn GoldenLogs>),
}

impl Standard {
    /// Judges with the lab's oracle, on all of the lab's criteria.
    pub fn of_lab(scenario: &Scenario, lab: &'static dyn Lab) -> io::Result<Self> {
        lab.ensure_judgeable(scenario)?;
        Ok(Self::new(lab, Basis::OracleOfLab).judging(lab.criteria()))
    }

    /// Requires a run to match any one of `logs`, which must be in the lab's format.
    pub fn of_goldens(logs: &[Source], lab: &'static dyn Lab) -> Result<Self, InputError> {
        Ok(Self::new(lab, Basis::Goldens(lab.log_format().read_goldens(logs)?)))
    }

    /// Checks only the scenario's own expectations.
    pub fn of_expectations(lab: &'static dyn Lab) -> Self {
        Self::new(lab, Basis::ExpectationsOnly)
    }

    fn new(lab: &'static dyn Lab, basis: Basis) -> Self {
        Self { lab, basis, criteria: lab.default_criteria() }
    }

    /// Replaces the criteria that are judged.
    #[must_use]
    pub fn judging(self, criteria: &[Criterion]) -> Self {
        Self { criteria: criteria.to_vec(), ..self }
    }

    /// Runs `scenario` and judges the run. The observers in `others` also receive every record.
    pub fn judge(
        &self,
        scenario: &Scenario,
        options: &Options,
        others: &mut [&mut dyn Observer],
    ) -> io::Result<Judgement> {
        let reference = Some(self.lab.default_router().factory());
        let options = &Options { reference, ..options.clone() };
        let mut judge = self.observer(scenario)?;
        let mut observers: Vec<&mut dyn Observer> = vec![&mut judge];
        observers.extend(others.iter_mut().map(|other| &mut **other as &mut dyn Observer));
        let outcome = routelab_central::run(scenario, options, &mut observers)?;
        let rerun: Rerun =
            &|probe, observer| routelab_central::run(probe, options, &mut [observer]);
        judge.into_judgement(outcome, rerun)
    }

    /// Judges a recorded run.
    pub fn review(&self, recording: &Recording) -> io::Result<Comparison> {
        self.observer(&recording.scenario)?.review(recording)
    }

    /// The result of each of the scenario's expectations in a recorded run.
    pub fn expectations_in(&self, recording: &Recording) -> io::Result<Vec<CheckedExpectation>> {
        self.observer(&recording.scenario)?.expectations_in(recording)
    }

    fn observer<'a>(&'a self, scenario: &'a Scenario) -> io::Result<OracleObserver<'a>> {
        let golden = match &self.basis {
            Basis::Goldens(logs) => Some(logs.oracle(scenario, self.lab.criteria()[0])),
            Basis::ExpectationsOnly | Basis::OracleOfLab => None,
        };
        let uses_oracle = matches!(self.basis, Basis::OracleOfLab);
        OracleObserver::new(scenario, self.lab, &self.criteria, uses_oracle, golden)
    }
}
