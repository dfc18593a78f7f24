//! Keeps count of a scenario's expectations as they come due.

mod claims;
mod measures;

use std::fmt;

use routelab_central::trace::Checked;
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
use claims::Moment;

const SHOWN_FAILURES: usize = 20;

/// How a scenario's expectations fared.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Tally {
    /// How many held.
    pub held: usize,
    /// Those that did not, in order.
    pub failed: Vec<Unmet>,
    /// How many the run ended before.
    pub not_reached: usize,
}

/// An expectation that failed.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Unmet {
    /// Its line in the scenario's file.
    pub line: Option<usize>,
    /// What it says, and what was found.
    #[serde(flatten)]
    pub difference: Difference,
    #[serde(skip)]
    mistake: &'static str,
    #[serde(skip)]
    pub(crate) criterion: Option<Criterion>,
}

impl Tally {
    /// How many the scenario has.
    pub fn total(&self) -> usize {
        self.held + self.failed.len() + self.not_reached
    }
}

/// How many held, and each of the first that failed.
impl fmt::Display for Tally {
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

impl Unmet {
    pub(crate) fn explanation(&self) -> Explanation {
        let place = self.line.map(|line| format!(", on line {line}")).unwrap_or_default();
        let symptom = Mistake::symptom(self.mistake, format!("the scenario expects this{place}"));
        Explanation::of(self.difference.clone()).because(symptom)
    }
}

impl fmt::Display for Unmet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.line.iter().try_for_each(|line| write!(f, "line {line}: "))?;
        let Difference { expected, actual, .. } = &self.difference;
        let (expected, actual) = (excerpt(expected, 400), excerpt(actual, 400));
        write!(f, "{}\n  expected  {expected}\n  actual    {actual}", self.difference.place())
    }
}

pub(crate) struct Expectations<'a> {
    scenario: &'a Scenario,
    phase: Phase,
    events_seen: usize,
    pub tally: Tally,
    pub checked: Vec<Checked>,
    /// Whether the run's failure is one that the scenario asks for.
    pub excuses_failure: bool,
}

impl<'a> Expectations<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let tally = Tally { not_reached: all(scenario).count(), ..Tally::default() };
        Self {
            scenario,
            phase: Phase::default(),
            events_seen: 0,
            tally,
            checked: Vec::new(),
            excuses_failure: false,
        }
    }

    pub fn step(&mut self, record: &StepRecord, state: &State, oracle: &mut dyn Oracle) {
        self.phase.note(record);
        self.events_seen += record.event_texts.len();
        for expectation in &record.expectations {
            let moment = Moment { scenario: self.scenario, state, phase: &self.phase };
            if let Some(check) = moment.check(&expectation.claim, oracle) {
                self.note(expectation, record.step, check);
            }
        }
    }

    /// Checks the claims about the run as a whole, wherever they stand in the file.
    pub fn finish(&mut self, outcome: &Outcome) {
        for expectation in all(self.scenario) {
            let check = match &expectation.claim {
                Claim::NeverConverges => self.never_settles(outcome),
                Claim::Measure(bound) => {
                    outcome.traffic.as_ref().map(|run| measures::check(self.scenario, bound, run))
                }
                _ => None,
            };
            if let Some(check) = check {
                self.note(expectation, outcome.state.step, check);
            }
        }
    }

    fn never_settles(&mut self, outcome: &Outcome) -> Option<Check> {
        let expected = "the routers never settle";
        let Some(failure) = &outcome.failure else {
            let actual = format!("they settled, after {}", count(self.phase.steps(), "step"));
            return Some(Check::new(false, expected, actual));
        };
        let events = self.scenario.events().filter(|it| !matches!(it.action, Action::Expect(_)));
        self.excuses_failure =
            failure.fault.kind == FailureKind::NeverConverged && self.events_seen == events.count();
        self.excuses_failure.then(|| Check::new(true, expected, expected))
    }

    fn note(&mut self, expectation: &Expectation, step: Step, check: Check) {
        self.tally.not_reached = self.tally.not_reached.saturating_sub(1);
        let router = check.router.map(|it| self.scenario.router_name(it));
        let subject = router
            .zip(check.dest)
            .map(|(router, dest)| format!("{router} to {}: ", self.scenario.dest_name(dest)));
        let expected = subject.unwrap_or_default() + &check.expected;
        self.checked.push(Checked {
            step,
            expected,
            instead: (!check.holds).then(|| check.actual.clone()),
        });
        if check.holds {
            self.tally.held += 1;
            return;
        }
        let Check { mistake, criterion, .. } = check;
        let difference = check.into_difference(self.scenario, step);
        self.tally.failed.push(Unmet { line: expectation.line, difference, mistake, criterion });
    }
}

fn all(scenario: &Scenario) -> impl Iterator<Item = &Expectation> {
    scenario.events().filter_map(|event| match &event.action {
        Action::Expect(expectation) => Some(expectation),
        _ => None,
    })
}
