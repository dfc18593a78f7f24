//! The report that `grade --json` prints. Every other format is built from this report.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use routelab_judge::verdict::Verdict;
use serde::{Deserialize, Serialize, Serializer};

/// The marks of one or more submissions. The report contains no times, so grading twice gives the
/// same bytes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassReport {
    /// The version of this format.
    pub format: u32,
    /// The suite's title.
    pub suite: String,
    /// A hash of the suite's files. Reports can be merged only if their hashes are equal.
    pub suite_digest: String,
    /// The shard that this report covers: its number (from 1), and the number of shards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<(usize, usize)>,
    /// A description of each sandbox restriction that was not enforced.
    pub not_enforced: Vec<String>,
    /// The mark of each submission, sorted by name.
    pub submissions: Vec<SubmissionReport>,
}

impl ClassReport {
    /// The format version that this release writes.
    pub const FORMAT: u32 = 1;

    /// The groups, which are the same for every submission.
    pub(super) fn groups(&self) -> &[GroupMark] {
        self.submissions.first().map_or(&[], |first| &first.groups)
    }

    /// Groups the submissions that failed something by their costliest mistake. The most common
    /// mistake comes first.
    pub(super) fn by_costliest_mistake(
        &self,
    ) -> Vec<(String, Vec<(&SubmissionReport, MistakeReport)>)> {
        let mut causes = BTreeMap::<String, Vec<_>>::new();
        for submission in &self.submissions {
            if let Some(mistake) = submission.costliest_mistake() {
                causes.entry(mistake.cause.clone()).or_default().push((submission, mistake));
            }
        }
        let mut causes = Vec::from_iter(causes);
        causes.sort_by_key(|(_, affected)| Reverse(affected.len()));
        causes
    }

    /// Returns the mean and the median score, or `None` for an empty class.
    pub(super) fn mean_and_median(&self) -> Option<(Points, Points)> {
        let mut scores: Vec<_> =
            self.submissions.iter().map(|submission| submission.score.value()).collect();
        scores.sort_by(f64::total_cmp);
        let median = scores.get(scores.len() / 2)?.midpoint(scores[(scores.len() - 1) / 2]);
        Some(((scores.iter().sum::<f64>() / scores.len() as f64).into(), median.into()))
    }
}

/// One submission's mark, and its reasons.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubmissionReport {
    /// The name of the submission's file or folder. It may contain any characters.
    pub name: String,
    /// The sum of the groups' scores.
    pub score: Points,
    /// The sum of the groups' points, excluding bonus groups.
    pub max_score: Points,
    /// The changes made to the submission before the build, and warnings that cost no points.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The mark of each group, in the suite's order.
    pub groups: Vec<GroupMark>,
    /// The result of each scenario, in the suite's order.
    pub tests: Vec<TestReport>,
    /// The description of each criterion of the suite.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub criteria: Vec<CriterionMeaning>,
    /// The submission's distinct mistakes, with the costliest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mistakes: Vec<MistakeReport>,
}

/// A criterion's name and description.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CriterionMeaning {
    /// The criterion's name, such as `routes`.
    pub name: String,
    /// The criterion's requirement, as one sentence.
    pub meaning: String,
}

/// One mistake, summed over all the scenarios in which it costs points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MistakeReport {
    /// The short name of the mistake. It is the same for every submission with this mistake.
    pub cause: String,
    /// Whether the evidence proves the cause. If not, `cause` is only a symptom.
    pub established: bool,
    /// The points lost to this mistake.
    pub points: Points,
    /// The scenarios in which the points were lost, in the suite's order.
    pub scenarios: Vec<String>,
    /// Whether one of the scenarios passes when its messages arrive in another order.
    #[serde(default, skip_serializing_if = "is_false")]
    pub depends_on_order: bool,
    /// The explanation from the first order-dependent scenario, or else from the first scenario.
    pub detail: String,
}

impl MistakeReport {
    /// Returns the mistake's name, with a note if the mistake depends on arrival order.
    pub(super) fn title(&self) -> String {
        let order = if self.depends_on_order { " (depends on arrival order)" } else { "" };
        format!("{}{order}", self.cause)
    }
}

/// The score of one group of scenarios.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupMark {
    /// The group's name.
    pub name: String,
    /// The points earned.
    pub score: Points,
    /// The points available.
    pub max_score: Points,
    /// Whether the group is shown to students.
    pub visible: bool,
    /// The required groups that did not pass.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocked_by: Vec<String>,
    /// The score that the group would have earned if it were not blocked. `None` unless it is
    /// blocked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ungated_score: Option<Points>,
    /// Whether the group's points are extra credit, on top of the full score.
    #[serde(default, skip_serializing_if = "is_false")]
    pub bonus: bool,
}

/// The result of one scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TestReport {
    /// The name of the scenario's group.
    pub group: String,
    /// The scenario's file name, as written in the suite.
    pub scenario: String,
    /// The outcome of the run, such as `passed`.
    pub verdict: Verdict,
    /// The reason that costs the most points in this scenario.
    #[serde(flatten)]
    pub reason: Reason,
    /// Whether the scenario is shown to students.
    pub visible: bool,
    /// The points earned. `None` in a group without partial credit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<Points>,
    /// The scenario's share of the group's points.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_score: Option<Points>,
    /// The result for each criterion. Empty if the group has no criteria.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub criteria: Vec<CriterionMark>,
}

