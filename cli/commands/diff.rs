use std::path::PathBuf;

use clap::Args;
use routelab_judge::diff::Ends;
use routelab_judge::log;

use crate::exit::{Ended, Status};
use crate::terminal::{self, BAD};

/// Compare two logs by meaning, and show where they first differ
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab diff expected.log log_rutare
  routelab diff --strict old.log new.log")]
pub struct Diff {
    /// The log that is right
    expected: PathBuf,
    /// The log to check
    actual: PathBuf,
    #[command(flatten)]
    ends: EndsFlag,
}

#[derive(Args)]
pub struct EndsFlag {
    /// Also count steps at the end in which nothing changes
    #[arg(long)]
    strict: bool,
}

impl EndsFlag {
    pub fn ends(&self) -> Ends {
        if self.strict { Ends::Strict } else { Ends::Lenient }
    }
}

impl Diff {
    pub fn execute(self) -> Ended {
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
