//! `routelab suite`: exports a suite to a folder.

use std::fs;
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
  routelab grade my-suite/suite.toml submissions")]
pub struct Suite {
    /// The name of a lab, or a suite file to copy together with the files that it refers to
    lab: PathBuf,
    /// The folder to write to; existing files are never replaced
    dir: PathBuf,
}

impl Suite {
    pub fn execute(self) -> CommandResult {
        let exported = suites::load(&self.lab)?.export()?;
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
