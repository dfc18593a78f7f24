//! Checks each expectation of a scenario in the step in which it is due, and counts the results.

mod claims;
mod measures;

use std::fmt;

use routelab_central::trace::CheckedExpectation;
use routelab_central::{Outcome, State, StepRecord};
use routelab_protocol::Step;
use routelab_protocol::fault::FailureKind;
use routelab_scenario::{Action, Claim, Expectation, Scenario};
use routelab_text::{count, excerpt};
use serde::Serialize;

use crate::diff::Difference;
use crate::explanation::{Explanation, Mistake};
use crate::findings::Criterion;
use crate::oracle::{Check, Oracle};
use crate::phase::Phase;
pub use claims::BUDGETS;
use claims::ClaimChecker;

const SHOWN_FAILURES: usize = 20;

/// The results of a scenario's expectations.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct ExpectationResults {
    /// The number of expectations that held.
    pub held: usize,
    /// The expectations that failed, in the order in which they were checked.
    pub failed: Vec<FailedExpectation>,
    /// The number of expectations that were not checked, because the run ended first.
    pub not_reached: usize,
}

/// An expectation that failed.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FailedExpectation {
    /// The line of the expectation in the scenario file.
    pub line: Option<usize>,
    /// The expected value and the actual value.
    #[serde(flatten)]
    pub difference: Difference,
    #[serde(skip)]
    mistake: &'static str,
    #[serde(skip)]
    pub(crate) criterion: Option<Criterion>,
}

impl ExpectationResults {
    /// The number of expectations in the scenario.
    pub fn total(&self) -> usize {
        self.held + self.failed.len() + self.not_reached
    }
}

/// Shows the counts, and then the first expectations that failed.
impl fmt::Display for ExpectationResults {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let all = count(self.total(), "expectation");
        match (self.failed.len(), self.not_reached) {
            (0, 0) => write!(f, "{all} held")?,
            (0, left) => write!(f, "{} of {all} held, and the run ended before {left}", self.held)?,
            (failed, _) => write!(f, "{failed} of {all} failed")?,
        }
        self.failed.iter().take(SHOWN_FAILURES).try_for_each(|unmet| write!(f, "\n{unmet}"))?;
        match self.failed.len().saturating_sub(SHOWN_FAILURES) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more, which `run --json` lists"),
        }
    }
}

impl FailedExpectation {
    pub(crate) fn explanation(&self) -> Explanation {
        let place = self.line.map(|line| format!(", on line {line}")).unwrap_or_default();
        let symptom = Mistake::symptom(self.mistake, format!("the scenario expects this{place}"));
        Explanation::of(self.difference.clone()).because(symptom)
    }
}

impl fmt::Display for FailedExpectation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        let Difference { expected, actual, .. } = &self.difference;
        let (expected, actual) = (excerpt(expected, 400), excerpt(actual, 400));
        write!(f, "{}\n  expected  {expected}\n  actual    {actual}", self.difference.place())
    }
}

/// Checks a scenario's expectations during one run.
pub(crate) struct ExpectationChecker<'a> {
    scenario: &'a Scenario,
    phase: Phase,
    events_seen: usize,
    pub results: ExpectationResults,
    pub checked: Vec<CheckedExpectation>,
    /// Whether the run failed to converge and the scenario expects exactly that.
    pub failure_is_expected: bool,
}

impl<'a> ExpectationChecker<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let results = ExpectationResults {
            not_reached: all_expectations(scenario).count(),
            ..ExpectationResults::default()
        };
        Self {
            scenario,
            phase: Phase::default(),
            events_seen: 0,
            results,
            checked: Vec::new(),
            failure_is_expected: false,
        }
    }

    pub fn step(&mut self, record: &StepRecord, state: &State, oracle: &mut dyn Oracle) {
        self.phase.note(record);
        self.events_seen += record.event_texts.len();
        for expectation in &record.expectations {
            let checker = ClaimChecker { scenario: self.scenario, state, phase: &self.phase };
            if let Some(check) = checker.check(&expectation.claim, oracle) {
                self.record_result(expectation, record.step, check);
            }
        }
    }

    /// Checks the claims about the whole run. Their position in the scenario file does not matter.
    pub fn finish(&mut self, outcome: &Outcome) {
        for expectation in all_expectations(self.scenario) {
            let check = match &expectation.claim {
                Claim::NeverConverges => self.check_never_converges(outcome),
                Claim::Measure(bound) => {
                    outcome.traffic.as_ref().map(|run| measures::check(self.scenario, bound, run))
                }
                _ => None,
            };
            if let Some(check) = check {
                self.record_result(expectation, outcome.state.step, check);
            }
        }
    }

    /// Checks `settles = false`. Returns `None` if the run failed for another reason, or failed
    /// before its last event.
    fn check_never_converges(&mut self, outcome: &Outcome) -> Option<Check> {
        let expected = "the routers never converge";
        let Some(failure) = &outcome.failure else {
            let actual = format!("they converged after {}", count(self.phase.steps(), "step"));
            return Some(Check::new(false, expected, actual));
        };
        let events =
            self.scenario.events().filter(|event| !matches!(event.action, Action::Expect(_)));
        self.failure_is_expected =
            failure.fault.kind == FailureKind::NeverConverged && self.events_seen == events.count();
        self.failure_is_expected.then(|| Check::new(true, expected, expected))
    }

    fn record_result(&mut self, expectation: &Expectation, step: Step, check: Check) {
        self.results.not_reached = self.results.not_reached.saturating_sub(1);
        let router = check.router.map(|id| self.scenario.router_name(id));
        let subject = router
            .zip(check.dest)
            .map(|(router, dest)| format!("{router} to {}: ", self.scenario.dest_name(dest)));
        let expected = subject.unwrap_or_default() + &check.expected;
        self.checked.push(CheckedExpectation {
            step,
            expected,
            instead: (!check.holds).then(|| check.actual.clone()),
        });
        if check.holds {
            self.results.held += 1;
            return;
        }
        let Check { mistake, criterion, .. } = check;
        let difference = check.into_difference(self.scenario, step);
        self.results.failed.push(FailedExpectation {
            line: expectation.line,
            difference,
            mistake,
            criterion,
        });
    }
}

fn all_expectations(scenario: &Scenario) -> impl Iterator<Item = &Expectation> {
    scenario.events().filter_map(|event| match &event.action {
        Action::Expect(expectation) => Some(expectation),
        _ => None,
    })
}
