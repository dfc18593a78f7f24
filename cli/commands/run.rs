use std::fs::File;
use std::path::{Path, PathBuf};

use clap::Args;
use routelab_central::packet_paths::PacketPaths;
use routelab_central::{Observer, Options, Outcome, trace};
use routelab_judge::convergence::{Settling, Story};
use routelab_judge::expectations::Tally;
use routelab_judge::findings::Finding;
use routelab_judge::judgement::Judgement;
use routelab_judge::lab::Lab;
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
use crate::exit::{Ended, Error, Status};
use crate::flags::{JudgeFlags, RouterFlags, ScenarioFlags};
use crate::terminal::{self, BAD, GOOD};

/// How many packets' paths the summary shows.
const SHOWN_PACKETS: usize = 30;

/// Run a scenario and print what came of it
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab run builtin:link-state/tour
  routelab run events.in --router 'python3 router.py' --log mine.log
  routelab run events.in --router ./ruter --wire classic --judge

In a folder with a routelab.toml:
  routelab run --judge              build its router and run its scenario
  routelab run --router reference   the same scenario on the lab's own router")]
pub struct Run {
    #[command(flatten)]
    scenario: ScenarioFlags,
    /// Write the log here
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Record every step here, for `step`, `show`, `view` and `replay`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write the measures of the scenario's traffic here, period by period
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

/// What `--json` prints.
#[derive(Serialize)]
struct Json<'a, S> {
    #[serde(flatten)]
    state: S,
    #[serde(flatten)]
    story: Option<&'a Story>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expectations: Option<&'a Tally>,
}

impl Run {
    pub fn execute(self) -> Ended {
        let scenario = self.scenario.load_for(self.routers.router.as_deref())?;
        let options = Options { trace: self.trace.is_some(), ..self.routers.options(&scenario)? };
        let input = self.scenario.path()?;
        let log = self.log.as_deref().map(|path| create(path, &input)).transpose()?;
        if self.csv.is_some() && scenario.traffic.is_none() {
            return Err(Error::Usage(
                "--csv is for traffic, and the scenario has no [[flow]]".into(),
            ));
        }
        let mut csv = self.csv.as_deref().map(|path| create(path, &input)).transpose()?;
        let mut sheet =
            csv.as_mut().map(|it| log::measures::Writer::new(&scenario, it)).transpose()?;
        let pcap = self.capture.pcap.as_deref().map(|path| create(path, &input)).transpose()?;
        let link = self.capture.pcap_link.as_deref();
        let mut capture = pcap.map(|file| capture::begin(&scenario, link, file)).transpose()?;
        let mut packets = PacketPaths::new(&scenario, SHOWN_PACKETS);
        let standard = self.judge.standard(&scenario)?;
        let mut tracer =
            self.trace.as_deref().map(|path| self.tracer(path, &scenario, &options)).transpose()?;
        let mut observers: Vec<&mut dyn Observer> = vec![&mut packets];
        observers.extend(sheet.as_mut().map(|it| it as &mut dyn Observer));
        observers.extend(capture.as_mut().map(|it| it as &mut dyn Observer));
        observers.extend(tracer.as_mut().map(|it| it as &mut dyn Observer));
        let mut settling =
            scenario.capabilities.reports_convergence.then(|| Settling::new(&scenario));
        observers.extend(settling.as_mut().map(|it| it as &mut dyn Observer));
        let judgement = run_logged(&scenario, &options, standard.as_ref(), log, observers)?;
        drop(sheet);
        csv.map(AtomicFile::commit).transpose()?;
        capture.map(|it| it.into_inner().commit()).transpose()?;
        let story = settling.map(|it| it.story);
        self.print_summary(&scenario, &judgement, &packets, story.as_ref())?;
        let (outcome, wrong) = (&judgement.outcome, judgement.wrong());
        terminal::warn_of_all(&judgement.warnings);
        let status = report_troubles(&scenario, outcome);
        let verdict = match wrong {
            _ if standard.is_none() => None,
            Some(wrong) => {
                let further =
                    judgement.further_findings().map(|Finding { criterion, explanation }| {
                        format!("\n\n{BAD}also wrong ({}):{BAD:#} {explanation}", criterion.name)
                    });
                Some(format!("{BAD}wrong answer:{BAD:#} {wrong}{}", further.collect::<String>()))
            }
            None if status == Status::Success => Some(format!("{GOOD}passed{GOOD:#}")),
            None => None,
        };
        match verdict {
            Some(verdict) if self.json => terminal::note(verdict),
            Some(verdict) => terminal::print(format_args!("\n{verdict}\n"))?,
            None => {}
        }
        let failed =
            outcome.failure.as_ref().is_some_and(|it| it.fault.kind != FailureKind::CannotStart);
        if failed || wrong.is_some() {
            terminal::note(self.how_to_see_it_again(failed));
        }
        Ok(status.max(Status::success_if(wrong.is_none())))
    }

