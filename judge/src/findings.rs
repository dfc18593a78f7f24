//! The criteria on which a run is judged, and the first wrong answer for each criterion.

use crate::explanation::Explanation;

/// One aspect of a run that is marked separately. A suite gives each criterion a share of the
/// points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Criterion {
    /// The criterion's key in suite files and in reports.
    pub name: &'static str,
    /// The requirement, as one sentence for students.
    pub meaning: &'static str,
    /// If true, the criterion applies only to the groups of a suite that list it explicitly.
    pub is_opt_in: bool,
}

impl Criterion {
    /// Creates a default criterion, which also applies to a group that lists no criteria.
    pub const fn new(name: &'static str, meaning: &'static str) -> Self {
        Self { name, meaning, is_opt_in: false }
    }
}

/// A criterion that a run did not meet.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// The criterion that was not met.
    pub criterion: Criterion,
    /// The first wrong answer for the criterion.
    pub explanation: Explanation,
}

/// Collects the wrong answers that an oracle finds. When one criterion fails, the other criteria
/// are still judged.
#[derive(Clone, Debug)]
pub struct Findings {
    judged: Vec<Criterion>,
    /// The failed criteria, in the order in which they failed. Each occurs at most once.
    pub unmet: Vec<Finding>,
    root_cause: Option<Explanation>,
    /// Unusual behaviour of the routers that costs no points.
    pub warnings: Vec<String>,
}

impl Findings {
    /// Creates an empty collection that ignores wrong answers for criteria outside `judged`.
    pub fn new(judged: &[Criterion]) -> Self {
        Self { judged: judged.to_vec(), unmet: Vec::new(), root_cause: None, warnings: Vec::new() }
    }

    /// Whether `criterion` is judged and has been met so far.
    pub fn is_open(&self, criterion: Criterion) -> bool {
        self.judged.contains(&criterion) && !self.has_failed(criterion)
    }

    /// Whether a wrong answer has been found on `criterion`.
    pub fn has_failed(&self, criterion: Criterion) -> bool {
        self.unmet.iter().any(|finding| finding.criterion == criterion)
    }

    /// Whether every judged criterion has failed, so that nothing is left to look for.
    pub fn is_complete(&self) -> bool {
        self.unmet.len() == self.judged.len()
    }

    /// Records a wrong answer, unless `criterion` is not judged or has already failed.
    pub fn add(&mut self, criterion: Criterion, wrong: impl Into<Option<Explanation>>) {
        if let Some(wrong) = wrong.into().filter(|_| self.is_open(criterion)) {
            let explanation = self.root_cause.clone().unwrap_or(wrong);
            self.unmet.push(Finding { criterion, explanation });
        }
    }

    /// Records a wrong answer after which the protocol cannot work, such as a packet that no
    /// neighbour can parse. Every criterion that fails later gets this explanation.
    pub fn add_root_cause(&mut self, criterion: Criterion, wrong: impl Into<Option<Explanation>>) {
        if let Some(wrong) = wrong.into() {
            self.root_cause.get_or_insert_with(|| wrong.clone());
            self.add(criterion, wrong);
        }
    }

    /// Records a warning, unless the same warning is already recorded.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The explanation for `criterion`, if the criterion has failed.
    pub fn explanation_mut(&mut self, criterion: Criterion) -> Option<&mut Explanation> {
        let finding = self.unmet.iter_mut().find(|finding| finding.criterion == criterion);
        finding.map(|finding| &mut finding.explanation)
    }

    pub(crate) fn explanations_mut(&mut self) -> impl Iterator<Item = &mut Explanation> {
        let of_criteria = self.unmet.iter_mut().map(|finding| &mut finding.explanation);
        of_criteria.chain(&mut self.root_cause)
    }
}
