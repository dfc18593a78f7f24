//! The flags that several commands share, and their conversion to the options of a run.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use routelab_central::trace::RunInfo;
use routelab_central::{Launch, Limits, Options};
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::log;
use routelab_judge::standard::Standard;
use routelab_labs::LABS;
use routelab_process::Program;
use routelab_protocol::wire::Wire;
use routelab_scenario::{Hints, Scenario};
use routelab_text::closest;

use crate::exit::Error;
use crate::project::{self, Project};
use crate::{reference_process, scenarios, terminal};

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

/// The flags that select a scenario and control how it is read.
#[derive(Args)]
pub struct ScenarioFlags {
    /// A scenario file, or builtin:LAB/NAME for a built-in scenario [default: the scenario in
    /// routelab.toml]
    #[arg(value_name = "SCENARIO", value_hint = ValueHint::FilePath)]
    path: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// The flags that control how a scenario is read.
#[derive(Args)]
pub struct ReadingFlags {
    /// The lab to run the scenario in [default: the lab that the scenario file is written for]
    #[arg(long, value_parser = lab_parser(), ignore_case = true)]
    lab: Option<&'static dyn Lab>,
    /// In an imported topology, the link attribute to use as the cost [default: every link costs 1]
    #[arg(long, value_name = "ATTR")]
    cost: Option<String>,
    /// Override one key of the scenario's [settings] table; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
}

impl ReadingFlags {
    /// Returns the options for the scenario reader. `router` is the value of `--router`.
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
    /// Loads the scenario. `router` is the value of `--router`.
    pub fn load_for(&self, router: Option<&str>) -> Result<Scenario, Error> {
        Ok(scenarios::load(&self.path()?, self.reading.hints(router))?)
    }

    /// The path from the command line, or else the path in `routelab.toml`.
    pub fn path(&self) -> Result<PathBuf, Error> {
        self.path.clone().map_or_else(project::default_scenario, Ok)
    }
}

/// The flags that select what a run is judged against.
#[derive(Args)]
pub struct JudgeFlags {
    /// Judge the run as the lab's suite would, and explain the first wrong answer
    #[arg(long, conflicts_with = "golden")]
    judge: bool,
    /// Judge the run against this golden log; if the flag is repeated, the run must match one of
    /// the logs
    #[arg(long, value_name = "LOG")]
    golden: Vec<PathBuf>,
}

impl JudgeFlags {
    /// Returns the selected standard, or `None` if neither flag was given.
    pub fn standard(&self, scenario: &Scenario) -> Result<Option<Standard>, Error> {
        if !self.judge && self.golden.is_empty() {
            return Ok(None);
        } else if scenario.live {
            let why = "a live trace cannot be judged: it holds only what one router saw";
            return Err(Error::Usage(why.to_owned()));
        }
        let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
        if self.judge {
            return Ok(Some(Standard::of_lab(scenario, lab)?));
        }
        let logs: Result<Vec<_>, _> = self.golden.iter().map(|path| log::read(path)).collect();
        Ok(Some(Standard::of_goldens(&logs?, lab)?))
    }
}

/// The flags that select the router program and its wire.
#[derive(Args, Default)]
#[command(next_help_heading = "Routers")]
pub struct RouterFlags {
    /// The command that starts one router, a reference router's name, or `reference` for the lab's
    /// default reference router [default: the command in routelab.toml, or else `reference`]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    pub router: Option<String>,
    /// The wire that the router uses [default: binary for a reference router; for a command, the
    /// wire in routelab.toml, or else json]
    #[arg(long, value_parser = wire_parser(), ignore_case = true)]
    pub wire: Option<Wire>,
    /// Run reference routers inside the routelab process, instead of one process for each router
    #[arg(long, conflicts_with = "wire")]
    pub in_process: bool,
    #[command(flatten)]
    pub engine: EngineFlags,
    /// The folder whose `routelab.toml` is used. `None` means the current folder.
    #[arg(skip)]
    pub project: Option<PathBuf>,
}

/// The flags for message delivery and for the routers' resource limits.
#[derive(Args, Default)]
#[command(next_help_heading = "Routers")]
pub struct EngineFlags {
    /// Use this seed to shuffle the order in which one step's messages from different senders
    /// arrive [default: in order of the sender's id]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Deliver a message even if its receiver is not a neighbour of its sender
    #[arg(long)]
    pub relay_any: bool,
    /// The processor time that a router may use in one step; it may sleep or block for twice as
    /// long [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// The memory limit of each router, in MiB [default: 2048]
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

    /// Describes the routers for the header of a trace.
    pub fn about(&self, scenario: &Scenario, options: &Options) -> RunInfo {
        let name = || {
            let lab = LABS.named(&scenario.lab).ok()?;
            Some(match self.choose(lab).ok()? {
                RouterChoice::Reference(reference) => reference.name.to_owned(),
                RouterChoice::Command(command, _) => command,
            })
        };
        let wire = if let Launch::Processes(_, wire) = options.launch { Some(wire) } else { None };
        RunInfo { router: name().unwrap_or_default(), wire, seed: options.seed }
    }

    /// Decides how to start the routers. If a project's router is used, this builds it first.
    pub fn launch(&self, lab: &'static dyn Lab) -> Result<Launch, Error> {
        match (self.choose(lab)?, self.in_process) {
            (RouterChoice::Reference(reference), true) => {
                Ok(Launch::InProcess(reference.factory()))
            }
            (RouterChoice::Reference(reference), false) => {
                let wire = self.wire.unwrap_or(Wire::Binary);
                Ok(Launch::Processes(reference_process::program(lab, reference, wire)?, wire))
            }
            (RouterChoice::Command(..), true) => {
                let names: Vec<_> =
                    lab.reference_routers().iter().map(|router| router.name).collect();
                Err(Error::Usage(format!(
                    "--in-process runs only this lab's reference routers: {}",
                    names.join(", ")
                )))
            }
            (RouterChoice::Command(command, project), false) => {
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

    /// Selects the router from `--router`, then from `routelab.toml`, and then the lab's default.
    fn choose(&self, lab: &'static dyn Lab) -> Result<RouterChoice, Error> {
        let reference = lab.reference(self.router.as_deref());
        if let Some(reference) = reference.filter(|_| self.router.is_some() || self.in_process) {
            return Ok(RouterChoice::Reference(reference));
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
                Ok(RouterChoice::Command(command.clone(), project))
            }
            (None, None) => Ok(RouterChoice::Reference(lab.default_router())),
            (None, Some(project)) => match project.lab()? {
                Some(own) if own.name() != lab.name() => {
                    let message = format!("its router is for {}, not {}", own.name(), lab.name());
                    Err(project.error(message).help("add --router reference").into())
                }
                _ => Ok(RouterChoice::Command(project.recipe.run.clone(), Some(project))),
            },
        }
    }
}

/// The router that the flags and `routelab.toml` select.
enum RouterChoice {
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