/// The result of one scenario for one criterion.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CriterionMark {
    /// The criterion's name.
    pub name: String,
    /// Whether the scenario earns no points when this criterion fails.
    pub essential: bool,
    /// Whether the run finished and met the criterion.
    pub met: bool,
    /// The points earned: either all of `max_score`, or zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<Points>,
    /// The points available.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_score: Option<Points>,
    /// The first wrong answer for this criterion.
    #[serde(flatten)]
    pub reason: Reason,
}

/// The reason why points were lost. The strings are empty if no points were lost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reason {
    /// The explanation, on several lines, with the command that reproduces the run.
    pub detail: String,
    /// The short name of the mistake. It is the same for every submission with this mistake.
    pub cause: String,
    /// Whether the evidence proves the cause. If not, `cause` is only a symptom.
    #[serde(default, skip_serializing_if = "is_false")]
    pub established: bool,
    /// Whether the mistake goes away when the messages arrive in another order.
    #[serde(default, skip_serializing_if = "is_false")]
    pub depends_on_order: bool,
}

pub(super) fn is_false(flag: &bool) -> bool {
    !flag
}

impl SubmissionReport {
    /// Returns the mistake that costs the most points. It is computed from the scenarios, because
    /// reports from earlier releases have no `mistakes` field.
    pub(super) fn costliest_mistake(&self) -> Option<MistakeReport> {
        self.list_mistakes().into_iter().next()
    }

    /// The first test that did not pass.
    pub fn first_failure(&self) -> Option<&TestReport> {
        self.tests.iter().find(|test| !test.passed())
    }

    pub(super) fn tests_of(&self, group: &GroupMark) -> impl Iterator<Item = &TestReport> {
        self.tests.iter().filter(|test| test.group == group.name)
    }

    /// Returns the build error, if the submission did not build.
    pub(super) fn build_failure(&self) -> Option<&str> {
        let unbuilt = self.tests.iter().all(|test| test.verdict == Verdict::BUILD_FAILED);
        self.tests.first().filter(|_| unbuilt).map(|test| test.reason.detail.as_str())
    }
}

impl GroupMark {
    /// Describes the required groups that block this group, if any do.
    pub(super) fn blockage(&self) -> Option<String> {
        let verb = if self.blocked_by.len() == 1 { "passes" } else { "pass" };
        let blocked_score =
            self.ungated_score.map(|score| format!("; it would have earned {score}"));
        (!self.blocked_by.is_empty()).then(|| {
            format!(
                "counts only once {} {verb}{}",
                self.blocked_by.join(" and "),
                blocked_score.unwrap_or_default()
            )
        })
    }

    /// Returns the group's name, followed by `(bonus)` for a bonus group.
    pub(super) fn title(&self) -> String {
        one_line(&self.name) + if self.bonus { " (bonus)" } else { "" }
    }
}

impl TestReport {
    pub(super) fn passed(&self) -> bool {
        self.verdict == Verdict::Passed
    }

    /// Whether the run failed as a whole, or failed an essential criterion.
    pub(super) fn earns_nothing(&self) -> bool {
        let is_fatal = |criterion: &CriterionMark| criterion.essential && !criterion.met;
        match self.verdict {
            Verdict::Passed => false,
            Verdict::WrongAnswer => self.criteria.is_empty() || self.criteria.iter().any(is_fatal),
            _ => true,
        }
    }

    /// Returns the score in the form `4.5/6`. Empty in a group without partial credit.
    pub(super) fn points(&self) -> String {
        self.score
            .zip(self.max_score)
            .map(|(score, max_points)| format!("{score}/{max_points}"))
            .unwrap_or_default()
    }

    /// Returns the verdict, followed by the cause if the cause adds information.
    pub(super) fn outcome(&self) -> String {
        let (verdict, cause) = (self.verdict.to_string(), &self.reason.cause);
        if cause.is_empty() || *cause == verdict { verdict } else { format!("{verdict}: {cause}") }
    }
}

impl CriterionMark {
    /// Returns the criterion's name, followed by `*` if the criterion is essential.
    pub(super) fn heading(&self) -> String {
        format!("{}{}", self.name, if self.essential { "*" } else { "" })
    }

    /// Returns the text of a table cell: the score, followed by the maximum if points were lost.
    pub(super) fn cell(&self) -> String {
        match self.score.zip(self.max_score).filter(|(_, max_points)| max_points.value() > 0.0) {
            Some((score, max_points)) if score == max_points => score.to_string(),
            Some((score, max_points)) => format!("{score}/{max_points}"),
            None => if self.met { "met" } else { "not met" }.to_owned(),
        }
    }
}

/// Explains the star of [`CriterionMark::heading`].
pub(super) const ESSENTIAL_NOTE: &str =
    "A scenario earns nothing unless its criteria with a * are met.";

/// A score, rounded to two decimal places. A whole number is written without decimals.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Deserialize)]
#[serde(from = "f64")]
pub struct Points(f64);

impl Points {
    /// The score as a number.
    pub fn value(self) -> f64 {
        self.0
    }
}

impl From<f64> for Points {
    fn from(points: f64) -> Self {
        // The sum of an empty list is −0. Adding zero turns it into 0.
        Self((points * 100.0).round() / 100.0 + 0.0)
    }
}

impl std::iter::Sum for Points {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.map(Self::value).sum::<f64>().into()
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Points {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 {
            to.serialize_i64(self.0 as i64)
        } else {
            to.serialize_f64(self.0)
        }
    }
}

/// Escapes control characters, so that `name` prints safely on one line. The name is not shortened.
pub(super) fn one_line(name: &str) -> String {
    routelab_text::excerpt(name, usize::MAX)
}
