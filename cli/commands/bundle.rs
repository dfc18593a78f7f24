//! `routelab bundle`: builds an autograder for Gradescope.

use std::io::Write;
use std::path::PathBuf;
use std::{env, fs};

use clap::Args;
use routelab_grader::report;
use routelab_scenario::input::InputError;
use routelab_text::output::AtomicFile;
use routelab_text::printable;

use crate::exit::{CommandResult, Status};
use crate::{suites, terminal};

/// Pack a suite and the routelab program into an autograder for Gradescope
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab bundle link-state
  routelab bundle my-suite/suite.toml --out lab3.zip")]
pub struct Bundle {
    /// A suite file, or the name of a lab for its built-in suite
    suite: PathBuf,
    /// The zip file to write
    #[arg(long, value_name = "FILE", default_value = "autograder.zip")]
    out: PathBuf,
    /// Pack this routelab executable instead of the running one
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

impl Bundle {
    pub fn execute(self) -> CommandResult {
        let suite = suites::load(&self.suite)?.export()?;
        let mut zip = AtomicFile::create(&self.out)
            .map_err(|error| InputError::unwritable(&self.out, &error))?;
        let binary = self.binary.map_or_else(env::current_exe, Ok)?;
        let program = fs::read(&binary).map_err(|error| InputError::unreadable(&binary, &error))?;
        if !program.starts_with(b"\x7fELF") {
            let error = InputError::new(
                binary.display(),
                "Gradescope runs Linux, and this file is not a Linux executable",
            );
            return Err(error.help("name a Linux build of routelab with --binary").into());
        }
        zip.write_all(&report::bundle(&program, &suite)?)?;
        zip.commit()?;
        let out = printable(&self.out.to_string_lossy());
        terminal::note(format_args!(
            "Wrote {out}. Upload it to Gradescope as the assignment's autograder."
        ));
        Ok(Status::Success)
    }
}
