//! Regression tests, which compare the log of each scenario under `inputs/` with its golden log
//! under `expected/`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use routelab_central::{Failure, Options};
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};
use routelab_text::output;
use walkdir::WalkDir;

use crate::diff::{Ends, Report};
use crate::expectations::ExpectationResults;
use crate::judgement::Judgement;
use crate::lab::Lab;
use crate::log;
use crate::standard::Standard;

/// One regression test: a scenario and its golden log.
#[derive(Clone, Debug)]
pub struct GoldenTest {
    /// The scenario's path, relative to `inputs/`.
    pub name: String,
    /// The path of the scenario.
    pub input: PathBuf,
    /// The path of the golden log, which may not exist yet.
    pub golden: PathBuf,
}

/// The result of one regression test.
#[derive(Debug)]
pub enum GoldenResult {
    /// The new log matches the golden log.
    Passed,
    /// The new log was saved as the golden log.
    Blessed,
    /// There is no golden log.
    NoGolden,
    /// The logs differ.
    Differs(Report),
    /// An expectation of the scenario failed.
    ExpectationFailed(ExpectationResults),
    /// A router failed.
    Failed(Box<Failure>),
    /// The scenario or the golden log cannot be read, or the golden log cannot be written.
    Unusable(InputError),
}

/// Returns the tests in `folder`, sorted by name, and the golden logs that have no scenario. Files
/// under `inputs/` are skipped if `is_ignored` returns true for them.
pub fn find_tests(
    folder: &Path,
    is_ignored: fn(&Path) -> bool,
) -> Result<(Vec<GoldenTest>, Vec<PathBuf>), InputError> {
    let (inputs, expected) = (folder.join("inputs"), folder.join("expected"));
    let mut cases = Vec::<GoldenTest>::new();
    for input in paths_under(&inputs, is_scenario)? {
        if is_ignored(&input) {
            continue;
        }
        let name = input.strip_prefix(&inputs).unwrap_or(&input);
        let golden = expected.join(name).with_extension("log");
        if let Some(other) = cases.iter().find(|case| case.golden == golden) {
            let message = format!("it would share its golden log with {}", other.input.display());
            return Err(InputError::new(input.display(), message).help("rename one of the two"));
        }
        cases.push(GoldenTest { name: name.display().to_string(), golden, input });
    }
    if cases.is_empty() {
        return Err(InputError::new(inputs.display(), "there are no scenarios here")
            .help("name the folder that holds inputs/ and expected/"));
    }
    let mut orphans = paths_under(&expected, |path| has_extension(path, &["log"]))?;
    orphans.retain(|log| cases.iter().all(|case| case.golden != *log));
    Ok((cases, orphans))
}

fn is_scenario(path: &Path) -> bool {
    has_extension(path, Scenario::EXTENSIONS) || Scenario::is_folder(path)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    path.is_file() && extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

fn paths_under(folder: &Path, is_wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>, InputError> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let visible =
        |entry: &walkdir::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(visible)
    {
        let entry = entry.map_err(|error| InputError::unreadable(folder, &error.into()))?;
        if entry.depth() > 0 && is_wanted(entry.path()) {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

impl GoldenTest {
    /// Runs the scenario and compares its log with the golden log.
    pub fn check(
        &self,
        scenario: &Scenario,
        lab: &'static dyn Lab,
        options: &Options,
        ends: Ends,
    ) -> io::Result<GoldenResult> {
        Ok(match run_for_log(scenario, lab, options)? {
            Ok(log) => self.compare(lab, &log, ends),
            Err(failure) => failure,
        })
    }

    /// Runs the scenario and saves its log as the golden log. Nothing is saved if the run fails, or
    /// if the existing golden log already matches.
    pub fn bless(
        &self,
        scenario: &Scenario,
        lab: &'static dyn Lab,
        options: &Options,
    ) -> io::Result<GoldenResult> {
        let log = match run_for_log(scenario, lab, options)? {
            Ok(log) => log,
            Err(result) => return Ok(result),
        };
        if let GoldenResult::Passed = self.compare(lab, &log, Ends::Strict) {
            return Ok(GoldenResult::Passed);
        }
        let written = self.golden.parent().map_or(Ok(()), fs::create_dir_all);
        Ok(
            match written.and_then(|()| output::write_atomically(&self.golden, log.text.as_bytes()))
            {
                Ok(()) => GoldenResult::Blessed,
                Err(error) => GoldenResult::Unusable(InputError::unwritable(&self.golden, &error)),
            },
        )
    }

    fn compare(&self, lab: &dyn Lab, new: &Source, ends: Ends) -> GoldenResult {
        if !self.golden.exists() {
            return GoldenResult::NoGolden;
        }
        match log::read(&self.golden)
            .and_then(|golden| log::compare_in(lab.log_format(), &golden, new, ends))
        {
            Ok(report) if report.is_same() => GoldenResult::Passed,
            Ok(report) => GoldenResult::Differs(report),
            Err(error) => GoldenResult::Unusable(error),
        }
    }
}

/// Runs the scenario and returns its log. The inner error is a router failure or a failed
/// expectation.
fn run_for_log(
    scenario: &Scenario,
    lab: &'static dyn Lab,
    options: &Options,
) -> io::Result<Result<Source, GoldenResult>> {
    let mut text = Vec::new();
    let Judgement { outcome, expectations, .. } = {
        let mut writer = lab.log_format().writer(scenario, &mut text);
        Standard::of_expectations(lab).judge(scenario, options, &mut [&mut *writer])?
    };
    Ok(match outcome.failure {
        Some(failure) => Err(GoldenResult::Failed(failure.into())),
        None if !expectations.failed.is_empty() => {
            Err(GoldenResult::ExpectationFailed(expectations))
        }
        None => Ok(Source::new("the new log", String::from_utf8_lossy(&text))),
    })
}
