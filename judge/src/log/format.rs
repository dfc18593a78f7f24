//! The traits that a log format implements.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use routelab_central::Observer;
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};

use crate::diff::{Ends, Report};
use crate::findings::Criterion;
use crate::oracle::Oracle;

/// Writes, reads and compares one kind of log.
pub trait LogFormat: Sync {
    /// The format's name for error messages, with its article, such as "a log of changes".
    fn name(&self) -> &'static str;

    /// Whether `log` appears to be in this format. The log may still contain errors.
    fn recognises(&self, log: &Source) -> bool;

    /// The observer that writes the log of a run to `out`.
    fn writer<'a>(&self, scenario: &'a Scenario, out: &'a mut dyn Write) -> Box<dyn Observer + 'a>;

    /// Compares the contents of two logs, and ignores differences in layout.
    fn compare(&self, expected: &Source, actual: &Source, ends: Ends)
    -> Result<Report, InputError>;

    /// Parses the golden logs of one scenario. A run must match one of them.
    fn read_goldens(&self, logs: &[Source]) -> Result<Arc<dyn GoldenLogs>, InputError>;
}

/// The parsed golden logs of one scenario.
pub trait GoldenLogs: Send + Sync + fmt::Debug {
    /// Creates an oracle that compares one run with the logs. A difference fails `criterion`,
    /// unless the format can assign the difference to a more specific criterion of the lab.
    fn oracle<'a>(&'a self, scenario: &'a Scenario, criterion: Criterion) -> Box<dyn Oracle + 'a>;
}
