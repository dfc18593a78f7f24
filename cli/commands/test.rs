use std::collections::BTreeMap;
use std::path::PathBuf;

use anstyle::Style;
use clap::Args;
use routelab_judge::golden::{self, Case, Finding};
use routelab_judge::lab::Lab;
use routelab_labs::LABS;
use routelab_scenario::Hints;
use routelab_text::excerpt;

use super::diff::EndsFlag;
use crate::exit::{Ended, Error, Status};
use crate::flags::{RouterFlags, lab_parser};
use crate::project::Project;
use crate::scenarios;
use crate::terminal::{self, BAD, GOOD, ODD};

/// Run every scenario under inputs/ against its golden log under expected/
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab test
  routelab test --router ./ruter --wire classic
  routelab test --bless")]
pub struct Test {
    /// The folder that holds inputs/ and expected/
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// Only this lab's scenarios
    #[arg(long, value_parser = lab_parser(), ignore_case = true)]
    lab: Option<&'static dyn Lab>,
    /// Make the new logs the golden ones
    #[arg(long)]
    bless: bool,
    #[command(flatten)]
    ends: EndsFlag,
    #[command(flatten)]
    routers: RouterFlags,
}

/// What is printed of one case.
struct Line {
    word: &'static str,
    style: Style,
    detail: String,
    status: Status,
}

impl Test {
    pub fn execute(mut self) -> Ended {
        let (cases, orphans) =
            golden::find_cases(&self.dir, routelab_grader::suite::is_suite_file)?;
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
        let mut tally = BTreeMap::<_, usize>::new();
        let mut worst = Status::Success;
        for case in &cases {
            let Some(Line { word, style, detail, status }) = self.try_case(case)? else { continue };
            let detail: String = detail
                .lines()
                .map(|line| format!("         {line}").trim_end().to_owned() + "\n")
                .collect();
            terminal::print(format_args!(
                "{style}{word:8}{style:#} {}\n{detail}",
                excerpt(&case.name, 200)
            ))?;
            *tally.entry((status, word)).or_default() += 1;
            worst = worst.max(status);
        }
        if tally.keys().all(|(_, word)| *word == SKIPPED) {
            return Err(Error::Usage("no scenario here is for this lab and wire".to_owned()));
        }
        let totals: Vec<_> =
            tally.iter().map(|((_, word), cases)| format!("{cases} {word}")).collect();
        terminal::print(format_args!("\n{}\n", totals.join(", ")))?;
        Ok(worst)
    }

    fn try_case(&self, case: &Case) -> Result<Option<Line>, Error> {
        let hints =
            Hints { ties: LABS.ties_of(self.routers.router.as_deref()), ..Hints::default() };
        let scenario = match scenarios::read(&case.input, hints) {
            Ok(scenario) => scenario,
            Err(error) => return Ok(Some(Line::of(Finding::Unusable(error)))),
        };
        if self.lab.is_some_and(|lab| lab.name() != scenario.lab) {
            return Ok(None);
        }
        let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
        let launch = self.routers.launch(lab)?;
        if launch.check(&scenario).is_err() {
            let detail = "the classic wire cannot carry it".to_owned();
            return Ok(Some(Line { word: SKIPPED, style: ODD, detail, status: Status::Success }));
        }
        let options = self.routers.engine.options(launch);
        let finding = match self.bless {
            true => case.bless(&scenario, lab, &options)?,
            false => case.check(&scenario, lab, &options, self.ends.ends())?,
        };
        Ok(Some(Line::of(finding)))
    }
}

const SKIPPED: &str = "skipped";

impl Line {
    fn of(finding: Finding) -> Self {
        let good =
            |word| Line { word, style: GOOD, detail: String::new(), status: Status::Success };
        let failed = |detail| Line { word: "failed", style: BAD, detail, status: Status::Negative };
        match finding {
            Finding::Passed => good("passed"),
            Finding::Blessed => good("blessed"),
            Finding::NoGolden => failed("it has no golden log; --bless writes one".to_owned()),
            Finding::Differs(report) => {
                failed(report.first.iter().take(1).map(ToString::to_string).collect())
            }
            Finding::Unmet(tally) => failed(tally.to_string()),
            Finding::Failed(failure) => failed(failure.to_string()),
            Finding::Unusable(error) => {
                Line { word: "unusable", status: Status::BadInput, ..failed(error.to_string()) }
            }
        }
    }
}
