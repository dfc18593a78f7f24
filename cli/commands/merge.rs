//! `routelab merge`: joins the reports of several shards.

use std::path::PathBuf;

use clap::Args;
use routelab_grader::report::{self, Merged};

use crate::exit::{CommandResult, Error, Status};
use crate::report_flags::ReportFlags;
use crate::terminal;

/// Merge the reports from `grade --shard` into one, or convert a report to another format
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab merge shard-*/report.json --out marks
  routelab merge marks --format csv")]
pub struct Merge {
    /// A report.json file, or a folder that contains one
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// If shards are missing, print a warning and continue
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    report_flags: ReportFlags,
}

impl Merge {
    pub fn execute(self) -> CommandResult {
        let Merged { report, missing } = report::merge(&self.reports[0], &self.reports[1..])?;
        match missing {
            Some(missing) if self.partial => {
                terminal::warn(format_args!("{missing}, so this is not the whole class"))
            }
            Some(missing) => {
                return Err(Error::Usage(format!(
                    "{missing}; to merge part of a class, add --partial"
                )));
            }
            None => {}
        }
        self.report_flags.prepare(report.submissions.len())?;
        self.report_flags.publish(&report)?;
        Ok(Status::Success)
    }
}
