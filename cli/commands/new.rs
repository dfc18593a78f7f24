//! `routelab new`: creates a starter project.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use routelab_judge::lab::Lab;
use routelab_text::{printable, shell_word};

use crate::exit::{CommandResult, Error, Status};
use crate::flags::lab_parser;
use crate::{builtin, terminal};

/// Create a starter project, in which only the routing is left for you to write
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab new link-state my-router --lang python
  cd my-router && routelab run --judge
  routelab new bgp my-policy --lang python --part policy")]
pub struct New {
    /// The lab that the project is for
    #[arg(value_parser = lab_parser(), ignore_case = true)]
    lab: &'static dyn Lab,
    /// The project's folder, which must be new or empty
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
    /// The programming language, such as c, java, python or rust; omit the flag to list the lab's
    /// languages
    #[arg(long, value_name = "LANGUAGE")]
    lang: Option<String>,
    /// Leave only this part of the lab for you to write, such as `policy` in the bgp lab
    #[arg(long)]
    part: Option<String>,
}

impl New {
    pub fn execute(self) -> CommandResult {
        let (parts, lab) = (builtin::starter_parts(), self.lab.name());
        let Some(language) = &self.lang else {
            let languages = parts.languages(lab).join(", ");
            return Err(Error::Usage(format!("choose a language with --lang: {languages}")));
        };
        let mut starter =
            parts.assemble(lab, language, self.part.as_deref()).map_err(Error::Usage)?;
        if let Some(page) = builtin::handout(lab) {
            starter.add_handout(page);
        }
        starter.write(&self.dir)?;
        let dir = self.dir.to_string_lossy();
        let dir = if dir.starts_with('-') { format!("./{dir}") } else { dir.into_owned() };
        terminal::print(format_args!(
            "Wrote the {lab} starter. The routing goes in {}; the rules are in HANDOUT.md.\n\n  \
             cd {}\n  \
             routelab run --judge   # run the sample scenario, and see the first wrong answer\n  \
             routelab step --judge  # walk through that run\n  \
             routelab grade         # get your score\n",
            starter.router.display(),
            printable(&shell_word(&dir)),
        ))?;
        Ok(Status::Success)
    }
}
