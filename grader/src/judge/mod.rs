//! Runs a router on one scenario and says whether it was right, and if not, why.

mod by_changes;
mod by_rules;
mod claims;
mod expectations;
mod findings;
mod measures;
mod verdict;
pub(crate) mod words;

use std::io;

use routelab_central::input::{InputError, Source};
use routelab_central::trace::{Comparison, Recording};
use routelab_central::{Failure, Launch, Observer, Options, Outcome, Scenario};

use crate::diff::{ChangeLog, ClassicLog};
use crate::labs::link_state::LogOracle;
use crate::labs::{Examiner, Rules};
pub use by_rules::Referee;
pub(crate) use claims::BUDGETS;
pub use claims::Check;
pub use expectations::{Tally, Unmet};
pub use findings::{Criterion, Finding, Findings};
pub use verdict::{Explanation, Mistake, Verdict};

/// Runs the routers that are being judged on another scenario, to test a suspected cause.
pub type Rerun<'a> = &'a dyn Fn(&Scenario, &mut dyn Observer) -> io::Result<Outcome>;

/// What a run is held to.
#[derive(Clone, Debug)]
pub struct Standard {
    examiner: Examiner,
    basis: Basis,
    criteria: Vec<Criterion>,
}

#[derive(Clone, Debug)]
enum Basis {
    /// Any one of these logs.
    Logs(Vec<ClassicLog>),
    /// The scenario's expectations, and its lab's oracle if that is asked.
    Rules {
        rules: &'static dyn Rules,
        asks_oracle: bool,
        /// If there are any, the run must also agree with one of these logs.
        goldens: Vec<ChangeLog>,
    },
}

/// What came of a judged run.
#[derive(Clone, Debug)]
pub struct Judgement {
    /// The run's totals, and the failure that ended it, if one did.
    pub outcome: Outcome,
    /// The criteria that were not met. The first is the one to look into first.
    pub findings: Vec<Finding>,
    /// What is odd about the router but costs no points.
    pub warnings: Vec<String>,
    /// How the scenario's expectations fared.
    pub expectations: Tally,
}

impl Standard {
    /// What the scenario's lab holds routers to, on all its criteria.
    pub fn of_lab(scenario: &Scenario, examiner: &Examiner) -> io::Result<Self> {
        let basis = match examiner.rules {
            Some(rules) => Basis::Rules { rules, asks_oracle: true, goldens: Vec::new() },
            None => Basis::Logs(vec![reference_log(scenario, examiner)?]),
        };
        Ok(Self::new(examiner, basis).judging(examiner.criteria()))
    }

    /// Any one of these logs, of the lab's kind. The scenario's expectations hold too.
    pub fn of_goldens(logs: &[Source], examiner: &Examiner) -> Result<Self, InputError> {
        let empty = |log: &Source| log.error("this golden log has no tables");
        let Some(rules) = examiner.rules else {
            let read = |source| {
                let log = ClassicLog::parse(source)?;
                log.last_step().map(|_| log).ok_or_else(|| empty(source))
            };
            let logs = logs.iter().map(read).collect::<Result<_, _>>()?;
            return Ok(Self::new(examiner, Basis::Logs(logs)));
        };
        let read = |source| {
            let log = ChangeLog::parse(source)?;
            log.last_change().map(|_| log).ok_or_else(|| empty(source))
        };
        let goldens = logs.iter().map(read).collect::<Result<_, _>>()?;
        Ok(Self::new(examiner, Basis::Rules { rules, asks_oracle: false, goldens }))
    }

    /// Only the scenario's own expectations; none in a lab that has no such thing.
    pub fn of_expectations(examiner: &Examiner) -> Option<Self> {
        let rules = examiner.rules?;
        Some(Self::new(examiner, Basis::Rules { rules, asks_oracle: false, goldens: Vec::new() }))
    }

    fn new(examiner: &Examiner, basis: Basis) -> Self {
        Self { examiner: examiner.clone(), basis, criteria: examiner.default_criteria() }
    }

    /// The same standard, on these criteria alone.
    #[must_use]
    pub fn judging(self, criteria: &[Criterion]) -> Self {
        Self { criteria: criteria.to_vec(), ..self }
    }

