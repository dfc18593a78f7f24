//! Formats one submission's mark for Gradescope, Autolab and GitHub Classroom. Students see this
//! output.

use base64::prelude::{BASE64_STANDARD, Engine};
use routelab_text::printable;
use serde_json::{Map, Value, json};

use super::marks::{GroupMark, Points, SubmissionReport, one_line};
use super::student::StudentView;
use super::terminal;

/// Gradescope's `results.json`, with a test for each group.
pub fn gradescope(full: &SubmissionReport) -> Value {
    let view = StudentView::of(full);
    let tests = (1..).zip(&view.mark.groups).map(|(number, group): (u32, _)| {
        json!({
            "name": group.title(),
            "number": number.to_string(),
            "score": group.score,
            "max_score": if group.bonus { Points::default() } else { group.max_score },
            "status": if view.passed(group) { "passed" } else { "failed" },
            "output": message(&view, group),
            "visibility": if group.visible { "visible" } else { "hidden" },
        })
    });
    let mut output: Vec<_> = view.mark.notes.iter().map(|note| format!("Note: {note}")).collect();
    output.extend(
        view.mark
            .build_failure()
            .map(|why| format!("The build failed, so no scenario was run.\n{why}")),
    );
    if view.mark.build_failure().is_none() && !view.mark.criteria.is_empty() {
        output.push(format!("Criteria\n{}", terminal::criteria(&view.mark)));
    }
    json!({
        "score": view.mark.score,
        "output": printable(&output.join("\n")),
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "tests": tests.collect::<Vec<_>>(),
    })
}

/// Returns the student's feedback, followed by the line of scores that Autolab reads. Each group is
/// one Autolab problem.
pub fn autolab(full: &SubmissionReport) -> String {
    let view = StudentView::of(full);
    let scores: Map<_, _> =
        view.mark.groups.iter().map(|group| (one_line(&group.name), json!(group.score))).collect();
    let feedback = terminal::submission(&view.mark, |group| view.remark(group));
    format!("{feedback}\n{}\n", json!({ "scores": scores }))
}

/// The value of the step output `result` that GitHub Classroom's reporter reads.
pub fn classroom(full: &SubmissionReport) -> String {
    let view = StudentView::of(full);
    let build_error = view.mark.build_failure();
    let status = |passed| match (build_error, passed) {
        (Some(_), _) => "error",
        (None, true) => "pass",
        (None, false) => "fail",
    };
    // The value is passed in an environment variable, which Linux limits to 128 KiB.
    let max_bytes = (64 << 10) / view.mark.groups.len().max(1);
    let tests = view.mark.groups.iter().enumerate().map(|(index, group)| {
        let message =
            build_error.filter(|_| index == 0).map_or_else(|| message(&view, group), printable);
        json!({
            "name": one_line(&group.name),
            "status": status(view.passed(group)),
            "score": group.score,
            "message": truncate(&message, max_bytes),
        })
    });
    let result = json!({
        "version": 1,
        "status": status(view.mark.groups.iter().all(|group| group.bonus || view.passed(group))),
        "max_score": view.mark.max_score,
        "tests": tests.collect::<Vec<_>>(),
    });
    BASE64_STANDARD.encode(result.to_string())
}

/// A group's verdicts and its first explanation, as plain text.
fn message(view: &StudentView, group: &GroupMark) -> String {
    if view.mark.build_failure().is_some() {
        return "build failed".to_owned();
    }
    let mut text = view.remark(group).map(|remark| one_line(&remark) + "\n").unwrap_or_default();
    text += &terminal::verdicts(&view.mark, group);
    let failure = view.mark.tests_of(group).find(|test| !test.passed());
    text.extend(failure.map(|test| format!("\n{}", terminal::explanation(test))));
    text
}

/// Truncates `text` to the length that takes `max_bytes` bytes as a JSON string.
fn truncate(text: &str, max_bytes: usize) -> String {
    let mut used = 0;
    let end = text.find(|c: char| {
        used += c.len_utf8() + usize::from(matches!(c, '"' | '\\' | '\n' | '\t'));
        used > max_bytes
    });
    end.map_or_else(|| text.to_owned(), |end| format!("{}…", &text[..end]))
}
