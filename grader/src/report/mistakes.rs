//! A submission's distinct mistakes, and the points that each costs.

use routelab_judge::verdict::Verdict;

use super::marks::{GroupMark, MistakeReport, Points, Reason, SubmissionReport, TestReport};

impl SubmissionReport {
    /// Lists the submission's mistakes, with the costliest first. Their points add up to all the
    /// points lost.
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

    /// Lists each loss of points in `group`, with the scenario and the reason that caused it.
    fn losses_of<'a>(&'a self, group: &'a GroupMark) -> Vec<(&'a TestReport, &'a Reason, Points)> {
        let failed: Vec<_> = self.tests_of(group).filter(|test| !test.passed()).collect();
        let first_hang = self.tests.iter().find(|test| test.verdict == Verdict::TIME_LIMIT);
        let mut losses = Vec::new();
        for (index, &test) in failed.iter().enumerate() {
            let lost = match test.max_score.zip(test.score) {
                Some((max_points, score)) => max_points.value() - score.value(),
                // The group has no partial credit, so the loss is divided equally among its failed
                // scenarios.
                None => {
                    let part = |parts| {
                        Points::from(group.max_score.value() * parts as f64 / failed.len() as f64)
                    };
                    part(index + 1).value() - part(index).value()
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
        if let Some((blocked_points, blocker)) =
            group.ungated_score.zip(self.blocking_failure(group))
        {
            losses.push((blocker, &blocker.reason, blocked_points));
        }
        losses
    }

    /// Finds the failed scenario, in a required group, that blocks `group`.
    fn blocking_failure<'a>(&'a self, group: &GroupMark) -> Option<&'a TestReport> {
        let mut earlier = self.groups.iter().take_while(|earlier| earlier.name != group.name);
        let required = earlier.find(|earlier| group.blocked_by.contains(&earlier.name))?;
        let direct_failure = self
            .tests_of(required)
            .find(|test| test.earns_nothing() && test.verdict != Verdict::NotRun);
        direct_failure.or_else(|| self.blocking_failure(required))
    }
}