    fn print_summary(
        &self,
        scenario: &Scenario,
        Judgement { outcome, expectations, .. }: &Judgement,
        packets: &PacketPaths,
        story: Option<&Story>,
    ) -> Result<(), Error> {
        if self.json {
            let expectations = story.map(|_| expectations);
            let state = summary::json(scenario, outcome);
            return Ok(terminal::print_json(&Json { state, story, expectations })?);
        }
        let mut text = String::new();
        if outcome.failure.is_none() {
            text += &summary::text(scenario, outcome, packets);
            text.extend(story.map(|story| story.table(scenario.step_us)));
        }
        text.extend(story.map(Story::oscillation));
        if expectations.total() > expectations.not_reached {
            text += &format!("\n{expectations}\n");
        }
        Ok(terminal::print(text)?)
    }

    /// `replay` is offered only if the trace blames a router.
    fn how_to_see_it_again(&self, failed: bool) -> String {
        let Some(trace) = &self.trace else {
            let replay = if failed { " or `routelab replay FILE`" } else { "" };
            return format!(
                "to see it again: add `--trace FILE`, then `routelab step FILE`{replay}"
            );
        };
        let word = |text: &str| printable(&shell_word(text));
        let trace = word(&trace.to_string_lossy());
        let router = self.routers.router.as_ref().map(|it| format!(" --router {}", word(it)));
        let replay = format!(" or `routelab replay {trace}{}`", router.unwrap_or_default());
        format!("to see it again: `routelab step {trace}`{}", if failed { &replay } else { "" })
    }

    /// Unlike other outputs a trace is written in place, so that a killed run leaves its steps so far.
    fn tracer(
        &self,
        path: &Path,
        scenario: &Scenario,
        options: &Options,
    ) -> Result<trace::Writer<File>, Error> {
        spare_input(path, &self.scenario.path()?)?;
        let file = File::create(path).map_err(|error| InputError::unwritable(path, &error))?;
        Ok(trace::Writer::new(scenario, &self.routers.about(scenario, options), file)?)
    }
}

fn spare_input(output: &Path, input: &Path) -> Result<(), InputError> {
    if output.is_file() && output.canonicalize().ok() == input.canonicalize().ok() {
        return Err(InputError::new(output.display(), "writing here would overwrite the input"));
    }
    Ok(())
}

/// Begins an output file, which must not be the command's `input`.
pub fn create(path: &Path, input: &Path) -> Result<AtomicFile, InputError> {
    spare_input(path, input)?;
    AtomicFile::create(path).map_err(|error| InputError::unwritable(path, &error))
}

/// Runs the scenario. Without a standard, only its expectations are checked. The log is kept even if a router fails.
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
        let mut observers: Vec<&mut dyn Observer> = others.into_iter().map(|it| it as _).collect();
        observers.extend(writer.as_deref_mut().map(|it| it as &mut dyn Observer));
        let expectations = Standard::of_expectations(lab);
        standard.unwrap_or(&expectations).judge(scenario, options, &mut observers)?
    };
    log.map(AtomicFile::commit).transpose()?;
    Ok(judgement)
}

/// Prints a run's violations and its failure.
pub fn report_troubles(scenario: &Scenario, outcome: &Outcome) -> Status {
    summary::violation_warnings(scenario, outcome).iter().for_each(terminal::warn);
    outcome.failure.iter().for_each(terminal::error);
    Status::success_if(outcome.failure.is_none())
}
