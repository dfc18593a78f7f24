//! Formats marks as terminal text. The only escape codes in the output are routelab's own colours.

use anstyle::{AnsiColor, Style};
use routelab_text::{columns, count, printable};

use super::marks::{
    ClassReport, CriterionMark, ESSENTIAL_NOTE, GroupMark, SubmissionReport, TestReport, one_line,
};

const STRONG: Style = Style::new().bold();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();

/// How many of a submission's mistakes are explained. The others are only listed.
const EXPLAINED_MISTAKES: usize = 6;

/// Returns the text for the staff: a table of the class, or the details if there is only one
/// submission.
pub fn table(report: &ClassReport) -> String {
    let mut text = match &report.submissions[..] {
        [only] => submission(only, |group| {
            let hidden = (!group.visible).then(|| "hidden from students".to_owned());
            hidden
                .into_iter()
                .chain(group.blockage())
                .reduce(|one, other| format!("{one}; {other}"))
        }),
        _ => class(report),
    };
    if !report.not_enforced.is_empty() {
        text += &format!("\n{WARNING}Containment did not enforce:{WARNING:#}\n");
        text.extend(report.not_enforced.iter().map(|gap| indented(gap, 2)));
    }
    text
}

fn class(report: &ClassReport) -> String {
    let names = report.groups().iter().map(|group| group.name.clone());
    let head = ["submission".into(), "score".into()]
        .into_iter()
        .chain(names)
        .chain(["costliest mistake".into()]);
    let rows = report.submissions.iter().map(|submission| {
        let mut row =
            vec![submission.name.clone(), format!("{}/{}", submission.score, submission.max_score)];
        row.extend(submission.groups.iter().map(|group| group.score.to_string()));
        row.extend(submission.costliest_mistake().map(|mistake| mistake.title()));
        row
    });
    let mut text = format!(
        "{STRONG}{}{STRONG:#}: {}",
        one_line(&report.suite),
        count(report.submissions.len(), "submission")
    );
    text.extend(report.shard.map(|(part, parts)| format!(" in shard {part}/{parts}")));
    let Some((mean, median)) = report.mean_and_median() else { return text + "\n" };
    text += &format!(", mean {mean}, median {median}\n\n");
    text += &columns([head.collect()].into_iter().chain(rows));
    let causes = report.by_costliest_mistake();
    if !causes.is_empty() {
        text += &format!("\n{STRONG}Submissions by their costliest mistake{STRONG:#}\n");
        text += &columns(
            causes
                .iter()
                .map(|(cause, affected)| vec![affected.len().to_string(), cause.to_string()]),
        );
    }
    text
}

/// Formats one submission: each group with its `remark` and verdicts, followed by the mistakes.
pub(super) fn submission(
    mark: &SubmissionReport,
    remark: impl Fn(&GroupMark) -> Option<String>,
) -> String {
    let mut text =
        format!("{STRONG}{}: {}/{}{STRONG:#}\n", one_line(&mark.name), mark.score, mark.max_score);
    text.extend(mark.notes.iter().map(|note| indented(&format!("note: {note}"), 2)));
    if let Some(why) = mark.build_failure() {
        return text
            + &format!("\n{BAD}build failed{BAD:#}, so no scenario was run\n")
            + &indented(why, 2);
    }
    for group in &mark.groups {
        let failure = mark.tests_of(group).find(|test| !test.passed());
        let style = if failure.is_none() && group.score >= group.max_score { GOOD } else { BAD };
        text +=
            &format!("\n{style}{}: {}/{}{style:#}", group.title(), group.score, group.max_score);
        text.extend(remark(group).map(|remark| format!(" ({})", one_line(&remark))));
        text += "\n";
        text += &verdicts(mark, group);
    }
    if !mark.criteria.is_empty() {
        text += &format!("\n{STRONG}Criteria{STRONG:#}\n{}", criteria(mark));
    }
    text + &mistakes(mark)
}

/// Lists the criteria with their descriptions.
pub(super) fn criteria(mark: &SubmissionReport) -> String {
    let rows = mark
        .criteria
        .iter()
        .map(|criterion| vec![criterion.name.clone(), criterion.meaning.clone()]);
    format!("{}  {ESSENTIAL_NOTE}\n", columns(rows))
}

fn mistakes(mark: &SubmissionReport) -> String {
    let mistakes = mark.list_mistakes();
    if mistakes.is_empty() {
        return String::new();
    }
    let rows = mistakes.iter().map(|mistake| {
        vec![
            format!("-{}", mistake.points),
            mistake.title(),
            count(mistake.scenarios.len(), "scenario"),
        ]
    });
    let mut text =
        format!("\n{STRONG}Mistakes, by the points that they cost{STRONG:#}\n{}", columns(rows));
    for mistake in mistakes.iter().take(EXPLAINED_MISTAKES) {
        text += &format!(
            "\n{BAD}{}{BAD:#}\n{}",
            one_line(&mistake.cause),
            indented(&mistake.detail, 4)
        );
    }
    text
}

/// A line for each of the group's scenarios, with the points of each criterion.
pub(super) fn verdicts(mark: &SubmissionReport, group: &GroupMark) -> String {
    let heading =
        mark.tests_of(group).take(1).filter(|test| !test.criteria.is_empty()).map(|test| {
            let criteria = test.criteria.iter().map(CriterionMark::heading);
            ["scenario".to_owned()]
                .into_iter()
                .chain(criteria)
                .chain(test.score.map(|_| "points".into()))
                .collect()
        });
    columns(heading.chain(mark.tests_of(group).map(|test| {
        let hidden = if group.visible && !test.visible { " (hidden)" } else { "" };
        let mut row = vec![format!("{}{hidden}", test.scenario)];
        row.extend(test.criteria.iter().map(CriterionMark::cell));
        row.extend(test.score.map(|_| test.points()));
        row.push(test.outcome());
        row
    })))
}

pub(super) fn explanation(test: &TestReport) -> String {
    format!("  {}:\n{}", one_line(&test.scenario), indented(&test.reason.detail, 4))
}

/// Indents `text`, so that a router's output cannot be mistaken for routelab's own.
fn indented(text: &str, margin: usize) -> String {
    printable(text)
        .lines()
        .map(|line| format!("{:margin$}{line}", "").trim_end().to_owned() + "\n")
        .collect()
}
