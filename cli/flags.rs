//! The flags that several commands share, and what they come to.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use routelab_central::trace::About;
use routelab_central::{Launch, Limits, Options};
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::log;
use routelab_judge::standard::Standard;
use routelab_labs::LABS;
use routelab_process::Program;
use routelab_protocol::wire::Wire;
use routelab_scenario::{Hints, Scenario};
use routelab_text::closest;

use crate::commands::serve;
use crate::exit::Error;
use crate::project::{self, Project};
use crate::{scenarios, terminal};

pub fn wire_parser() -> impl TypedValueParser<Value = Wire> {
    PossibleValuesParser::new(Wire::NAMES).try_map(|name| name.parse::<Wire>())
}

pub fn lab_parser() -> impl TypedValueParser<Value = &'static dyn Lab> {
    PossibleValuesParser::new(LABS.names()).try_map(|name| LABS.named(&name))
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

/// Which scenario, and how to read it.
#[derive(Args)]
pub struct ScenarioFlags {
    /// The scenario's file, or builtin:LAB/NAME for a shipped one [default: routelab.toml's]
    #[arg(value_name = "SCENARIO", value_hint = ValueHint::FilePath)]
    path: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// How to read a scenario.
#[derive(Args)]
pub struct ReadingFlags {
    /// The lab to run it in [default: the one that the file is for]
    #[arg(long, value_parser = lab_parser(), ignore_case = true)]
    lab: Option<&'static dyn Lab>,
    /// The attribute that holds a link's cost, in an imported topology [default: every link costs 1]
    #[arg(long, value_name = "ATTR")]
    cost: Option<String>,
    /// Replace one of the scenario's [settings]; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
}

impl ReadingFlags {
    /// The hints for the router that `--router` names.
    pub fn hints(&self, router: Option<&str>) -> Hints<'_> {
        Hints {
            lab: self.lab.map(|lab| lab.name()),
            cost: self.cost.as_deref(),
            settings: &self.settings,
            ties: LABS.ties_of(router),
            ..Hints::default()
        }
    }
}

impl ScenarioFlags {
    /// The scenario for the router that `--router` names.
    pub fn load_for(&self, router: Option<&str>) -> Result<Scenario, Error> {
        Ok(scenarios::load(&self.path()?, self.reading.hints(router))?)
    }

    /// The file that was named, or else the project's.
    pub fn path(&self) -> Result<PathBuf, Error> {
        self.path.clone().map_or_else(project::own_scenario, Ok)
    }
}

/// What a run is held to.
#[derive(Args)]
pub struct JudgeFlags {
    /// Judge the run as the lab's suite would, and explain the first wrong answer
    #[arg(long, conflicts_with = "golden")]
    judge: bool,
    /// Judge it by this log; given twice or more, by any one of them
    #[arg(long, value_name = "LOG")]
    golden: Vec<PathBuf>,
}

impl JudgeFlags {
    pub fn standard(&self, scenario: &Scenario) -> Result<Option<Standard>, Error> {
        if !self.judge && self.golden.is_empty() {
            return Ok(None);
        } else if scenario.live {
            let why = "a live trace cannot be judged: it holds only what one router saw";
            return Err(Error::Usage(why.to_owned()));
        }
        let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
        let logs = self.golden.iter().map(|path| log::read(path));
        Ok(Some(match self.judge {
            true => Standard::of_lab(scenario, lab)?,
            false => Standard::of_goldens(&logs.collect::<Result<Vec<_>, _>>()?, lab)?,
        }))
    }
}

/// Which routers run, and how they are reached.
#[derive(Args, Default)]
#[command(next_help_heading = "Routers")]
pub struct RouterFlags {
    /// The command that starts one router, or `reference`, or a reference router's name [default: routelab.toml's, or else the lab's reference]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    pub router: Option<String>,
    /// How to talk to it [default: routelab.toml's or json for a command, binary for a reference router]
    #[arg(long, value_parser = wire_parser(), ignore_case = true)]
    pub wire: Option<Wire>,
    /// Run reference routers inside this process, with no pipes
    #[arg(long, conflicts_with = "wire")]
    pub in_process: bool,
    #[command(flatten)]
    pub engine: EngineFlags,
    /// The folder whose routelab.toml counts, if not the current one.
    #[arg(skip)]
    pub project: Option<PathBuf>,
}

