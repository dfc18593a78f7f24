//! Suites: which scenarios are graded, what they are worth, and how submissions are built and run.

mod criteria;
mod export;
mod file;
mod hidden;
mod number;
mod recipe;

use std::path::{Path, PathBuf};
use std::time::Duration;

use routelab_central::Limits;
use routelab_judge::findings::Criterion;
use routelab_judge::lab::Lab;
use routelab_judge::standard::Standard;
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};
use sha2::{Digest, Sha256};

use crate::report::Points;
pub use file::Library;
pub use recipe::Recipe;

/// The name of the suite file in a folder of scenarios.
pub const FILE_NAME: &str = "suite.toml";

/// Whether `path` is named as a suite: `suite.toml`, or a variant such as `strict.suite.toml`.
pub fn is_suite_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name == FILE_NAME || name.ends_with(&format!(".{FILE_NAME}"))
}

/// A suite, with all its scenarios loaded.
#[derive(Clone, Debug)]
pub struct Suite {
    /// The title used in reports.
    pub title: String,
    /// The suite's lab.
    pub lab: &'static dyn Lab,
    /// The family of algorithm that a router must use, if the suite requires one.
    pub algorithm: Option<&'static str>,
    /// Whether `recipe` also applies to submissions that have a `routelab.toml`.
    pub fixed_commands: bool,
    /// Whether a submission may run programs that it contains in compiled form.
    pub allow_precompiled: bool,
    /// The build and run commands for submissions that have no `routelab.toml`.
    pub recipe: Recipe,
    /// The time and memory limits for each router.
    pub limits: Limits,
    /// How long a build may take.
    pub build_time: Duration,
    /// The groups. Each group comes after the groups that it requires.
    pub groups: Vec<Group>,
    /// Every file that was loaded. The suite file is the first.
    pub files: Vec<(PathBuf, Source)>,
}

/// Scenarios that earn points together.
#[derive(Clone, Debug)]
pub struct Group {
    /// The group's name.
    pub name: String,
    /// The points available in the group.
    pub points: Points,
    /// The groups that must pass before this group earns any points.
    pub requires: Vec<String>,
    /// Whether each scenario earns its own share of the points. If not, all scenarios must pass.
    pub partial: bool,
    /// Whether the group's points are extra credit, on top of the full score.
    pub bonus: bool,
    /// The criteria among which each scenario's points are divided. Without criteria, a scenario
    /// earns all its points or none.
    pub criteria: Vec<WeightedCriterion>,
    /// Whether the group is shown to students.
    pub visible: bool,
    /// The group's scenarios.
    pub tests: Vec<Test>,
}

/// A criterion on which a group's scenarios are marked.
#[derive(Clone, Copy, Debug)]
pub struct WeightedCriterion {
    /// The lab's definition of the criterion.
    pub criterion: Criterion,
    /// The criterion's weight, relative to the other criteria.
    pub weight: f64,
    /// Whether a scenario earns no points when this criterion fails.
    pub is_essential: bool,
}

/// One scenario of a suite.
#[derive(Clone, Debug)]
pub struct Test {
    /// The scenario's file name, as written in the suite.
    pub name: String,
    /// The path from which the scenario was read.
    pub path: PathBuf,
    /// The parsed scenario.
    pub scenario: Scenario,
    /// The paths of the golden logs. Empty if the lab's oracle judges the scenario.
    pub goldens: Vec<PathBuf>,
    /// The standard against which a run is judged.
    pub standard: Standard,
    /// The scenario's weight, relative to the other scenarios in its group.
    pub weight: f64,
    /// The seed that decides the order of each inbox. `None` is the default order.
    pub seed: Option<u64>,
    /// Whether the scenario is shown to students.
    pub visible: bool,
}

impl Suite {
    /// Loads the suite at `path`, and all the files that it refers to.
    pub fn load(path: &Path, library: &dyn Library) -> Result<Self, InputError> {
        file::load(path, library)
    }

    /// Every scenario, in order.
    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.groups.iter().flat_map(|group| &group.tests)
    }

    /// Returns the text of a file that was loaded with the suite.
    pub fn source(&self, path: &Path) -> Option<&Source> {
        self.files.iter().find(|(file, _)| file == path).map(|(_, source)| source)
    }

    /// Returns a hash of the contents of all the suite's files.
    pub fn digest(&self) -> String {
        let mut hasher = Sha256::new();
        for (_, source) in &self.files {
            hasher.update(&source.text);
            hasher.update([0]);
        }
        hex::encode(&hasher.finalize()[..8])
    }
}
