//! The flags that select the output formats of a grading report, and the code that writes them.

use std::env;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use routelab_grader::report::{self, ClassReport};
use routelab_scenario::input::InputError;
use routelab_text::output::{AtomicFile, write_atomically};
use routelab_text::{count, printable};

use crate::exit::Error;
use crate::terminal;

#[derive(Args)]
pub struct ReportFlags {
    /// The format of the report on stdout
    #[arg(long, value_enum, ignore_case = true, default_value = "table", help_heading = "Reports")]
    format: Format,
    /// Short for --format json
    #[arg(long, conflicts_with = "format", help_heading = "Reports")]
    json: bool,
    /// Also write the report, a gradebook, JUnit XML, an overview and feedback pages into this folder
    #[arg(long, value_name = "DIR", help_heading = "Reports")]
    pub out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    Junit,
    Gradescope,
    Autolab,
    Classroom,
}

impl ReportFlags {
    /// Checks, before grading starts, that the report can be written in the requested formats.
    pub fn prepare(&self, submissions: usize) -> Result<(), Error> {
        if matches!(self.format, Format::Gradescope | Format::Autolab | Format::Classroom)
            && submissions != 1
        {
            return Err(single_submission_error(submissions));
        }
        if self.format == Format::Classroom {
            append_to_step_outputs("")?;
        }
        if let Some(folder) = &self.out {
            for place in [folder.clone(), folder.join("feedback")] {
                let tried = fs::create_dir_all(&place)
                    .and_then(|()| AtomicFile::create(&place.join(report::REPORT_FILE)));
                tried.map_err(|error| InputError::unwritable(&place, &error))?;
            }
        }
        Ok(())
    }

    /// Writes the `--out` folder, if there is one, and prints the report.
    pub fn publish(&self, report: &ClassReport) -> Result<(), Error> {
        if let Some(folder) = &self.out {
            write_folder(folder, report)?;
        }
        let only = || match &report.submissions[..] {
            [only] => Ok(only),
            all => Err(single_submission_error(all.len())),
        };
        let format = if self.json { Format::Json } else { self.format };
        if format != Format::Table {
            for gap in &report.not_enforced {
                terminal::warn(format_args!("containment did not enforce: {}", printable(gap)));
            }
        }
        match format {
            Format::Table => terminal::print(report::table(report)),
            Format::Json => terminal::print_json(report),
            Format::Csv => terminal::print(report::gradebook(report)?),
            Format::Junit => terminal::print(report::junit(report)?),
            Format::Gradescope => terminal::print_json(&report::gradescope(only()?)),
            Format::Autolab => terminal::print(report::autolab(only()?)),
            Format::Classroom => {
                let result = report::classroom(only()?);
                append_to_step_outputs(&format!("result={result}\n"))?;
                terminal::print(result + "\n")
            }
        }?;
        Ok(())
    }
}

fn single_submission_error(submissions: usize) -> Error {
    Error::Usage(format!(
        "this --format reports on one submission, not on {}",
        count(submissions, "submission")
    ))
}

fn write_folder(folder: &Path, report: &ClassReport) -> io::Result<()> {
    for (name, text) in report::files(report, folder)? {
        let path = folder.join(name);
        write_atomically(&path, text.as_bytes()).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
        })?;
    }
    let overview = printable(&folder.join("index.html").to_string_lossy());
    terminal::note(format_args!("The reports are written; start at {overview}"));
    Ok(())
}

/// Appends to the outputs of the current GitHub Actions step. Elsewhere, this does nothing.
fn append_to_step_outputs(text: &str) -> Result<(), InputError> {
    let Some(path) = env::var_os("GITHUB_OUTPUT").filter(|path| !path.is_empty()) else {
        return Ok(());
    };
    let file = File::options().create(true).append(true).open(&path);
    file.and_then(|mut file| file.write_all(text.as_bytes())).map_err(|error| {
        InputError::unwritable(path.as_ref(), &error).help("GITHUB_OUTPUT names this file")
    })
}
