//! `routelab show`: prints one step of a run.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use routelab_text::{count, printable};
use routelab_viewer::show::Selection;

use crate::exit::{CommandResult, Error, Status};
use crate::place::PlaceFlags;
use crate::subject::SubjectFlags;
use crate::terminal;

/// Print one step of a run, as text or JSON
#[derive(Args)]
#[command(after_help = "\
Without --step, the command shows the step of the first wrong answer or failure, or else the last
step. Without --at, it shows every router.

Examples:
  routelab show builtin:link-state/tour --step 5 --at 2
  routelab show run.trace --step 5 --json
  routelab show run.trace --at 2 --table database
  routelab show run.trace --at 2 --table database --versions history")]
pub struct Show {
    #[command(flatten)]
    place: PlaceFlags,
    /// Print only the debugging table with this name
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// Print each message with its fields and bytes
    #[arg(long, conflicts_with_all = ["table", "versions"])]
    messages: bool,
    /// Write every version of the debugging tables into this new folder, one file for each version
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, conflicts_with = "step")]
    versions: Option<PathBuf>,
    /// Write JSON instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    subject: SubjectFlags,
}

impl Show {
    pub fn execute(self) -> CommandResult {
        let subject = self.subject.load()?;
        let selection = Selection::new(&subject, &self.place.into(), self.table.as_deref())
            .map_err(Error::Usage)?;
        if let Some(folder) = &self.versions {
            let files = count(selection.write_versions(folder, self.json)?, "file");
            terminal::note(format_args!(
                "wrote {files} in {}",
                printable(&folder.to_string_lossy())
            ));
        } else if self.json {
            terminal::print_json(&selection.json())?;
        } else {
            terminal::print(selection.text(self.messages))?;
        }
        Ok(Status::Success)
    }
}
