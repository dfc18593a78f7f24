//! The part of a mark that a student may see. This is the only place that removes hidden scenarios
//! and groups.

use routelab_judge::verdict::Verdict;

use super::marks::{GroupMark, Points, SubmissionReport, TestReport};

/// A mark without its hidden scenarios. All hidden groups are merged into one last group, which
/// shows only points.
pub(super) struct StudentView {
    pub mark: SubmissionReport,
    /// The visible groups that lost points in a hidden scenario.
    with_hidden_failure: Vec<String>,
}

/// Returns the scenarios of a mark that the student may see.
pub(crate) fn visible_tests(full: &SubmissionReport) -> Vec<TestReport> {
    StudentView::of(full).mark.tests
}

impl StudentView {
    pub fn of(full: &SubmissionReport) -> Self {
        let (shown, hidden): (Vec<_>, Vec<_>) = full.groups.iter().partition(|group| group.visible);
        let is_shown = |name: &str| shown.iter().any(|group| group.name == name);
        let mut placeholder_name = "hidden".to_owned();
        while is_shown(&placeholder_name) {
            placeholder_name.push('_');
        }

        let mut groups = Vec::new();
        for &group in &shown {
            let mut blocked_by: Vec<_> =
                group.blocked_by.iter().filter(|name| is_shown(name)).cloned().collect();
            if blocked_by.len() < group.blocked_by.len() {
                blocked_by.push(placeholder_name.clone());
            }
            groups.push(GroupMark { blocked_by, ..group.clone() });
        }
        if !hidden.is_empty() {
            groups.push(GroupMark {
                name: placeholder_name,
                score: hidden.iter().map(|group| group.score).sum(),
                max_score: hidden.iter().map(|group| group.max_score).sum(),
                visible: false,
                blocked_by: Vec::new(),
                ungated_score: None,
                bonus: hidden.iter().all(|group| group.bonus),
            });
        }

        let mut tests: Vec<_> = full
            .tests
            .iter()
            .filter(|test| test.visible && is_shown(&test.group))
            .cloned()
            .collect();
        // The usual explanation of a skipped scenario would reveal that a hidden scenario hit the
        // time limit.
        for test in tests.iter_mut().take_while(|test| test.verdict != Verdict::TIME_LIMIT) {
            if test.verdict == Verdict::NotRun {
                test.reason.detail = "this scenario could earn no points".to_owned();
            }
        }

        // Mention a hidden failure only when the student could deduce it from the score anyway.
        let with_hidden_failure = shown.iter().filter(|group| {
            let shown = || full.tests_of(group).filter(|test| test.visible);
            let lost = |test: &TestReport| Some(test.max_score?.value() - test.score?.value());
            let is_explained = match shown().map(lost).sum::<Option<f64>>() {
                Some(lost) => Points::from(group.score.value() + lost) >= group.max_score,
                None => !shown().all(TestReport::passed) || group.score >= group.max_score,
            };
            !is_explained && group.blocked_by.is_empty()
        });
        let mut mark = SubmissionReport { groups, tests, ..full.clone() };
        mark.mistakes = mark.list_mistakes();
        Self {
            with_hidden_failure: with_hidden_failure.map(|group| group.name.clone()).collect(),
            mark,
        }
    }

    /// Returns a note that explains a group's score, if its visible scenarios do not explain it.
    pub(crate) fn remark(&self, group: &GroupMark) -> Option<String> {
        if !group.visible {
            return Some("these scenarios are not shown".to_owned());
        }
        let shown: Option<Points> = self.mark.tests_of(group).map(|test| test.score).sum();
        let unseen = shown.map(|shown| Points::from(group.score.value() - shown.value()));
        let earned = (unseen.filter(|unseen| unseen.value() > 0.0))
            .map(|unseen| format!("{unseen} of its points come from scenarios that are not shown"));
        let failed = "a scenario that is not shown did not pass";
        match (self.with_hidden_failure.contains(&group.name), earned) {
            (true, Some(earned)) => Some(format!("{earned}; {failed}")),
            (true, None) => Some(failed.to_owned()),
            (false, earned) => group.blockage().or(earned),
        }
    }

    /// Whether the group has full points, is not blocked, and has no visible failed scenario.
    pub fn passed(&self, group: &GroupMark) -> bool {
        group.score >= group.max_score
            && group.blocked_by.is_empty()
            && self.mark.tests_of(group).all(TestReport::passed)
    }
}
