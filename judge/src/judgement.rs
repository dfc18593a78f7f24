//! The result of a judged run.

use routelab_central::{Failure, Outcome};

use crate::expectations::Tally;
use crate::explanation::Explanation;
use crate::findings::{Criterion, Finding, Findings};
use crate::verdict::Verdict;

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

impl Judgement {
    /// A run in which nothing wrong has been found.
    pub fn of(outcome: Outcome) -> Self {
        Self { outcome, findings: Vec::new(), warnings: Vec::new(), expectations: Tally::default() }
    }

    pub(crate) fn with(self, Findings { unmet, warnings, .. }: Findings) -> Self {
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
            (Some(failure), _) => Verdict::Failed(failure.fault.kind),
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
