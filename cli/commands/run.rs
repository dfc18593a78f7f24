//! `routelab run`: runs one scenario. Other subcommands share this module's helper functions.

use std::fs::File;
use std::path::{Path, PathBuf};

use clap::Args;
use routelab_central::packet_paths::PacketPaths;
use routelab_central::{Observer, Options, Outcome, trace};
use routelab_judge::convergence::{ConvergenceObserver, ConvergenceReport};
use routelab_judge::expectations::ExpectationResults;
use routelab_judge::findings::Finding;
use routelab_judge::judgement::Judgement;
use routelab_judge::standard::Standard;
use routelab_judge::{log, summary};
use routelab_labs::LABS;
use routelab_protocol::fault::FailureKind;
use routelab_scenario::Scenario;
use routelab_scenario::input::InputError;
use routelab_text::output::AtomicFile;
use routelab_text::{printable, shell_word};
use serde::Serialize;

use crate::capture::{self, PcapFlags};
use crate::exit::{CommandResult, Error, Status};
use crate::flags::{JudgeFlags, RouterFlags, ScenarioFlags};
use crate::terminal::{self, BAD, GOOD};

/// The most packets whose paths the summary shows.
const SHOWN_PACKETS: usize = 30;

/// Run a scenario and print a summary of the result
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab run builtin:link-state/tour
  routelab run events.in --router 'python3 router.py' --log mine.log
  routelab run events.in --router ./ruter --wire classic --judge

In a folder with a routelab.toml:
  routelab run --judge              build the project's router and run the project's scenario
  routelab run --router reference   run the same scenario with the lab's reference router")]
pub struct Run {
    #[command(flatten)]
    scenario: ScenarioFlags,
    /// Write the log to this file
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write a trace of every step to this file, for `step`, `show`, `view` and `replay`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write the traffic measures of each period to this CSV file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    capture: PcapFlags,
    /// Print the final state as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    judge: JudgeFlags,
    #[command(flatten)]
    routers: RouterFlags,
}

/// The object that `--json` prints.
#[derive(Serialize)]
struct JsonOutput<'a, S> {
    #[serde(flatten)]
    state: S,
    #[serde(flatten)]
    convergence: Option<&'a ConvergenceReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expectations: Option<&'a ExpectationResults>,
}

impl Run {
    pub fn execute(self) -> CommandResult {
        let scenario = self.scenario.load_for(self.routers.router.as_deref())?;
        let options = Options { trace: self.trace.is_some(), ..self.routers.options(&scenario)? };
        let input = self.scenario.path()?;
        let log = self.log.as_deref().map(|path| create_output(path, &input)).transpose()?;
        if self.csv.is_some() && scenario.traffic.is_none() {
            return Err(Error::Usage(
                "--csv is for traffic, and the scenario has no [[flow]]".into(),
            ));
        }
        let mut csv = self.csv.as_deref().map(|path| create_output(path, &input)).transpose()?;
        let mut csv_writer =
            csv.as_mut().map(|file| log::measures::Writer::new(&scenario, file)).transpose()?;
        let pcap =
            self.capture.pcap.as_deref().map(|path| create_output(path, &input)).transpose()?;
        let link = self.capture.pcap_link.as_deref();
        let mut capture = pcap.map(|file| capture::begin(&scenario, link, file)).transpose()?;
        let mut packets = PacketPaths::new(&scenario, SHOWN_PACKETS);
        let standard = self.judge.standard(&scenario)?;
        let mut tracer =
            self.trace.as_deref().map(|path| self.tracer(path, &scenario, &options)).transpose()?;
        let mut observers: Vec<&mut dyn Observer> = vec![&mut packets];
        observers.extend(csv_writer.as_mut().map(|observer| observer as &mut dyn Observer));
        observers.extend(capture.as_mut().map(|observer| observer as &mut dyn Observer));
        observers.extend(tracer.as_mut().map(|observer| observer as &mut dyn Observer));
        let mut convergence_observer =
            scenario.capabilities.reports_convergence.then(|| ConvergenceObserver::new(&scenario));
        observers
            .extend(convergence_observer.as_mut().map(|observer| observer as &mut dyn Observer));
        let judgement = run_logged(&scenario, &options, standard.as_ref(), log, observers)?;
        drop(csv_writer);
        csv.map(AtomicFile::commit).transpose()?;
        capture.map(|observer| observer.into_inner().commit()).transpose()?;
        let convergence = convergence_observer.map(|observer| observer.report);
        self.print_summary(&scenario, &judgement, &packets, convergence.as_ref())?;
        let (outcome, wrong) = (&judgement.outcome, judgement.wrong());
        terminal::warn_all(&judgement.warnings);
        let status = report_problems(&scenario, outcome);
        let verdict = match wrong {
            _ if standard.is_none() => None,
            Some(wrong) => {
                let mut text = format!("{BAD}wrong answer:{BAD:#} {wrong}");
                for Finding { criterion, explanation } in judgement.further_findings() {
                    text +=
                        &format!("\n\n{BAD}also wrong ({}):{BAD:#} {explanation}", criterion.name);
                }
                Some(text)
            }
            None if status == Status::Success => Some(format!("{GOOD}passed{GOOD:#}")),
            None => None,
        };
        match verdict {
            Some(verdict) if self.json => terminal::note(verdict),
            Some(verdict) => terminal::print(format_args!("\n{verdict}\n"))?,
            None => {}
        }
        let failed = outcome
            .failure
            .as_ref()
            .is_some_and(|failure| failure.fault.kind != FailureKind::CannotStart);
        if failed || wrong.is_some() {
            terminal::note(self.inspection_hint(failed));
        }
        Ok(status.max(Status::success_if(wrong.is_none())))
    }

