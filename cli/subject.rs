//! Loads the run that `step`, `show` and `view` display: either a trace, or a scenario that is run
//! first.

use clap::Args;
use routelab_central::Options;
use routelab_central::trace::{self, Recording};
use routelab_judge::standard::Standard;
use routelab_labs::LABS;
use routelab_viewer::Subject;

use crate::exit::Error;
use crate::flags::{JudgeFlags, RouterFlags, ScenarioFlags};
use crate::terminal;

#[derive(Args)]
#[command(mut_arg("path", |path| path.value_name("TRACE|SCENARIO").help("A trace file, or a scenario to run first [default: the scenario in routelab.toml]")))]
pub struct SubjectFlags {
    #[command(flatten)]
    pub scenario: ScenarioFlags,
    #[command(flatten)]
    judge: JudgeFlags,
    #[command(flatten)]
    routers: RouterFlags,
}

impl SubjectFlags {
    pub fn load(&self) -> Result<Subject, Error> {
        let path = self.scenario.path()?;
        let recording =
            if Recording::is_trace(&path) { open_trace(&path)? } else { self.record()? };
        let standard = self.judge.standard(&recording.scenario)?;
        let lab = LABS.named(&recording.scenario.lab).ok().filter(|_| !recording.scenario.live);
        let expectations_only = lab.map(Standard::of_expectations);
        let comparison = match (&standard, &expectations_only) {
            (Some(standard), _) => Some(standard.review(&recording)?),
            // A run that meets its expectations may still be wrong, so show only a failed
            // comparison.
            (None, Some(expectations_only)) => Some(expectations_only.review(&recording)?)
                .filter(|comparison| comparison.finding.is_some()),
            (None, None) => None,
        };
        let expectations = expectations_only
            .map(|expectations_only| expectations_only.expectations_in(&recording))
            .transpose()?;
        Ok(Subject::new(recording, comparison, expectations.unwrap_or_default()))
    }

    /// Runs the scenario, and keeps its trace in memory.
    fn record(&self) -> Result<Recording, Error> {
        let scenario = self.scenario.load_for(self.routers.router.as_deref())?;
        let options = Options { trace: true, ..self.routers.options(&scenario)? };
        let mut bytes = Vec::new();
        let about = self.routers.about(&scenario, &options);
        routelab_central::run(
            &scenario,
            &options,
            &mut [&mut trace::Writer::new(&scenario, &about, &mut bytes)?],
        )?;
        let mut recording = Recording::read(&scenario.name, &bytes[..])?;
        LABS.restore_capabilities(&mut recording.scenario);
        Ok(recording)
    }
}

/// Reads a trace, and prints a warning if the trace is truncated.
pub fn open_trace(path: &std::path::Path) -> Result<Recording, Error> {
    let mut recording = Recording::open(path)?;
    LABS.restore_capabilities(&mut recording.scenario);
    if recording.end == trace::End::Cut {
        let last = recording
            .records
            .last()
            .map_or("its header".to_owned(), |record| format!("step {}", record.step));
        terminal::warn(format_args!("the trace was cut short: it ends after {last}"));
    }
    Ok(recording)
}
