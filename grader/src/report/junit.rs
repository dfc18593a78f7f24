//! JUnit XML: a test suite for each submission, a test case for each scenario.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use routelab_judge::verdict::Verdict;
use routelab_text::printable;

use super::marks::{ClassReport, SubmissionReport, TestReport, one_line};

type Xml = Writer<Vec<u8>>;

/// Returns JUnit XML for the staff. The XML is well formed for any names and router output.
pub fn junit(report: &ClassReport) -> io::Result<String> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let [tests, failures, _] =
        totals(report.submissions.iter().flat_map(|submission| &submission.tests));
    xml.create_element("testsuites")
        .with_attributes([
            ("name", &*attribute(&report.suite)),
            ("tests", &tests),
            ("failures", &failures),
            ("errors", "0"),
        ])
        .write_inner_content(|xml| {
            report
                .submissions
                .iter()
                .try_for_each(|submission| write_suite(xml, submission, &report.not_enforced))
        })?;
    Ok(format!("{}\n", String::from_utf8_lossy(&xml.into_inner())))
}

fn write_suite(xml: &mut Xml, mark: &SubmissionReport, not_enforced: &[String]) -> io::Result<()> {
    let [tests, failures, skipped] = totals(mark.tests.iter());
    let mut properties =
        vec![("score", mark.score.to_string()), ("max_score", mark.max_score.to_string())];
    properties.extend(not_enforced.iter().map(|gap| ("not_enforced", attribute(gap))));
    xml.create_element("testsuite")
        .with_attributes([
            ("name", &*attribute(&mark.name)),
            ("tests", &tests),
            ("failures", &failures),
            ("errors", "0"),
            ("skipped", &skipped),
        ])
        .write_inner_content(|xml| {
            xml.create_element("properties").write_inner_content(|xml| {
                for (name, value) in &properties {
                    xml.create_element("property")
                        .with_attributes([("name", *name), ("value", value)])
                        .write_empty()?;
                }
                Ok(())
            })?;
            mark.tests.iter().try_for_each(|test| write_case(xml, &mark.name, test))
        })
        .map(drop)
}

fn write_case(xml: &mut Xml, submission: &str, test: &TestReport) -> io::Result<()> {
    let class = attribute(&format!("{submission}.{}", test.group));
    let case = xml
        .create_element("testcase")
        .with_attributes([("classname", &*class), ("name", &attribute(&test.scenario))]);
    match test.verdict {
        Verdict::Passed => case.write_empty(),
        Verdict::NotRun => case.write_inner_content(|xml| {
            xml.create_element("skipped")
                .with_attribute(("message", &*attribute(&test.reason.detail)))
                .write_empty()
                .map(drop)
        }),
        verdict => case.write_inner_content(|xml| {
            xml.create_element("failure")
                .with_attributes([
                    ("type", &*verdict.to_string()),
                    ("message", &attribute(&test.outcome())),
                ])
                .write_text_content(BytesText::new(&xml_safe(&test.reason.detail)))
                .map(drop)
        }),
    }
    .map(drop)
}

/// Returns the numbers of all, failed and skipped tests.
fn totals<'a>(tests: impl Iterator<Item = &'a TestReport> + Clone) -> [String; 3] {
    let count_with = |verdict| tests.clone().filter(|test| test.verdict == verdict).count();
    let (all, skipped) = (tests.clone().count(), count_with(Verdict::NotRun));
    [all, all - count_with(Verdict::Passed) - skipped, skipped].map(|number| number.to_string())
}

fn attribute(text: &str) -> String {
    xml_safe(&one_line(text))
}

/// Replaces the characters that XML 1.0 forbids: control characters, U+FFFE and U+FFFF.
fn xml_safe(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