/// How mail is carried, and what a router may use.
#[derive(Args, Default)]
#[command(next_help_heading = "Routers")]
pub struct EngineFlags {
    /// Interleave each inbox's senders by this seed [default: order them by id]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Deliver messages even to routers that are no neighbours
    #[arg(long)]
    pub relay_any: bool,
    /// Processor time for one router's answer to one step; asleep it may take twice that [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Memory for one router [default: 2048]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..1 << 40))]
    pub memory_limit: Option<u64>,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| (0.001..=1e9).contains(number));
    number.map(Duration::from_secs_f64).ok_or("give seconds, from 0.001 to 1000000000")
}

impl RouterFlags {
    /// The options for a run of `scenario`.
    pub fn options(&self, scenario: &Scenario) -> Result<Options, Error> {
        let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
        let launch = self.launch(lab)?;
        launch.check(scenario)?;
        Ok(Options {
            reference: Some(lab.default_router().factory()),
            ..self.engine.options(launch)
        })
    }

    /// What a trace says of these routers.
    pub fn about(&self, scenario: &Scenario, options: &Options) -> About {
        let name = || {
            let lab = LABS.named(&scenario.lab).ok()?;
            Some(match self.choose(lab).ok()? {
                Choice::Reference(reference) => reference.name.to_owned(),
                Choice::Command(command, _) => command,
            })
        };
        let wire = if let Launch::Processes(_, wire) = options.launch { Some(wire) } else { None };
        About { router: name().unwrap_or_default(), wire, seed: options.seed }
    }

    /// How to start the routers. A project's own router is built first.
    pub fn launch(&self, lab: &'static dyn Lab) -> Result<Launch, Error> {
        match (self.choose(lab)?, self.in_process) {
            (Choice::Reference(reference), true) => Ok(Launch::InProcess(reference.factory())),
            (Choice::Reference(reference), false) => {
                let wire = self.wire.unwrap_or(Wire::Binary);
                Ok(Launch::Processes(serve::program(lab, reference, wire)?, wire))
            }
            (Choice::Command(..), true) => {
                let names: Vec<_> =
                    lab.reference_routers().iter().map(|router| router.name).collect();
                Err(Error::Usage(format!(
                    "--in-process runs only this lab's own routers: {}",
                    names.join(", ")
                )))
            }
            (Choice::Command(command, project), false) => {
                let mut program = Program::parse(&command).map_err(Error::Usage)?;
                let own_wire = project.as_ref().map(|project| project.recipe.wire);
                let wire = self.wire.or(own_wire).unwrap_or(Wire::Json);
                if let Some(project) = project {
                    project.prepare(&command, wire)?;
                    if self.router.is_none() && self.project.is_some() {
                        program = program.in_folder(&project.folder);
                    }
                }
                Ok(Launch::Processes(program, wire))
            }
        }
    }

    fn choose(&self, lab: &'static dyn Lab) -> Result<Choice, Error> {
        let reference = lab.reference(self.router.as_deref());
        if let Some(reference) = reference.filter(|_| self.router.is_some() || self.in_process) {
            return Ok(Choice::Reference(reference));
        }
        let project = self.project.as_deref().map_or_else(Project::here, Project::in_folder)?;
        match (&self.router, project) {
            (Some(command), project) => {
                let near =
                    closest(command, lab.reference_routers().iter().map(|router| router.name));
                if let Some(near) = near.filter(|_| !command.contains(['/', ' '])) {
                    terminal::warn(format_args!(
                        "this is taken as a command; the reference router is `{near}`"
                    ));
                }
                Ok(Choice::Command(command.clone(), project))
            }
            (None, None) => Ok(Choice::Reference(lab.default_router())),
            (None, Some(project)) => match project.lab()? {
                Some(own) if own.name() != lab.name() => {
                    let message = format!("its router is for {}, not {}", own.name(), lab.name());
                    Err(project.error(message).help("add --router reference").into())
                }
                _ => Ok(Choice::Command(project.recipe.run.clone(), Some(project))),
            },
        }
    }
}

/// The router that the flags and the project come to.
enum Choice {
    Reference(&'static ReferenceRouter),
    Command(String, Option<Project>),
}

impl EngineFlags {
    pub fn options(&self, launch: Launch) -> Options {
        let mut limits = Limits::default();
        limits.process.step_time = self.time_limit.unwrap_or(limits.process.step_time);
        limits.process.memory = self.memory_limit.map_or(limits.process.memory, |mib| mib << 20);
        Options { seed: self.seed, relay_any: self.relay_any, limits, ..Options::new(launch) }
    }
}
