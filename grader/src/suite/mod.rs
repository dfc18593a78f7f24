//! Suites: which scenarios are graded, what they are worth, and how submissions are built and run.

mod criteria;
mod export;
mod file;
mod recipe;

use std::path::{Path, PathBuf};
use std::time::Duration;

use routelab_central::Limits;
use routelab_judge::findings::Criterion;
use routelab_judge::standard::Standard;
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};
use sha2::{Digest, Sha256};

use crate::report::Points;
pub use file::Library;
pub use recipe::Recipe;

/// What a suite's file is called in a folder of scenarios.
pub const FILE_NAME: &str = "suite.toml";

/// Whether `path` is named as a suite: `suite.toml`, or a variant such as `strict.suite.toml`.
pub fn is_suite_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name == FILE_NAME || name.ends_with(&format!(".{FILE_NAME}"))
}

/// A suite with all its scenarios read.
#[derive(Clone, Debug)]
pub struct Suite {
    /// What reports call it.
    pub title: String,
    /// Its lab.
    pub lab: String,
    /// For submissions that have no `routelab.toml`.
    pub recipe: Recipe,
    /// What each router may use.
    pub limits: Limits,
    /// How long a build may take.
    pub build_time: Duration,
    /// Each after those that it requires.
    pub groups: Vec<Group>,
    /// Every file that it was read from, its own first.
    pub files: Vec<(PathBuf, Source)>,
}

/// Scenarios that earn points together.
#[derive(Clone, Debug)]
pub struct Group {
    /// Its name.
    pub name: String,
    /// What it is worth.
    pub points: Points,
    /// The groups that must pass before it counts.
    pub requires: Vec<String>,
    /// Whether each scenario earns its share; otherwise all must pass.
    pub partial: bool,
    /// Whether its points come on top of the full score.
    pub bonus: bool,
    /// How each scenario's share is divided. If there are none, a scenario passes or fails whole.
    pub criteria: Vec<WeightedCriterion>,
    /// Whether students see it.
    pub visible: bool,
    /// Its scenarios.
    pub tests: Vec<Test>,
}

/// A criterion on which a group's scenarios are marked.
#[derive(Clone, Copy, Debug)]
pub struct WeightedCriterion {
    /// The criterion.
    pub criterion: Criterion,
    /// Its part of a scenario's share, in proportion to the other criteria's weights.
    pub weight: f64,
    /// Whether a scenario earns nothing without it.
    pub is_essential: bool,
}

/// One scenario of a suite.
#[derive(Clone, Debug)]
pub struct Test {
    /// Its file, as the suite names it.
    pub name: String,
    /// Its file, from where the suite was read.
    pub path: PathBuf,
    /// The scenario.
    pub scenario: Scenario,
    /// Its golden logs; none if the lab's own standard judges it.
    pub goldens: Vec<PathBuf>,
    /// What a run is held to.
    pub standard: Standard,
    /// Its share of its group's points, in proportion to the other scenarios' weights.
    pub weight: f64,
    /// The arrival order.
    pub seed: Option<u64>,
    /// Whether students see it.
    pub visible: bool,
}

impl Suite {
    /// Reads the suite at `path` and all that it names.
    pub fn load(path: &Path, library: &dyn Library) -> Result<Self, InputError> {
        file::load(path, library)
    }

    /// Every scenario, in order.
    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.groups.iter().flat_map(|group| &group.tests)
    }

    /// The text of one of its files.
    pub fn source(&self, path: &Path) -> Option<&Source> {
        self.files.iter().find(|(file, _)| file == path).map(|(_, source)| source)
    }

    /// Changes whenever one of its files does.
    pub fn digest(&self) -> String {
        let texts = self.files.iter().map(|(_, source)| &source.text);
        hex::encode(
            &texts
                .fold(Sha256::new(), |digest, text| digest.chain_update(text).chain_update([0]))
                .finalize()[..8],
        )
    }
}
