//! `routelab check`: checks that scenarios are valid and fair.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use routelab_grader::suite::{FILE_NAME, is_suite_file};
use routelab_judge::fairness::{self, Fairness};
use routelab_judge::fairness_check;
use routelab_labs::LABS;
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Source};
use routelab_text::excerpt;

use crate::exit::{CommandResult, Error, Status};
use crate::flags::ReadingFlags;
use crate::terminal::{self, BAD, GOOD, WARNING};
use crate::{project, scenarios, suites};

/// Check that scenarios are valid, and fair: correct routers pass in any arrival order and timing
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab check events.in
  routelab check my-suite/suite.toml
  routelab check --orders 500 suite/*.in
  routelab check backbone.graphml --lab ospf --cost dist

Exit codes:
  0 all scenarios are fair   1 a scenario is unfair   2 a scenario is invalid or too large to check")]
pub struct Check {
    /// Scenario files, builtin:LAB/NAME for a built-in scenario, suite files, or the name of a lab
    /// for its suite [default: the scenario in routelab.toml]
    #[arg(value_name = "SCENARIO", value_hint = ValueHint::FilePath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
    /// The number of message arrival orders to try; a large scenario is checked in fewer
    #[arg(long, value_name = "N", default_value_t = 4 * fairness::ORDERS)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    orders: u64,
}

impl Check {
    pub fn execute(mut self) -> CommandResult {
        if self.paths.is_empty() {
            self.paths.push(project::default_scenario()?);
        }
        let mut worst = Status::Success;
        let loaded = self.paths.iter().flat_map(|path| match self.load(path) {
            Ok(scenarios) => scenarios.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        });
        for scenario in loaded {
            let scenario = match scenario {
                Ok(scenario) => scenario,
                Err(error) => {
                    terminal::error(error);
                    worst = Status::BadInput;
                    continue;
                }
            };
            let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
            let finding = fairness_check::check(lab, &scenario, self.orders)?;
            let (style, word, status) = match finding {
                Fairness::Fair(_) => (GOOD, "fair", Status::Success),
                Fairness::Unfair(_) => (BAD, "unfair", Status::Failure),
                Fairness::TooLarge => (WARNING, "not checked", Status::BadInput),
            };
            let name = excerpt(&scenario.name, 200);
            terminal::print(format_args!("{name}: {style}{word}:{style:#} {finding}\n"))?;
            worst = worst.max(status);
        }
        Ok(worst)
    }

    /// Loads one scenario, or every scenario of a suite.
    fn load(&self, path: &Path) -> Result<Vec<Scenario>, InputError> {
        let names_lab = !path.exists() && LABS.named(&path.to_string_lossy()).is_ok();
        let has_groups = path.is_file()
            && Source::read(path)
                .is_ok_and(|source| source.text.lines().any(|line| line.trim() == "[[group]]"));
        if names_lab || has_groups || is_suite_file(path) || path.join(FILE_NAME).is_file() {
            return Ok(suites::load(path)?.tests().map(|test| test.scenario.clone()).collect());
        }
        Ok(vec![scenarios::load(path, self.reading.hints(None))?])
    }
}