    /// Runs `scenario` and judges the run. `others` see its records too.
    pub fn judge(
        &self,
        scenario: &Scenario,
        options: &Options,
        others: &mut [&mut dyn Observer],
    ) -> io::Result<Judgement> {
        let reference = Some(self.examiner.reference.clone());
        let options = &Options { reference, ..options.clone() };
        let mut run = |judge: &mut dyn Observer| {
            let mut observers: Vec<&mut dyn Observer> = vec![judge];
            observers.extend(others.iter_mut().map(|other| &mut **other as &mut dyn Observer));
            routelab_central::run(scenario, options, &mut observers).map(Judgement::of)
        };
        let rerun: Rerun =
            &|probe, observer| routelab_central::run(probe, options, &mut [observer]);
        match &self.basis {
            Basis::Logs(logs) => {
                let mut oracle = LogOracle::new(scenario, logs, &self.examiner.reference);
                let judgement = run(&mut oracle)?;
                Ok(judgement.with(oracle.findings(&self.criteria, Some(rerun))?))
            }
            Basis::Rules { rules, asks_oracle, goldens } => {
                let mut referee = Referee::new(scenario, *rules, *asks_oracle)?
                    .judging(&self.criteria)
                    .with_goldens(goldens);
                let judgement = run(&mut referee)?;
                referee.investigate(rerun)?;
                Ok(referee.conclude(judgement))
            }
        }
    }

    /// Holds a recorded run to this standard.
    pub fn review(&self, recording: &Recording) -> io::Result<Comparison> {
        let scenario = &recording.scenario;
        match &self.basis {
            Basis::Logs(logs) => {
                let mut oracle = LogOracle::new(scenario, logs, &self.examiner.reference);
                recording.play(&mut [&mut oracle])?;
                let first = oracle.findings(&self.criteria, None)?.unmet.into_iter().next();
                let finding = first.map(|first| first.explanation.finding(scenario));
                Ok(Comparison { finding, expected: oracle.expected_tables() })
            }
            Basis::Rules { rules, asks_oracle, goldens } => {
                Referee::new(scenario, *rules, *asks_oracle)?
                    .judging(&self.criteria)
                    .with_goldens(goldens)
                    .review(recording)
            }
        }
    }
}

fn reference_log(scenario: &Scenario, examiner: &Examiner) -> io::Result<ClassicLog> {
    let options = Options::new(Launch::InProcess(examiner.reference.clone()));
    let (log, outcome) = ClassicLog::of_run(scenario, &options)?;
    match outcome.failure {
        None => Ok(log),
        Some(failure) => Err(io::Error::other(format!(
            "on {}, the reference {}",
            scenario.name,
            failure.headline()
        ))),
    }
}

impl Judgement {
    /// A run in which nothing wrong has been found.
    pub fn of(outcome: Outcome) -> Self {
        Self { outcome, findings: Vec::new(), warnings: Vec::new(), expectations: Tally::default() }
    }

    fn with(self, Findings { unmet, warnings, .. }: Findings) -> Self {
        Self { findings: unmet, warnings, ..self }
    }

    /// The wrong answer to look into first, if there was one.
    pub fn wrong(&self) -> Option<&Explanation> {
        self.findings.first().map(|finding| &finding.explanation)
    }

    /// The wrong answer on `criterion`, if there was one.
    pub fn wrong_on(&self, criterion: Criterion) -> Option<&Explanation> {
        let finding = self.findings.iter().find(|finding| finding.criterion == criterion);
        finding.map(|finding| &finding.explanation)
    }

    /// The findings after the first, without those that only repeat an earlier one's mistake.
    pub fn further_findings(&self) -> impl Iterator<Item = &Finding> {
        let numbered = self.findings.iter().enumerate().skip(1);
        numbered.filter_map(|(at, finding)| {
            let mut earlier = self.findings[..at].iter().map(|other| other.explanation.name());
            earlier.all(|name| name != finding.explanation.name()).then_some(finding)
        })
    }

    /// A failure outweighs a wrong answer.
    pub fn verdict(&self) -> Verdict {
        match (&self.outcome.failure, self.wrong()) {
            (Some(failure), _) => failure.fault.kind.into(),
            (None, Some(_)) => Verdict::WrongAnswer,
            (None, None) => Verdict::Passed,
        }
    }

    /// The verdict's reason, on several lines; empty for a pass.
    pub fn detail(&self) -> String {
        match (self.outcome.failure.as_ref().map(Failure::to_string), self.wrong()) {
            (Some(failure), Some(wrong)) => {
                format!("{failure}\nIts first wrong answer came at {wrong}")
            }
            (Some(failure), None) => failure,
            (None, wrong) => wrong.map(Explanation::to_string).unwrap_or_default(),
        }
    }

    /// A few words that are the same for all who made this mistake.
    pub fn cause(&self) -> String {
        if let Some(label) =
            self.outcome.failure.as_ref().and_then(|failure| failure.fault.label.clone())
        {
            return label;
        }
        match (self.verdict(), self.wrong()) {
            (Verdict::WrongAnswer, Some(wrong)) => wrong.name().to_owned(),
            (verdict, _) => verdict.to_string(),
        }
    }
}
