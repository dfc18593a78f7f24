//! The criteria on which a run is judged, and the first wrong answer on each.

use crate::explanation::Explanation;

/// One thing that a lab asks of a router. A suite gives each criterion its own share of the points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Criterion {
    /// Its key in a suite's file and in reports.
    pub name: &'static str,
    /// What it asks, as one sentence for students.
    pub meaning: &'static str,
    /// Whether a group is held to it only if the group names it.
    pub is_opt_in: bool,
}

impl Criterion {
    /// A criterion that also counts in a group that names none.
    pub const fn new(name: &'static str, meaning: &'static str) -> Self {
        Self { name, meaning, is_opt_in: false }
    }
}

/// A criterion that a run did not meet.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// The criterion.
    pub criterion: Criterion,
    /// The first wrong answer on it.
    pub explanation: Explanation,
}

/// Collects what an oracle finds. One wrong answer does not end the judging of the other criteria.
#[derive(Clone, Debug)]
pub struct Findings {
    judged: Vec<Criterion>,
    /// In the order in which they were found, at most one for each criterion.
    pub unmet: Vec<Finding>,
    root_cause: Option<Explanation>,
    /// What is unusual about the routers but costs no points.
    pub warnings: Vec<String>,
}

impl Findings {
    /// Wrong answers on any criterion but the `judged` ones are dropped.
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

    /// Notes a wrong answer, unless its criterion has failed already.
    pub fn add(&mut self, criterion: Criterion, wrong: impl Into<Option<Explanation>>) {
        if let Some(wrong) = wrong.into().filter(|_| self.is_open(criterion)) {
            let explanation = self.root_cause.clone().unwrap_or(wrong);
            self.unmet.push(Finding { criterion, explanation });
        }
    }

    /// Notes a wrong answer after which the protocol cannot work, such as a packet that no
    /// neighbour can read. It then explains every criterion that fails later.
    pub fn add_root_cause(&mut self, criterion: Criterion, wrong: impl Into<Option<Explanation>>) {
        if let Some(wrong) = wrong.into() {
            self.root_cause.get_or_insert_with(|| wrong.clone());
            self.add(criterion, wrong);
        }
    }

    /// Notes something that is odd but costs no points.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The explanation of `criterion`, if that has failed.
    pub fn explanation_mut(&mut self, criterion: Criterion) -> Option<&mut Explanation> {
        let finding = self.unmet.iter_mut().find(|finding| finding.criterion == criterion);
        finding.map(|finding| &mut finding.explanation)
    }

    pub(crate) fn explanations_mut(&mut self) -> impl Iterator<Item = &mut Explanation> {
        let of_criteria = self.unmet.iter_mut().map(|finding| &mut finding.explanation);
        of_criteria.chain(&mut self.root_cause)
    }
}
