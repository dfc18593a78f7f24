//! The change log, which is the log format of every lab that does not define its own.

mod golden;
mod labels;
mod model;
mod reader;
mod writer;

use std::io::Write;
use std::sync::Arc;

use routelab_central::Observer;
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};

use super::cs438_writer;
use super::format::{GoldenLogs, LogFormat};
use crate::diff::{Ends, Report};
use golden::ChangeLogs;
use model::ChangeLog;

/// A log format with one line for each event, each route change and each convergence.
pub struct ChangeLogFormat;

impl LogFormat for ChangeLogFormat {
    fn name(&self) -> &'static str {
        "a log of changes"
    }

    fn recognises(&self, log: &Source) -> bool {
        ChangeLog::is_recognised(log)
    }

    /// A scenario that was imported from the CS438 assignment is logged in that assignment's
    /// format.
    fn writer<'a>(&self, scenario: &'a Scenario, out: &'a mut dyn Write) -> Box<dyn Observer + 'a> {
        match &scenario.letters {
            Some(letters) => Box::new(cs438_writer::Writer { letters, out }),
            None => Box::new(writer::Writer::new(scenario, out)),
        }
    }

    fn compare(
        &self,
        expected: &Source,
        actual: &Source,
        ends: Ends,
    ) -> Result<Report, InputError> {
        Ok(ChangeLog::parse(expected)?.compare(&ChangeLog::parse(actual)?, ends))
    }

    fn read_goldens(&self, logs: &[Source]) -> Result<Arc<dyn GoldenLogs>, InputError> {
        let read = |source| {
            let log = ChangeLog::parse(source)?;
            log.last_change()
                .map(|_| log)
                .ok_or_else(|| source.error("this golden log has no tables"))
        };
        Ok(Arc::new(ChangeLogs(logs.iter().map(read).collect::<Result<_, _>>()?)))
    }
}
