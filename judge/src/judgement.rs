//! The result of a judged run.

use routelab_central::{Failure, Outcome};

use crate::expectations::ExpectationResults;
use crate::explanation::Explanation;
use crate::findings::{Criterion, Finding, Findings};
use crate::verdict::Verdict;

/// The result of a judged run.
#[derive(Clone, Debug)]
pub struct Judgement {
    /// The run's totals, and the failure that ended the run, if any.
    pub outcome: Outcome,
    /// The criteria that were not met. A student should investigate the first finding first.
    pub findings: Vec<Finding>,
    /// Unusual behaviour of the routers that costs no points.
    pub warnings: Vec<String>,
    /// The results of the scenario's expectations.
    pub expectations: ExpectationResults,
}

impl Judgement {
    /// Creates a judgement with no findings.
    pub fn of(outcome: Outcome) -> Self {
        Self {
            outcome,
            findings: Vec::new(),
            warnings: Vec::new(),
            expectations: ExpectationResults::default(),
        }
    }

    pub(crate) fn with(self, Findings { unmet, warnings, .. }: Findings) -> Self {
        Self { findings: unmet, warnings, ..self }
    }

    /// The first wrong answer, if there was one.
    pub fn wrong(&self) -> Option<&Explanation> {
        self.findings.first().map(|finding| &finding.explanation)
    }

    /// The wrong answer on `criterion`, if there was one.
    pub fn wrong_on(&self, criterion: Criterion) -> Option<&Explanation> {
        let finding = self.findings.iter().find(|finding| finding.criterion == criterion);
        finding.map(|finding| &finding.explanation)
    }

    /// The findings after the first, without those whose mistake has the same name as an earlier
    /// one.
    pub fn further_findings(&self) -> impl Iterator<Item = &Finding> {
        let numbered = self.findings.iter().enumerate().skip(1);
        numbered.filter_map(|(at, finding)| {
            let mut earlier = self.findings[..at].iter().map(|other| other.explanation.name());
            earlier.all(|name| name != finding.explanation.name()).then_some(finding)
        })
    }

    /// The run's verdict. A failure, such as a crash, takes precedence over a wrong answer.
    pub fn verdict(&self) -> Verdict {
        match (&self.outcome.failure, self.wrong()) {
            (Some(failure), _) => Verdict::Failed(failure.fault.kind),
            (None, Some(_)) => Verdict::WrongAnswer,
            (None, None) => Verdict::Passed,
        }
    }

    /// The reason for the verdict, on several lines. The text is empty if the run passed.
    pub fn detail(&self) -> String {
        match (self.outcome.failure.as_ref().map(Failure::to_string), self.wrong()) {
            (Some(failure), Some(wrong)) => {
                format!("{failure}\nIts first wrong answer came at {wrong}")
            }
            (Some(failure), None) => failure,
            (None, wrong) => wrong.map(Explanation::to_string).unwrap_or_default(),
        }
    }

    /// A short name for the reason. Reports use it to group submissions with the same mistake.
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
