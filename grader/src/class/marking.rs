//! Converts the verdicts of a submission's scenarios into points.

use std::io;

use routelab_judge::findings::Criterion;
use routelab_judge::verdict::Verdict;
use routelab_protocol::fault::FailureKind;

use crate::report::{
    CriterionMark, CriterionMeaning, GroupMark, Points, Reason, SubmissionReport, TestReport,
};
use crate::suite::{Group, Suite, Test};

/// If a router hangs in the first step of this many scenarios, and of every scenario so far, the
/// remaining scenarios are skipped.
const HANGS_AT_START: usize = 3;

/// The result of running one scenario, before points are assigned.
#[derive(Clone)]
pub(super) struct TestResult {
    pub verdict: Verdict,
    /// The reason why the run ended early, if it did.
    pub failure: Option<Reason>,
    /// The criteria that the run did not meet, the earliest cause first.
    pub unmet: Vec<(Criterion, Reason)>,
    /// Whether the router hit the time limit in the first step.
    pub hangs_at_start: bool,
}

impl TestResult {
    pub fn failure(verdict: Verdict, detail: String) -> Self {
        Self::failure_named(verdict, verdict.to_string(), detail)
    }

    pub fn failure_named(verdict: Verdict, cause: String, detail: String) -> Self {
        let established = cause != verdict.to_string();
        let reason = Reason { cause, detail, established, depends_on_order: false };
        Self { verdict, failure: Some(reason), unmet: Vec::new(), hangs_at_start: false }
    }

    fn reason_for(&self, criterion: Criterion) -> Option<&Reason> {
        self.unmet.iter().find(|(unmet, _)| *unmet == criterion).map(|(_, reason)| reason)
    }

    /// Returns the reason why the scenario earns no points in `group`, or `None` if it earns some.
    fn fatal_reason(&self, group: &Group) -> Option<&Reason> {
        let is_essential = |criterion| {
            group.criteria.is_empty()
                || group
                    .criteria
                    .iter()
                    .any(|weighted| weighted.criterion == criterion && weighted.is_essential)
        };
        let fatal = self.unmet.iter().find(|(criterion, _)| is_essential(*criterion));
        let fatal = fatal.map(|(_, reason)| reason);
        // Routers that never stop usually have a more specific mistake. Report that mistake if its
        // cause is proven.
        let never_stops = matches!(
            self.verdict,
            Verdict::Failed(FailureKind::NeverConverged)
                | Verdict::TIME_LIMIT
                | Verdict::Failed(FailureKind::OutputLimit)
        );
        fatal.filter(|reason| never_stops && reason.established).or(self.failure.as_ref()).or(fatal)
    }

    /// The reason that costs the most points.
    fn main_reason(&self, group: &Group) -> Option<&Reason> {
        let unmet = group
            .criteria
            .iter()
            .filter_map(|weighted| Some((weighted.weight, self.reason_for(weighted.criterion)?)));
        let costliest = unmet.rev().max_by(|a, b| a.0.total_cmp(&b.0));
        self.fatal_reason(group).or(costliest.map(|(_, reason)| reason))
    }
}

/// Runs each scenario of the suite with `run_test`, and adds up the points.
pub(super) fn mark(
    suite: &Suite,
    name: &str,
    mut run_test: impl FnMut(&Test) -> io::Result<TestResult>,
) -> io::Result<SubmissionReport> {
    let (mut groups, mut tests) = (Vec::new(), Vec::new());
    let mut passed_groups = Vec::new();
    let (mut has_hung, mut tried, mut hung_at_start) = (false, 0, 0);
    for group in &suite.groups {
        let blocked_by: Vec<_> =
            group.requires.iter().filter(|name| !passed_groups.contains(name)).cloned().collect();
        let mut results = Vec::<TestResult>::new();
        for test in &group.tests {
            let can_earn = blocked_by.is_empty()
                && (group.partial
                    || results.iter().all(|result| result.verdict == Verdict::Passed));
            let not_run = |why: &str| TestResult::failure(Verdict::NotRun, why.to_owned());
            let result = if has_hung && !can_earn {
                not_run("an earlier scenario hit the time limit, and this one could earn no points")
            } else if tried >= HANGS_AT_START && hung_at_start == tried {
                not_run("in every scenario so far, the router hit the time limit in its first step")
            } else {
                tried += 1;
                run_test(test)?
            };
            has_hung |= result.verdict == Verdict::TIME_LIMIT;
            hung_at_start += usize::from(result.hangs_at_start);
            results.push(result);
        }
        // A group satisfies `requires` if its essential criteria are met, even without full points.
        if blocked_by.is_empty()
            && results.iter().all(|result| result.fatal_reason(group).is_none())
        {
            passed_groups.push(&group.name);
        }
        let (earned, reports) = mark_group(group, &results);
        tests.extend(reports);
        let is_blocked = !blocked_by.is_empty();
        groups.push(GroupMark {
            name: group.name.clone(),
            score: if is_blocked { Points::default() } else { earned },
            max_score: group.points,
            visible: group.visible,
            bonus: group.bonus,
            blocked_by,
            ungated_score: is_blocked.then_some(earned),
        });
    }
    let mut report = SubmissionReport {
        name: name.to_owned(),
        score: groups.iter().map(|group| group.score).sum(),
        max_score: groups.iter().filter(|group| !group.bonus).map(|group| group.max_score).sum(),
        notes: Vec::new(),
        groups,
        tests,
        criteria: meanings(suite),
        mistakes: Vec::new(),
    };
    report.mistakes = report.list_mistakes();
    Ok(report)
}

