//! The traits of a log format.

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
    /// What such a log is called in messages, with its article.
    fn name(&self) -> &'static str;

    /// Whether `log` is meant to be in this format. It may still have errors.
    fn recognises(&self, log: &Source) -> bool;

    /// The observer that writes the log of a run to `out`.
    fn writer<'a>(&self, scenario: &'a Scenario, out: &'a mut dyn Write) -> Box<dyn Observer + 'a>;

    /// Compares two logs by meaning.
    fn compare(&self, expected: &Source, actual: &Source, ends: Ends)
    -> Result<Report, InputError>;

    /// Reads logs of which a run must match one.
    fn read_goldens(&self, logs: &[Source]) -> Result<Arc<dyn GoldenLogs>, InputError>;
}

/// Golden logs that have been read.
pub trait GoldenLogs: Send + Sync + fmt::Debug {
    /// An oracle that compares one run with the logs. A difference fails `criterion`, unless the
    /// format can tell which of the lab's criteria it belongs to.
    fn oracle<'a>(&'a self, scenario: &'a Scenario, criterion: Criterion) -> Box<dyn Oracle + 'a>;
}
