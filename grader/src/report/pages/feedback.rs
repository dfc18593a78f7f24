//! The feedback page for one student.

use maud::{Markup, html};
use routelab_judge::verdict::Verdict;
use routelab_text::count;

use super::widgets::{bar, explanation, page};
use crate::report::marks::MistakeReport;
use crate::report::marks::{ESSENTIAL_NOTE, GroupMark, SubmissionReport, TestReport, one_line};
use crate::report::student::StudentView;

/// Returns the URL of the viewer page for a failed scenario, if that page exists.
type RunLink<'a> = &'a dyn Fn(&TestReport) -> Option<String>;

pub fn feedback(suite: &str, view: &StudentView, link: RunLink) -> String {
    let mark = &view.mark;
    let (suite, name) = (one_line(suite), one_line(&mark.name));
    let build_error = mark.build_failure();
    let body = html! {
        header {
            div { p.over { (suite) } h1 { (name) } }
            p.total { strong { (mark.score) } " / " (mark.max_score) }
        }
        @for note in &mark.notes { p.notice { "Note: " (one_line(note)) } }
        section.card {
            table {
                thead { tr { th { "Group" } th.wide {} th.number { "Points" } } }
                tbody {
                    @for (index, group) in mark.groups.iter().enumerate() {
                        tr {
                            td {
                                (sign(view.passed(group)))
                                @if build_error.is_some() { (group.title()) }
                                @else { a href={ "#group-" (index) } { (group.title()) } }
                            }
                            td { (bar(group.score.value(), group.max_score.value())) }
                            td.number { (group.score) " / " (group.max_score) }
                        }
                    }
                }
            }
        }
        @if let Some(why) = build_error {
            h2 { "The build failed, so no scenario was run" }
            (explanation(why))
        } @else {
            (mistakes(mark, link))
            @for (index, group) in mark.groups.iter().enumerate() { (section(view, index, group, link)) }
            (criteria(mark))
        }
    };
    page(&format!("{name}: {suite}"), body)
}

/// Renders the list of mistakes, with the costliest mistake expanded.
fn mistakes(mark: &SubmissionReport, link: RunLink) -> Markup {
    let run_of = |mistake: &MistakeReport| {
        let is_explained = |test: &&TestReport| {
            mistake.detail.strip_prefix(&test.scenario).is_some_and(|rest| rest.starts_with(":\n"))
        };
        mark.tests.iter().filter(is_explained).find_map(link)
    };
    html! {
        @if !mark.mistakes.is_empty() {
            h2 { "Mistakes" small { "by the points that they cost" } }
            section.card {
                @for (index, mistake) in mark.mistakes.iter().enumerate() {
                    details open[index == 0] {
                        summary.row {
                            strong { (one_line(&mistake.title())) }
                            span.verdict { (count(mistake.scenarios.len(), "scenario")) }
                            strong.lost.bad { "−" (mistake.points) }
                        }
                        (run_link(run_of(mistake)))
                        (explanation(&mistake.detail))
                    }
                }
            }
        }
    }
}

fn criteria(mark: &SubmissionReport) -> Markup {
    html! {
        @if !mark.criteria.is_empty() {
            h2 { "Criteria" small { (ESSENTIAL_NOTE) } }
            section.card {
                table.meanings {
                    @for criterion in &mark.criteria {
                        tr { td { strong { (one_line(&criterion.name)) } } td { (one_line(&criterion.meaning)) } }
                    }
                }
            }
        }
    }
}

/// Renders one group: a table with a row for each scenario, and then an explanation of each
/// failure.
fn section(view: &StudentView, index: usize, group: &GroupMark, link: RunLink) -> Markup {
    let tests: Vec<_> = view.mark.tests_of(group).collect();
    html! {
        h2 id={ "group-" (index) } { (group.title()) small { (group.score) " / " (group.max_score) } }
        section.card {
            @if let Some(remark) = view.remark(group) { p.row.remark { (one_line(&remark)) } }
            @if let Some(first) = tests.first() {
                table.marks {
                    thead { tr {
                        th { "Scenario" }
                        @for criterion in &first.criteria { th.number { (one_line(&criterion.heading())) } }
                        th.number { @if first.score.is_some() { "Points" } @else { "Verdict" } }
                    } }
                    tbody { @for test in &tests { (points(test)) } }
                }
            }
            @for test in tests.iter().filter(|test| !test.passed()) { (failure(test, link)) }
        }
    }
}

fn points(test: &TestReport) -> Markup {
    html! {
        tr {
            td {
                @if test.verdict == Verdict::NotRun { span.sign aria-hidden="true" { "–" } } @else { (sign(test.passed())) }
                code { (one_line(&test.scenario)) }
            }
            @for criterion in &test.criteria {
                td.number.bad[!criterion.met].none[criterion.met && test.earns_nothing()] { (criterion.cell()) }
            }
            td.number { strong { @if test.score.is_some() { (test.points()) } @else { (test.verdict) } } }
        }
    }
}

fn failure(test: &TestReport, link: RunLink) -> Markup {
    let mut others: Vec<_> =
        test.criteria.iter().filter(|criterion| !criterion.reason.detail.is_empty()).collect();
    others.retain(|criterion| criterion.reason.cause != test.reason.cause);
    html! {
        details {
            summary.row {
                code { (one_line(&test.scenario)) }
                span.verdict.bad[test.verdict != Verdict::NotRun] { (one_line(&test.outcome())) }
            }
            (run_link(link(test)))
            (explanation(&test.reason.detail))
            @for criterion in others {
                p.case { "Also, on the criterion " strong { (one_line(&criterion.name)) } ":" }
                (explanation(&criterion.reason.detail))
            }
        }
    }
}

fn run_link(page: Option<String>) -> Markup {
    html! { @if let Some(page) = page { p.watch { a href=(page) { "Step through this run" } } } }
}

fn sign(passed: bool) -> Markup {
    html! { span.sign.good[passed].bad[!passed] aria-hidden="true" { @if passed { "✓" } @else { "✗" } } }
}
