//! The report that `grade --json` prints. Every other form is made from it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use routelab_judge::verdict::Verdict;
use serde::{Deserialize, Serialize, Serializer};

use super::mistakes::MistakeReport;

/// The marks of one or more submissions. It holds no times, so grading twice gives the same bytes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassReport {
    /// The version of this format.
    pub format: u32,
    /// The suite's title.
    pub suite: String,
    /// A digest of the suite's files: only reports with the same one can be merged.
    pub suite_digest: String,
    /// Which part of the class this is, as part (from 1) and number of parts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<(usize, usize)>,
    /// The promises of containment that were not kept, in words.
    pub not_enforced: Vec<String>,
    /// By name.
    pub submissions: Vec<SubmissionReport>,
}

impl ClassReport {
    /// The version that is written.
    pub const FORMAT: u32 = 1;

    /// The groups, which are the same for every submission.
    pub(super) fn groups(&self) -> &[GroupMark] {
        self.submissions.first().map_or(&[], |first| &first.groups)
    }

    /// Those who failed something, by their costliest mistake, the commonest first.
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
        causes.sort_by_key(|(_, who)| Reverse(who.len()));
        causes
    }

    /// The mean and the median score; none for an empty class.
    pub(super) fn mean_and_median(&self) -> Option<(Points, Points)> {
        let mut scores: Vec<_> = self.submissions.iter().map(|it| it.score.value()).collect();
        scores.sort_by(f64::total_cmp);
        let median = scores.get(scores.len() / 2)?.midpoint(scores[(scores.len() - 1) / 2]);
        Some(((scores.iter().sum::<f64>() / scores.len() as f64).into(), median.into()))
    }
}

/// One submission's mark, and its reasons.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubmissionReport {
    /// Its file's or folder's name. Any text.
    pub name: String,
    /// The sum of its groups' scores.
    pub score: Points,
    /// The sum of their points, without those of bonus groups.
    pub max_score: Points,
    /// What was done to the submission before it was built, and warnings that cost no points.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// In the suite's order.
    pub groups: Vec<GroupMark>,
    /// In the suite's order.
    pub tests: Vec<TestReport>,
    /// What each of the suite's criteria asks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub criteria: Vec<CriterionMeaning>,
    /// Its distinct mistakes, the costliest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mistakes: Vec<MistakeReport>,
}

/// A criterion's name, and what it asks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CriterionMeaning {
    /// Its name.
    pub name: String,
    /// What it asks, as one sentence.
    pub meaning: String,
}

/// What a group of scenarios earned.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupMark {
    /// The group.
    pub name: String,
    /// What it earned.
    pub score: Points,
    /// What it is worth.
    pub max_score: Points,
    /// Whether students may see anything of it.
    pub visible: bool,
    /// The groups that it requires and that did not pass.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocked_by: Vec<String>,
    /// If those block it: what it would have earned otherwise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ungated_score: Option<Points>,
    /// Whether its points come on top of the full score.
    #[serde(default, skip_serializing_if = "is_false")]
    pub bonus: bool,
}

/// What one scenario showed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TestReport {
    /// Its group.
    pub group: String,
    /// Its file, as the suite names it.
    pub scenario: String,
    /// The verdict.
    pub verdict: Verdict,
    /// The reason that costs it the most points.
    #[serde(flatten)]
    pub reason: Reason,
    /// Whether students may see anything of it.
    pub visible: bool,
    /// What it earned. It has no points of its own in a group that passes or fails whole.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<Points>,
    /// Its share of its group's points.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_score: Option<Points>,
    /// The criteria among which that share is divided, if it is.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub criteria: Vec<CriterionMark>,
}

/// What one scenario showed on one criterion.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CriterionMark {
    /// The criterion.
    pub name: String,
    /// Whether the scenario earns nothing without it.
    pub essential: bool,
    /// Whether the run came to its end and met it.
    pub met: bool,
    /// What it earned: all of `max_score`, or nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<Points>,
    /// What it is worth.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_score: Option<Points>,
    /// Its first wrong answer.
    #[serde(flatten)]
    pub reason: Reason,
}

/// Why points were lost. Its texts are empty where none were.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reason {
    /// The explanation, on several lines, with the command that shows it again.
    pub detail: String,
    /// A few words that all who made this mistake share.
    pub cause: String,
    /// Whether the evidence establishes that cause. If not, `cause` is a symptom.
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
    /// A report of an earlier release has no list of mistakes, so this goes by the scenarios.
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

    /// Why no scenario could be run, if that is so.
    pub(super) fn build_failure(&self) -> Option<&str> {
        let unbuilt = self.tests.iter().all(|test| test.verdict == Verdict::BUILD_FAILED);
        self.tests.first().filter(|_| unbuilt).map(|test| test.reason.detail.as_str())
    }
}

impl GroupMark {
    /// Why it earned nothing, whatever its scenarios showed.
    pub(super) fn blockage(&self) -> Option<String> {
        let verb = if self.blocked_by.len() == 1 { "passes" } else { "pass" };
        let forgone = self.ungated_score.map(|score| format!("; it would have earned {score}"));
        (!self.blocked_by.is_empty()).then(|| {
            format!(
                "counts only once {} {verb}{}",
                self.blocked_by.join(" and "),
                forgone.unwrap_or_default()
            )
        })
    }

    /// Its name, marked if it is a bonus.
    pub(super) fn title(&self) -> String {
        one_line(&self.name) + if self.bonus { " (bonus)" } else { "" }
    }
}

impl TestReport {
    pub(super) fn passed(&self) -> bool {
        self.verdict == Verdict::Passed
    }

    /// Whether it failed as a whole, or on an essential criterion.
    pub(super) fn earns_nothing(&self) -> bool {
        let is_fatal = |criterion: &CriterionMark| criterion.essential && !criterion.met;
        match self.verdict {
            Verdict::Passed => false,
            Verdict::WrongAnswer => self.criteria.is_empty() || self.criteria.iter().any(is_fatal),
            _ => true,
        }
    }

    /// `4.5/6`; empty if it has no points of its own.
    pub(super) fn points(&self) -> String {
        self.score
            .zip(self.max_score)
            .map(|(score, most)| format!("{score}/{most}"))
            .unwrap_or_default()
    }

    /// The verdict, and the cause if that says more.
    pub(super) fn outcome(&self) -> String {
        let (verdict, cause) = (self.verdict.to_string(), &self.reason.cause);
        if cause.is_empty() || *cause == verdict { verdict } else { format!("{verdict}: {cause}") }
    }
}

impl CriterionMark {
    /// Its name, with a star if it is essential.
    pub(super) fn heading(&self) -> String {
        format!("{}{}", self.name, if self.essential { "*" } else { "" })
    }

    /// The points that it earned, and those that it is worth if they are more.
    pub(super) fn cell(&self) -> String {
        match self.score.zip(self.max_score).filter(|(_, most)| most.value() > 0.0) {
            Some((score, most)) if score == most => score.to_string(),
            Some((score, most)) => format!("{score}/{most}"),
            None => if self.met { "met" } else { "not met" }.to_owned(),
        }
    }
}

/// Explains the star of [`CriterionMark::heading`].
pub(super) const ESSENTIAL_NOTE: &str =
    "A scenario earns nothing unless its criteria with a * are met.";

/// A score, to two decimals. A whole one is written without any.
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
        // Adding zero turns −0, the sum of nothing, into 0.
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

/// A name, whole, as harmless text on one line.
pub(super) fn one_line(name: &str) -> String {
    routelab_text::excerpt(name, usize::MAX)
}