/// Lists each criterion of the suite once, with its description.
fn meanings(suite: &Suite) -> Vec<CriterionMeaning> {
    let mut meanings = Vec::<CriterionMeaning>::new();
    for weighted in suite.groups.iter().flat_map(|group| &group.criteria) {
        let Criterion { name, meaning, .. } = weighted.criterion;
        if meanings.iter().all(|known| known.name != name) {
            meanings.push(CriterionMeaning { name: name.to_owned(), meaning: meaning.to_owned() });
        }
    }
    meanings
}

/// Returns the group's score, ignoring `requires`, and a report for each of its scenarios.
fn mark_group(group: &Group, results: &[TestResult]) -> (Points, Vec<TestReport>) {
    let shares = shares(group, results);
    let reports = group.tests.iter().zip(results).zip(&shares).map(|((test, result), shares)| {
        let criteria = group.criteria.iter().zip(shares).map(|(weighted, share)| {
            let reason = result.reason_for(weighted.criterion);
            CriterionMark {
                name: weighted.criterion.name.to_owned(),
                essential: weighted.is_essential,
                met: reason.is_none() && result.failure.is_none(),
                score: group.partial.then(|| share.score()),
                max_score: group.partial.then_some(share.points),
                reason: reason.cloned().unwrap_or_default(),
            }
        });
        TestReport {
            group: group.name.clone(),
            scenario: test.name.clone(),
            verdict: result.verdict,
            reason: result.main_reason(group).cloned().unwrap_or_default(),
            visible: test.visible,
            score: group.partial.then(|| shares.iter().map(Share::score).sum()),
            max_score: group.partial.then(|| shares.iter().map(|share| share.points).sum()),
            criteria: criteria.collect(),
        }
    });
    let earned = if group.partial {
        shares.iter().flatten().map(Share::score).sum()
    } else if results.iter().all(|result| result.verdict == Verdict::Passed) {
        group.points
    } else {
        Points::default()
    };
    (earned, reports.collect())
}

/// The points available for one criterion of one scenario.
struct Share {
    /// The points before rounding.
    exact: f64,
    points: Points,
    is_earned: bool,
}

impl Share {
    fn score(&self) -> Points {
        if self.is_earned { self.points } else { Points::default() }
    }
}

/// Returns, for each scenario, one share per criterion. If the group has no criteria, each scenario
/// has a single share.
fn shares(group: &Group, results: &[TestResult]) -> Vec<Vec<Share>> {
    let scenario_weights: f64 = group.tests.iter().map(|test| test.weight).sum();
    let criterion_weights: f64 = group.criteria.iter().map(|weighted| weighted.weight).sum();
    let shares_of_test = |(test, result): (&Test, &TestResult)| {
        let whole = group.points.value() * test.weight / scenario_weights;
        let can_earn = result.fatal_reason(group).is_none();
        let share = |exact, is_met| Share {
            exact,
            points: Points::default(),
            is_earned: can_earn && is_met,
        };
        let parts = group.criteria.iter().map(|weighted| {
            share(
                whole * weighted.weight / criterion_weights,
                result.reason_for(weighted.criterion).is_none(),
            )
        });
        parts.chain(group.criteria.is_empty().then(|| share(whole, true))).collect::<Vec<_>>()
    };
    let mut shares: Vec<_> = group.tests.iter().zip(results).map(shares_of_test).collect();

    // Running totals are rounded, so the printed figures add up exactly. Without criteria the earned
    // shares go first, so that the score depends only on how many scenarios pass.
    let mut in_order: Vec<_> = shares.iter_mut().flatten().collect();
    in_order.sort_by_key(|share| group.criteria.is_empty() && !share.is_earned);
    let (mut total, mut rounded) = (0.0, Points::default());
    for share in in_order {
        total += share.exact;
        let before = std::mem::replace(&mut rounded, total.into());
        share.points = (rounded.value() - before.value()).into();
    }
    shares
}
