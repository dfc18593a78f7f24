//! Compares two outputs of the CS438 assignment line by line. That format has no steps, so the step
//! of a difference is the number of topology changes before it.

use routelab_protocol::Step;
use routelab_scenario::input::Source;

use crate::diff::{Difference, Report};

/// Whether the log begins with a router's route to itself, as CS438 output does.
pub(super) fn is_recognised(source: &Source) -> bool {
    lines(source).next().is_some_and(|(_, line)| owner(&line).is_some())
}

pub(super) fn compare(expected: &Source, actual: &Source) -> Report {
    let (mut expected, mut actual) = (lines(expected), lines(actual));
    let mut report = Report::default();
    let (mut step, mut last_owner): (Step, _) = (0, None);
    loop {
        let (wanted, found) = (expected.next(), actual.next());
        let Some((_, line)) = wanted.as_ref().or(found.as_ref()) else { return report };
        // The tables are printed in order of id, so an id that does not increase starts a new
        // round.
        if let Some(owner) = owner(line) {
            step += Step::from(last_owner.replace(owner).is_some_and(|last| owner <= last));
        }
        if wanted.as_ref().map(|(_, line)| line) != found.as_ref().map(|(_, line)| line) {
            let [expected, actual] = [wanted, found].map(|line| match line {
                Some((number, line)) => format!("`{line}` (line {number})"),
                None => "the end of the log".to_owned(),
            });
            report.add(|| Difference { step, router: None, dest: None, expected, actual });
        }
    }
}

/// Iterates over the lines that are not blank, with their line numbers and normalised spacing.
fn lines(source: &Source) -> impl Iterator<Item = (usize, String)> {
    let lines = source.text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}

/// Returns `n` if the line is `n n 0`, which is the route from router `n` to itself.
fn owner(line: &str) -> Option<u32> {
    let (dest, hop) = line.strip_suffix(" 0")?.split_once(' ')?;
    dest.parse().ok().filter(|_| dest == hop)
}
