//! The differences between two logs. These types are shared by all log formats.

use std::fmt;

use routelab_protocol::Step;
use routelab_text::{count, excerpt};
use serde::Serialize;

/// The most differences that a report stores.
const KEPT_DIFFERENCES: usize = 10;

/// Whether a comparison includes the steps at the end of a log in which nothing changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ends {
    /// Those final steps are ignored.
    Lenient,
    /// Both logs must end in the same step.
    Strict,
}

/// One point on which the actual result differs from the expected result.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Difference {
    /// The step in which the difference occurs.
    pub step: Step,
    /// The router whose table or packet differs, or `None` if the difference is in the whole log.
    pub router: Option<String>,
    /// The destination of the route that differs, or `None` if the difference is not in a route.
    pub dest: Option<String>,
    /// The expected value, as text.
    pub expected: String,
    /// The actual value, as text.
    pub actual: String,
}

impl Difference {
    /// Formats the step, router and destination of the difference.
    pub fn place(&self) -> String {
        let part = |name, value: &Option<String>| {
            value.as_ref().map(|text| format!(", {name} {}", excerpt(text, 80))).unwrap_or_default()
        };
        format!(
            "step {}{}{}",
            self.step,
            part("router", &self.router),
            part("destination", &self.dest)
        )
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (expected, actual) = (excerpt(&self.expected, 300), excerpt(&self.actual, 300));
        write!(f, "{}: expected {expected}, found {actual}", self.place())
    }
}

/// The first differences between two logs, and the total number of differences.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// The earliest differences, sorted by step, router and destination.
    pub first: Vec<Difference>,
    /// The number of differences, including those that are not in `first`.
    pub total: u64,
}

impl Report {
    /// Whether the logs agree.
    pub fn is_same(&self) -> bool {
        self.total == 0
    }

    /// Counts a difference, and stores it if `first` is not yet full.
    pub fn add(&mut self, difference: impl FnOnce() -> Difference) {
        self.total += 1;
        if self.first.len() < KEPT_DIFFERENCES {
            self.first.push(difference());
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some((first, later)) = self.first.split_first() else {
            return f.write_str("the logs agree");
        };
        writeln!(f, "{}", first.place())?;
        writeln!(f, "  expected  {}", excerpt(&first.expected, 300))?;
        write!(f, "  actual    {}", excerpt(&first.actual, 300))?;
        if !later.is_empty() {
            write!(f, "\n\n{} in all; the next ones:", count(self.total, "difference"))?;
        }
        later.iter().try_for_each(|difference| write!(f, "\n  {difference}"))
    }
}
