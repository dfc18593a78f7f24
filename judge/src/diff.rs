//! The differences between two logs, whatever their format.

use std::fmt;

use routelab_protocol::Step;
use routelab_text::{count, excerpt};
use serde::Serialize;

/// How many differences a report keeps.
const KEPT_DIFFERENCES: usize = 10;

/// Whether steps at the end, in which nothing changes, count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ends {
    /// They make no difference.
    Lenient,
    /// Both logs must end in the same step.
    Strict,
}

/// One thing on which two logs disagree.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Difference {
    /// When.
    pub step: Step,
    /// Whose table or packet; none if it is about the log as a whole.
    pub router: Option<String>,
    /// The row; none if it is not about one.
    pub dest: Option<String>,
    /// What the expected log says.
    pub expected: String,
    /// What the other says.
    pub actual: String,
}

impl Difference {
    /// Step, router and destination.
    pub fn place(&self) -> String {
        let part = |name, value: &Option<String>| {
            value.as_ref().map(|it| format!(", {name} {}", excerpt(it, 80))).unwrap_or_default()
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

/// The first differences between two logs, and how many there are.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// The earliest, in order of step, router and destination.
    pub first: Vec<Difference>,
    /// How many there are in all.
    pub total: u64,
}

impl Report {
    /// Whether the logs agree.
    pub fn is_same(&self) -> bool {
        self.total == 0
    }

    /// Counts a difference, and keeps it if it is among the first.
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
