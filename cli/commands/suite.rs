//! `routelab suite`: exports a suite to a folder.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use clap::Args;
use routelab_grader::suite::FILE_NAME;
use routelab_scenario::input::InputError;
use routelab_text::output::write_atomically;
use routelab_text::{count, printable, shell_word};

use crate::exit::{CommandResult, Status};
use crate::{suites, terminal};

/// Copy a lab's built-in suite into a folder, so that you can edit it
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab suite link-state my-suite
  routelab suite ospf secret --hidden --seed 48151623
  routelab grade my-suite/suite.toml submissions")]
pub struct Suite {
    /// The name of a lab, or a suite file to copy together with the files that it refers to
    lab: PathBuf,
    /// The folder to write to; existing files are never replaced
    dir: PathBuf,

    /// Write a hidden suite: the same groups and points, with a fresh variation of each scenario
    #[arg(long)]
    hidden: bool,

    /// With --hidden, select the variations; anyone who knows N can write the same suite [default: random]
    #[arg(long, value_name = "N", requires = "hidden")]
    seed: Option<u64>,
}

impl Suite {
    pub fn execute(self) -> CommandResult {
        let suite = suites::load(&self.lab)?;
        let random_seed = || RandomState::new().hash_one(());
        let exported = if self.hidden {
            suite.hidden(self.seed.unwrap_or_else(random_seed))?
        } else {
            suite.export()?
        };
        let files: Vec<_> =
            exported.iter().map(|(path, text)| (self.dir.join(path), text)).collect();
        if let Some((taken, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            let error =
                InputError::new(taken.display(), "it exists already, so nothing was written");
            return Err(error.help("name a new folder").into());
        }
        for (done, (path, text)) in files.iter().enumerate() {
            let written = path
                .parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| write_atomically(path, text.as_bytes()));
            if let Err(error) = written {
                files[..done].iter().for_each(|(path, _)| drop(fs::remove_file(path)));
                return Err(InputError::unwritable(path, &error).into());
            }
        }
        let suite = printable(&shell_word(&self.dir.join(FILE_NAME).to_string_lossy()));
        terminal::print(format_args!(
            "Wrote {}. To grade with them:\n  routelab grade {suite} SUBMISSION...\n",
            count(files.len(), "file")
        ))?;
        Ok(Status::Success)
    }
}