    fn print_summary(
        &self,
        scenario: &Scenario,
        Judgement { outcome, expectations, .. }: &Judgement,
        packets: &PacketPaths,
        convergence: Option<&ConvergenceReport>,
    ) -> Result<(), Error> {
        if self.json {
            let expectations = convergence.map(|_| expectations);
            let state = summary::json(scenario, outcome);
            return Ok(terminal::print_json(&JsonOutput { state, convergence, expectations })?);
        }
        let mut text = String::new();
        if outcome.failure.is_none() {
            text += &summary::text(scenario, outcome, packets);
            text.extend(convergence.map(|convergence| convergence.table(scenario.step_us)));
        }
        text.extend(convergence.map(ConvergenceReport::oscillation));
        if expectations.total() > expectations.not_reached {
            text += &format!("\n{expectations}\n");
        }
        Ok(terminal::print(text)?)
    }

    /// Returns a hint on how to inspect the run. It suggests `replay` only if a router `failed`.
    fn inspection_hint(&self, failed: bool) -> String {
        let Some(trace) = &self.trace else {
            let replay = if failed { " or `routelab replay FILE`" } else { "" };
            return format!(
                "to see it again: add `--trace FILE`, then `routelab step FILE`{replay}"
            );
        };
        let word = |text: &str| printable(&shell_word(text));
        let trace = word(&trace.to_string_lossy());
        let router =
            self.routers.router.as_ref().map(|command| format!(" --router {}", word(command)));
        let replay = format!(" or `routelab replay {trace}{}`", router.unwrap_or_default());
        format!("to see it again: `routelab step {trace}`{}", if failed { &replay } else { "" })
    }

    /// Creates the trace writer. Unlike other outputs, a trace is not written atomically, so that a
    /// killed run still leaves a trace of its completed steps.
    fn tracer(
        &self,
        path: &Path,
        scenario: &Scenario,
        options: &Options,
    ) -> Result<trace::Writer<File>, Error> {
        ensure_not_input(path, &self.scenario.path()?)?;
        let file = File::create(path).map_err(|error| InputError::unwritable(path, &error))?;
        Ok(trace::Writer::new(scenario, &self.routers.about(scenario, options), file)?)
    }
}

fn ensure_not_input(output: &Path, input: &Path) -> Result<(), InputError> {
    if output.is_file() && output.canonicalize().ok() == input.canonicalize().ok() {
        return Err(InputError::new(output.display(), "writing here would overwrite the input"));
    }
    Ok(())
}

/// Creates an output file, which must not be the same file as the command's `input`.
pub fn create_output(path: &Path, input: &Path) -> Result<AtomicFile, InputError> {
    ensure_not_input(path, input)?;
    AtomicFile::create(path).map_err(|error| InputError::unwritable(path, &error))
}

/// Runs the scenario. Without a standard, only the scenario's expectations are checked. The log is
/// saved even if a router fails.
pub fn run_logged(
    scenario: &Scenario,
    options: &Options,
    standard: Option<&Standard>,
    mut log: Option<AtomicFile>,
    others: Vec<&mut dyn Observer>,
) -> Result<Judgement, Error> {
    let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
    let judgement = {
        let mut writer = log.as_mut().map(|file| lab.log_format().writer(scenario, file));
        let mut observers: Vec<&mut dyn Observer> =
            others.into_iter().map(|observer| observer as _).collect();
        observers.extend(writer.as_deref_mut().map(|observer| observer as &mut dyn Observer));
        let expectations = Standard::of_expectations(lab);
        standard.unwrap_or(&expectations).judge(scenario, options, &mut observers)?
    };
    log.map(AtomicFile::commit).transpose()?;
    Ok(judgement)
}

/// Prints a run's violations and its failure, and returns the matching exit status.
pub fn report_problems(scenario: &Scenario, outcome: &Outcome) -> Status {
    summary::violation_warnings(scenario, outcome).iter().for_each(terminal::warn);
    outcome.failure.iter().for_each(terminal::error);
    Status::success_if(outcome.failure.is_none())
}
