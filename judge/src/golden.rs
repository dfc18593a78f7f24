//! Regression tests: each scenario under `inputs/` against its log under `expected/`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use routelab_central::{Failure, Options};
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};
use routelab_text::output;
use walkdir::WalkDir;

use crate::diff::{Ends, Report};
use crate::expectations::Tally;
use crate::judgement::Judgement;
use crate::lab::Lab;
use crate::log;
use crate::standard::Standard;

/// One scenario and the place of its golden log.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its path under `inputs/`.
    pub name: String,
    /// The scenario.
    pub input: PathBuf,
    /// The golden log, which may not exist yet.
    pub golden: PathBuf,
}

/// What came of one case.
#[derive(Debug)]
pub enum Finding {
    /// The log agrees with the golden one.
    Passed,
    /// The golden log was written anew.
    Blessed,
    /// There is no golden log.
    NoGolden,
    /// The logs differ.
    Differs(Report),
    /// An expectation of the scenario failed.
    Unmet(Tally),
    /// A router failed.
    Failed(Box<Failure>),
    /// The golden log cannot be read or written.
    Unusable(InputError),
}

/// The cases of a folder, by name, and the golden logs that have no scenario.
/// Files under `inputs/` for which `is_ignored` holds are not cases.
pub fn find_cases(
    folder: &Path,
    is_ignored: fn(&Path) -> bool,
) -> Result<(Vec<Case>, Vec<PathBuf>), InputError> {
    let (inputs, expected) = (folder.join("inputs"), folder.join("expected"));
    let mut cases = Vec::<Case>::new();
    for input in paths_under(&inputs, is_scenario)? {
        if is_ignored(&input) {
            continue;
        }
        let name = input.strip_prefix(&inputs).unwrap_or(&input);
        let golden = expected.join(name).with_extension("log");
        if let Some(twin) = cases.iter().find(|case| case.golden == golden) {
            let message = format!("it would share its golden log with {}", twin.input.display());
            return Err(InputError::new(input.display(), message).help("rename one of the two"));
        }
        cases.push(Case { name: name.display().to_string(), golden, input });
    }
    if cases.is_empty() {
        return Err(InputError::new(inputs.display(), "there are no scenarios here")
            .help("name the folder that holds inputs/ and expected/"));
    }
    let mut orphans = paths_under(&expected, |path| is_file_of(path, &["log"]))?;
    orphans.retain(|log| cases.iter().all(|case| case.golden != *log));
    Ok((cases, orphans))
}

fn is_scenario(path: &Path) -> bool {
    is_file_of(path, Scenario::EXTENSIONS) || Scenario::is_folder(path)
}

fn is_file_of(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    path.is_file() && extensions.iter().any(|it| extension.eq_ignore_ascii_case(it))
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

impl Case {
    /// Runs the case and compares its log with the golden one.
    pub fn check(
        &self,
        scenario: &Scenario,
        lab: &'static dyn Lab,
        options: &Options,
        ends: Ends,
    ) -> io::Result<Finding> {
        let log = log_of(scenario, lab, options)?;
        Ok(log.map_or_else(|finding| finding, |log| self.compare(lab, &log, ends)))
    }

    /// Runs the case and makes its log the golden one, unless the run fails or that says the same.
    pub fn bless(
        &self,
        scenario: &Scenario,
        lab: &'static dyn Lab,
        options: &Options,
    ) -> io::Result<Finding> {
        let log = match log_of(scenario, lab, options)? {
            Ok(log) => log,
            Err(finding) => return Ok(finding),
        };
        if let Finding::Passed = self.compare(lab, &log, Ends::Strict) {
            return Ok(Finding::Passed);
        }
        let written = self.golden.parent().map_or(Ok(()), fs::create_dir_all);
        Ok(
            match written.and_then(|()| output::write_atomically(&self.golden, log.text.as_bytes()))
            {
                Ok(()) => Finding::Blessed,
                Err(error) => Finding::Unusable(InputError::unwritable(&self.golden, &error)),
            },
        )
    }

    fn compare(&self, lab: &dyn Lab, new: &Source, ends: Ends) -> Finding {
        if !self.golden.exists() {
            return Finding::NoGolden;
        }
        match log::read(&self.golden)
            .and_then(|golden| log::compare_in(lab.log_format(), &golden, new, ends))
        {
            Ok(report) if report.is_same() => Finding::Passed,
            Ok(report) => Finding::Differs(report),
            Err(error) => Finding::Unusable(error),
        }
    }
}

/// The run's log, or why it is not worth comparing.
fn log_of(
    scenario: &Scenario,
    lab: &'static dyn Lab,
    options: &Options,
) -> io::Result<Result<Source, Finding>> {
    let mut text = Vec::new();
    let Judgement { outcome, expectations, .. } = {
        let mut writer = lab.log_format().writer(scenario, &mut text);
        Standard::of_expectations(lab).judge(scenario, options, &mut [&mut *writer])?
    };
    Ok(match outcome.failure {
        Some(failure) => Err(Finding::Failed(failure.into())),
        None if !expectations.failed.is_empty() => Err(Finding::Unmet(expectations)),
        None => Ok(Source::new("the new log", String::from_utf8_lossy(&text))),
    })
}
