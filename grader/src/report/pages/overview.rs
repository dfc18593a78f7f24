//! The class overview page for the staff. It includes the hidden scenarios.

use std::collections::BTreeMap;

use maud::{Markup, html};
use routelab_text::count;

use super::widgets::{bar, explanation, page, percent};
use crate::report::marks::{ClassReport, SubmissionReport, one_line};

/// The path of each submission's feedback page, by name.
type Links<'a> = BTreeMap<&'a str, String>;

pub fn overview(report: &ClassReport, links: &Links) -> String {
    let (suite, class) = (one_line(&report.suite), &report.submissions);
    let body = html! {
        header {
            div {
                p.over {
                    "Class overview, for the staff"
                    @if let Some((part, parts)) = report.shard { " · shard " (part) "/" (parts) " only" }
                }
                h1 { (suite) }
            }
        }
        @if !report.not_enforced.is_empty() {
            div.notice {
                strong { "Containment did not enforce:" }
                ul { @for gap in &report.not_enforced { li { (one_line(gap)) } } }
            }
        }
        @if let Some((mean, median)) = report.mean_and_median() {
            dl.figures {
                div.card { dt { "Submissions" } dd { (class.len()) } }
                div.card { dt { "Passed everything" } dd { (class.iter().filter(|submission| submission.first_failure().is_none()).count()) } }
                div.card { dt { "Mean" } dd { (mean) } }
                div.card { dt { "Median" } dd { (median) } }
            }
            (causes(report, links))
            (distribution(class))
            (pass_rates(class))
            (submissions_table(report, links))
        } @else {
            p { "There are no submissions." }
        }
        footer { "Suite digest " code { (one_line(&report.suite_digest)) } }
    };
    page(&format!("{suite}: class overview"), body)
}

fn link(submission: &SubmissionReport, links: &Links) -> Markup {
    let path = links.get(submission.name.as_str()).map(|path| path.replace(' ', "%20"));
    html! { a href=[path] { (one_line(&submission.name)) } }
}

fn causes(report: &ClassReport, links: &Links) -> Markup {
    let causes = report.by_costliest_mistake();
    html! {
        h2 { "Costliest mistake" }
        section.card {
            @if causes.is_empty() { p.row.remark { "nobody failed a scenario" } }
            @for (cause, affected) in &causes {
                details {
                    summary.row {
                        strong { (one_line(cause)) }
                        span.verdict { (count(affected.len(), "submission")) }
                        (bar(affected.len() as f64, report.submissions.len() as f64))
                    }
                    @for (submission, mistake) in affected {
                        p.case { (link(submission, links)) " loses " (count(mistake.points, "point")) }
                        (explanation(&mistake.detail))
                    }
                }
                ul.names { @for (submission, _) in affected { li { (link(submission, links)) } } }
            }
        }
    }
}

/// Renders a histogram of the scores, in bins of 10%. The full score has a separate bin.
fn distribution(class: &[SubmissionReport]) -> Markup {
    let mut columns = [0_u32; 11];
    for submission in class {
        // The small constant stops rounding errors from moving a boundary score into the bin below.
        columns[(percent(submission.score.value(), submission.max_score.value()) / 10.0 + 1e-9)
            as usize] += 1;
    }
    let tallest = columns.into_iter().max().unwrap_or(0);
    html! {
        h2 { "Scores" small { "submissions by per cent of the full score" } }
        ol.card.histogram {
            @for (tenth, number) in columns.into_iter().enumerate() {
                li {
                    b.none[number == 0] { (number) }
                    i style=(format!("height:{:.0}px", 1.2 * percent(number.into(), tallest.into()))) {}
                    span { (tenth * 10) @if tenth < 10 { span.upto { "–" (tenth * 10 + 9) } } }
                }
            }
        }
    }
}

fn pass_rates(class: &[SubmissionReport]) -> Markup {
    let tests = class.first().map_or(&[][..], |first| &first.tests);
    html! {
        h2 { "Pass rate by scenario" }
        section.card {
            table {
                thead { tr { th { "Group" } th { "Scenario" } th.wide {} th.number { "Passed" } } }
                tbody {
                    @for (index, test) in tests.iter().enumerate() {
                        @let passes = class.iter().filter_map(|submission| submission.tests.get(index)).filter(|test| test.passed()).count();
                        tr {
                            td { @if index == 0 || tests[index - 1].group != test.group { (one_line(&test.group)) } }
                            td { code { (one_line(&test.scenario)) } @if !test.visible { " " span.tag { "hidden" } } }
                            td { (bar(passes as f64, class.len() as f64)) }
                            td.number { (passes) " / " (class.len()) }
                        }
                    }
                }
            }
        }
    }
}

fn submissions_table(report: &ClassReport, links: &Links) -> Markup {
    html! {
        h2 { "Submissions" }
        section.card {
            table {
                thead { tr {
                    th { "Name" }
                    th.number { "Score" }
                    @for group in report.groups() { th.number { (one_line(&group.name)) } }
                    th { "Costliest mistake" }
                } }
                tbody {
                    @for submission in &report.submissions {
                        tr {
                            td { (link(submission, links)) }
                            td.number { strong { (submission.score) } }
                            @for group in &submission.groups { td.number.bad[group.score < group.max_score] { (group.score) } }
                            td { @if let Some(mistake) = submission.costliest_mistake() { (one_line(&mistake.title())) } }
                        }
                    }
                }
            }
        }
    }
}
