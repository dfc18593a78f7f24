//! `routelab diff`: compares two logs.

use std::path::PathBuf;

use clap::Args;
use routelab_judge::diff::Ends;
use routelab_judge::log;

use crate::exit::{CommandResult, Status};
use crate::terminal::{self, BAD};

/// Compare the contents of two logs, ignoring layout, and show the first differences
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab diff expected.log log_rutare
  routelab diff --strict old.log new.log")]
pub struct Diff {
    /// The log with the correct results
    expected: PathBuf,
    /// The log to check
    actual: PathBuf,
    #[command(flatten)]
    ends: EndsFlag,
}

#[derive(Args)]
pub struct EndsFlag {
    /// Also compare the steps at the end of the logs in which nothing changes
    #[arg(long)]
    strict: bool,
}

impl EndsFlag {
    pub fn ends(&self) -> Ends {
        if self.strict { Ends::Strict } else { Ends::Lenient }
    }
}

impl Diff {
    pub fn execute(self) -> CommandResult {
        let (expected, actual) = (log::read(&self.expected)?, log::read(&self.actual)?);
        let report = routelab_labs::LABS.compare_logs(&expected, &actual, self.ends.ends())?;
        let lead = if report.is_same() {
            String::new()
        } else {
            format!("{BAD}first difference:{BAD:#} ")
        };
        terminal::print(format_args!("{lead}{report}\n"))?;
        Ok(Status::success_if(report.is_same()))
    }
}
