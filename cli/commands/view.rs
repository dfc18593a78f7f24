//! `routelab view`: writes a run as a web page.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use routelab_text::printable;
use routelab_viewer::Page;

use super::run::create_output;
use crate::exit::{CommandResult, Status};
use crate::subject::SubjectFlags;
use crate::terminal;

/// Write a run as one HTML page that works offline
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab view builtin:link-state/tour --out tour.html
  routelab view run.trace --golden expected.log
  routelab view events.in --router 'python3 router.py' --judge")]
pub struct View {
    /// The HTML file to write
    #[arg(long, value_name = "FILE", default_value = "run.html")]
    out: PathBuf,
    #[command(flatten)]
    subject: SubjectFlags,
}

impl View {
    pub fn execute(self) -> CommandResult {
        let mut file = create_output(&self.out, &self.subject.scenario.path()?)?;
        let page = Page::of(&self.subject.load()?)?;
        file.write_all(page.html.as_bytes())?;
        file.commit()?;
        terminal::warn_all(&page.omissions);
        let path = printable(&self.out.to_string_lossy());
        terminal::note(format_args!("The page is written; open {path} in a browser"));
        Ok(Status::Success)
    }
}
