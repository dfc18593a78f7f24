//! Compares two outputs in the form of CS438, line by line. Its steps count the changes so far.

use routelab_protocol::Step;
use routelab_scenario::input::Source;

use crate::diff::{Difference, Report};

/// Whether the log begins with a router's own row.
pub(super) fn is_meant(source: &Source) -> bool {
    lines(source).next().is_some_and(|(_, line)| owner(&line).is_some())
}

pub(super) fn compare(expected: &Source, actual: &Source) -> Report {
    let (mut expected, mut actual) = (lines(expected), lines(actual));
    let mut report = Report::default();
    let (mut step, mut last_owner): (Step, _) = (0, None);
    loop {
        let (wanted, found) = (expected.next(), actual.next());
        let Some((_, line)) = wanted.as_ref().or(found.as_ref()) else { return report };
        // Each round of tables begins with the lowest router's own row.
        if let Some(owner) = owner(line) {
            step += Step::from(last_owner.replace(owner).is_some_and(|last| owner <= last));
        }
        if wanted.as_ref().map(|it| &it.1) != found.as_ref().map(|it| &it.1) {
            let [expected, actual] = [wanted, found].map(|line| match line {
                Some((number, line)) => format!("`{line}` (line {number})"),
                None => "the end of the log".to_owned(),
            });
            report.add(|| Difference { step, router: None, dest: None, expected, actual });
        }
    }
}

/// The lines that are not blank, with their numbers and with single spaces.
fn lines(source: &Source) -> impl Iterator<Item = (usize, String)> {
    let lines = source.text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}

/// The `n` of a row `n n 0`.
fn owner(line: &str) -> Option<u32> {
    let (dest, hop) = line.strip_suffix(" 0")?.split_once(' ')?;
    dest.parse().ok().filter(|_| dest == hop)
}
