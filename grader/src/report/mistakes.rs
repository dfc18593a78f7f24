//! A submission's distinct mistakes, and the points that each costs.

use routelab_judge::verdict::Verdict;
use serde::{Deserialize, Serialize};

use super::marks::{GroupMark, Points, Reason, SubmissionReport, TestReport, is_false};

/// One mistake, over all the scenarios in which it costs points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MistakeReport {
    /// A few words that all who made it share.
    pub cause: String,
    /// Whether the evidence establishes that cause. If not, `cause` is a symptom.
    pub established: bool,
    /// What it costs.
    pub points: Points,
    /// Where it costs them, in the suite's order.
    pub scenarios: Vec<String>,
    /// Whether one of those passes when its messages arrive in another order.
    #[serde(default, skip_serializing_if = "is_false")]
    pub depends_on_order: bool,
    /// The explanation of the first, or of one that depends on the order.
    pub detail: String,
}

impl MistakeReport {
    /// Its name, with what a reader must know about it.
    pub(super) fn title(&self) -> String {
        let order = if self.depends_on_order { " (depends on arrival order)" } else { "" };
        format!("{}{order}", self.cause)
    }
}

impl SubmissionReport {
    /// The mistakes of its scenarios, the costliest first. Their points add up to all that is lost.
    pub(crate) fn list_mistakes(&self) -> Vec<MistakeReport> {
        let mut mistakes = Vec::<MistakeReport>::new();
        for (test, reason, points) in self.groups.iter().flat_map(|group| self.losses_of(group)) {
            let Reason { cause, established, depends_on_order, detail } = reason.clone();
            let detail = format!("{}:\n{detail}", test.scenario);
            let Some(known) = mistakes.iter_mut().find(|known| known.cause == cause) else {
                let scenarios = vec![test.scenario.clone()];
                mistakes.push(MistakeReport {
                    cause,
                    established,
                    points,
                    scenarios,
                    depends_on_order,
                    detail,
                });
                continue;
            };
            known.points = [known.points, points].into_iter().sum();
            if !known.scenarios.contains(&test.scenario) {
                known.scenarios.push(test.scenario.clone());
            }
            if depends_on_order && !known.depends_on_order {
                (known.depends_on_order, known.detail) = (true, detail);
            }
        }
        mistakes.sort_by(|a, b| b.points.value().total_cmp(&a.points.value()));
        mistakes
    }

    fn losses_of<'a>(&'a self, group: &'a GroupMark) -> Vec<(&'a TestReport, &'a Reason, Points)> {
        let failed: Vec<_> = self.tests_of(group).filter(|test| !test.passed()).collect();
        let first_hang = self.tests.iter().find(|test| test.verdict == Verdict::TIME_LIMIT);
        let mut losses = Vec::new();
        for (place, &test) in failed.iter().enumerate() {
            let lost = match test.max_score.zip(test.score) {
                Some((most, score)) => most.value() - score.value(),
                // The group passes or fails whole, so its failures share its points.
                None => {
                    let part = |parts| {
                        Points::from(group.max_score.value() * parts as f64 / failed.len() as f64)
                    };
                    part(place + 1).value() - part(place).value()
                }
            };
            let unmet = test.criteria.iter().filter(|criterion| !criterion.met);
            if test.verdict == Verdict::NotRun {
                losses.extend(first_hang.map(|hang| (hang, &hang.reason, lost.into())));
            } else if test.earns_nothing() || test.score.is_none() {
                losses.push((test, &test.reason, lost.into()));
            } else {
                losses.extend(unmet.map(|criterion| {
                    (test, &criterion.reason, criterion.max_score.unwrap_or_default())
                }));
            }
        }
        if let Some((held_back, culprit)) = group.ungated_score.zip(self.failure_at_gate(group)) {
            losses.push((culprit, &culprit.reason, held_back));
        }
        losses
    }

    /// The scenario of an earlier group that keeps `group` from counting.
    fn failure_at_gate<'a>(&'a self, group: &GroupMark) -> Option<&'a TestReport> {
        let mut earlier = self.groups.iter().take_while(|earlier| earlier.name != group.name);
        let gate = earlier.find(|earlier| group.blocked_by.contains(&earlier.name))?;
        let own = self
            .tests_of(gate)
            .find(|test| test.earns_nothing() && test.verdict != Verdict::NotRun);
        own.or_else(|| self.failure_at_gate(gate))
    }
}
