//! The classic log as a [`LogFormat`].

use std::io::Write;
use std::sync::Arc;

use routelab_central::Observer;
use routelab_judge::diff::{Ends, Report};
use routelab_judge::findings::Criterion;
use routelab_judge::log::{GoldenLogs, LogFormat};
use routelab_judge::oracle::Oracle;
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};

use super::log::ClassicLog;
use super::log::writer::Writer;
use super::oracle::LogOracle;

pub(super) struct ClassicLogFormat;

impl LogFormat for ClassicLogFormat {
    fn name(&self) -> &'static str {
        "a classic log"
    }

    /// The format has no header, so any text may be meant as such a log.
    fn recognises(&self, _: &Source) -> bool {
        true
    }

    fn writer<'a>(&self, scenario: &'a Scenario, out: &'a mut dyn Write) -> Box<dyn Observer + 'a> {
        Box::new(Writer::new(scenario, out))
    }

    fn compare(
        &self,
        expected: &Source,
        actual: &Source,
        ends: Ends,
    ) -> Result<Report, InputError> {
        Ok(ClassicLog::parse(expected)?.compare(&ClassicLog::parse(actual)?, ends))
    }

    fn read_goldens(&self, logs: &[Source]) -> Result<Arc<dyn GoldenLogs>, InputError> {
        let read = |source| {
            let log = ClassicLog::parse(source)?;
            log.last_step()
                .map(|_| log)
                .ok_or_else(|| source.error("this golden log has no tables"))
        };
        Ok(Arc::new(ClassicLogs(logs.iter().map(read).collect::<Result<_, _>>()?)))
    }
}

#[derive(Debug)]
struct ClassicLogs(Vec<ClassicLog>);

impl GoldenLogs for ClassicLogs {
    fn oracle<'a>(&'a self, scenario: &'a Scenario, _: Criterion) -> Box<dyn Oracle + 'a> {
        Box::new(LogOracle::new(scenario, &self.0))
    }
}
