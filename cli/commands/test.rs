//! `routelab test`: runs regression tests against golden logs.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anstyle::Style;
use clap::Args;
use routelab_judge::golden::{self, GoldenResult, GoldenTest};
use routelab_judge::lab::Lab;
use routelab_labs::LABS;
use routelab_scenario::Hints;
use routelab_text::excerpt;

use super::diff::EndsFlag;
use crate::exit::{CommandResult, Error, Status};
use crate::flags::{RouterFlags, lab_parser};
use crate::project::Project;
use crate::scenarios;
use crate::terminal::{self, BAD, GOOD, WARNING};

/// Run every scenario under inputs/ and compare its log with the golden log under expected/
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab test
  routelab test --router ./ruter --wire classic
  routelab test --bless")]
pub struct Test {
    /// The folder that contains inputs/ and expected/
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// Run only the scenarios of this lab
    #[arg(long, value_parser = lab_parser(), ignore_case = true)]
    lab: Option<&'static dyn Lab>,
    /// Save the new logs as the golden logs
    #[arg(long)]
    bless: bool,
    #[command(flatten)]
    ends: EndsFlag,
    #[command(flatten)]
    routers: RouterFlags,
}

/// The printed result of one test.
struct ResultLine {
    word: &'static str,
    style: Style,
    detail: String,
    status: Status,
}

impl Test {
    pub fn execute(mut self) -> CommandResult {
        let (cases, orphans) =
            golden::find_tests(&self.dir, routelab_grader::suite::is_suite_file)?;
        if let Some(project) = Project::in_folder(&self.dir)? {
            self.lab = self.lab.or(project.lab()?);
            self.routers.project = Some(project.folder);
        }
        for orphan in orphans {
            terminal::warn(format_args!(
                "{} has no scenario",
                excerpt(&orphan.to_string_lossy(), 200)
            ));
        }
        let mut counts = BTreeMap::<_, usize>::new();
        let mut worst = Status::Success;
        for case in &cases {
            let Some(ResultLine { word, style, detail, status }) = self.run_test(case)? else {
                continue;
            };
            let detail: String = detail
                .lines()
                .map(|line| format!("         {line}").trim_end().to_owned() + "\n")
                .collect();
            terminal::print(format_args!(
                "{style}{word:8}{style:#} {}\n{detail}",
                excerpt(&case.name, 200)
            ))?;
            *counts.entry((status, word)).or_default() += 1;
            worst = worst.max(status);
        }
        if counts.keys().all(|(_, word)| *word == SKIPPED) {
            return Err(Error::Usage("no scenario here is for this lab and wire".to_owned()));
        }
        let totals: Vec<_> =
            counts.iter().map(|((_, word), cases)| format!("{cases} {word}")).collect();
        terminal::print(format_args!("\n{}\n", totals.join(", ")))?;
        Ok(worst)
    }

    /// Runs one test. Returns `None` if its scenario belongs to a lab that was not selected.
    fn run_test(&self, case: &GoldenTest) -> Result<Option<ResultLine>, Error> {
        let hints =
            Hints { ties: LABS.ties_of(self.routers.router.as_deref()), ..Hints::default() };
        let scenario = match scenarios::read(&case.input, hints) {
            Ok(scenario) => scenario,
            Err(error) => return Ok(Some(ResultLine::of(GoldenResult::Unusable(error)))),
        };
        if self.lab.is_some_and(|lab| lab.name() != scenario.lab) {
            return Ok(None);
        }
        let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
        let launch = self.routers.launch(lab)?;
        if launch.check(&scenario).is_err() {
            let detail = "the classic wire does not support this scenario".to_owned();
            return Ok(Some(ResultLine {
                word: SKIPPED,
                style: WARNING,
                detail,
                status: Status::Success,
            }));
        }
        let options = self.routers.engine.options(launch);
        let result = if self.bless {
            case.bless(&scenario, lab, &options)?
        } else {
            case.check(&scenario, lab, &options, self.ends.ends())?
        };
        Ok(Some(ResultLine::of(result)))
    }
}

const SKIPPED: &str = "skipped";

impl ResultLine {
    fn of(result: GoldenResult) -> Self {
        let good =
            |word| ResultLine { word, style: GOOD, detail: String::new(), status: Status::Success };
        let failed =
            |detail| ResultLine { word: "failed", style: BAD, detail, status: Status::Failure };
        match result {
            GoldenResult::Passed => good("passed"),
            GoldenResult::Blessed => good("blessed"),
            GoldenResult::NoGolden => failed("it has no golden log; --bless writes one".to_owned()),
            GoldenResult::Differs(report) => {
                failed(report.first.iter().take(1).map(ToString::to_string).collect())
            }
            GoldenResult::ExpectationFailed(counts) => failed(counts.to_string()),
            GoldenResult::Failed(failure) => failed(failure.to_string()),
            GoldenResult::Unusable(error) => ResultLine {
                word: "unusable",
                status: Status::BadInput,
                ..failed(error.to_string())
            },
        }
    }
}
