//! `routelab hunt`: searches for a small scenario that a router fails.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};
use indicatif::{ProgressBar, ProgressFinish};
use routelab_central::Launch;
use routelab_judge::hunt::{self, Counterexample, FailureClass};
use routelab_judge::lab::Lab;
use routelab_judge::verdict::Verdict;
use routelab_labs::LABS;
use routelab_protocol::wire::Wire;
use routelab_scenario::input::InputError;
use routelab_text::output::AtomicFile;
use routelab_text::{count, printable, shell_word};

use super::generate::KindsFlag;
use crate::exit::{CommandResult, Error, Status};
use crate::flags::{EngineFlags, RouterFlags, lab_parser, seconds, wire_parser};
use crate::project::{self, Project};
use crate::terminal::{self, BAD, GOOD};

/// Search random scenarios for one that a router fails, and shrink it
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab hunt --router 'python3 router.py'
  routelab hunt --router ./ruter --wire classic --seconds 60 --out bug.in
  routelab hunt --lab shortest-path --router 'python3 router.py' --kinds cost,down,up")]
pub struct Hunt {
    /// The command that starts one router, or `reference` [default: the command in routelab.toml]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    router: Option<String>,
    /// The wire that the router uses [default: binary for a reference router; for a command, the
    /// wire in routelab.toml, or else json]
    #[arg(long, value_parser = wire_parser(), ignore_case = true)]
    wire: Option<Wire>,
    /// The lab that the router is written for [default: the lab in routelab.toml, or else
    /// link-state]
    #[arg(long, value_parser = lab_parser(), ignore_case = true)]
    lab: Option<&'static dyn Lab>,
    /// Write the failing scenario to this file [default: hunt.toml, or hunt.in in the link-state
    /// lab]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    kinds: KindsFlag,
    /// The time limit of the search, in seconds
    #[arg(long, value_parser = seconds, default_value = "10")]
    seconds: Duration,
    /// Stop after this many fair scenarios
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    scenarios: Option<u64>,
    /// The random seed that decides which scenarios and arrival orders are tried
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Deliver a message even if its receiver is not a neighbour of its sender
    #[arg(long)]
    relay_any: bool,
    /// The processor time that a router may use in one step; it may sleep or block for twice as
    /// long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "1")]
    time_limit: Duration,
    /// The memory limit of each router, in MiB [default: 2048]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..1 << 40))]
    memory_limit: Option<u64>,
}

impl Hunt {
    pub fn execute(self) -> CommandResult {
        if self.router.is_none() && Project::here()?.is_none() {
            return Err(project::missing_argument("a router with --router"));
        }
        let lab = project::lab_or_project_lab(self.lab)?.unwrap_or(LABS.default_lab());
        let default_out = PathBuf::from(format!("hunt.{}", lab.generator().extension()));
        let out = self.out.as_ref().unwrap_or(&default_out);
        let routers = RouterFlags {
            router: self.router.clone(),
            wire: self.wire,
            engine: EngineFlags {
                relay_any: self.relay_any,
                time_limit: Some(self.time_limit),
                memory_limit: self.memory_limit,
                ..EngineFlags::default()
            },
            ..RouterFlags::default()
        };
        let hunt = hunt::Hunt {
            options: routers.engine.options(routers.launch(lab)?),
            seed: self.seed,
            time: self.seconds,
            scenarios: self.scenarios.unwrap_or(u64::MAX),
        };
        let mut file =
            AtomicFile::create(out).map_err(|error| InputError::unwritable(out, &error))?;

        let is_classic = matches!(hunt.options.launch, Launch::Processes(_, Wire::Classic));
        if is_classic && !lab.capabilities().classic_wire {
            return Err(Error::Usage(format!(
                "the {} lab cannot use the classic wire",
                lab.name()
            )));
        }
        let cases =
            lab.generator().case_source(lab.name(), &self.kinds.kinds).map_err(Error::Usage)?;
        let spinner = ProgressBar::new_spinner()
            .with_message("hunting")
            .with_finish(ProgressFinish::AndClear);
        spinner.enable_steady_tick(Duration::from_millis(100));
        let result = hunt.over(lab, &*cases);
        spinner.finish_and_clear();
        let hunt::SearchResult { passed, counterexample } = result?;
        match counterexample {
            None if passed == 0 => Err(Error::Usage(
                "the time ran out before the router had finished one scenario; raise --seconds"
                    .to_owned(),
            )),
            None => {
                let passed = count(passed, "fair scenario");
                terminal::print(format_args!(
                    "{GOOD}nothing found:{GOOD:#} the router passed {passed}, each in 3 arrival orders\n"
                ))?;
                Ok(Status::Success)
            }
            Some(counterexample) if counterexample.judgement.verdict() == Verdict::BUILD_FAILED => {
                Err(Error::Usage(counterexample.judgement.detail()))
            }
            Some(counterexample) => {
                file.write_all(counterexample.text.as_bytes()).and_then(|()| file.commit())?;
                terminal::print(self.report(&counterexample, out))?;
                Ok(Status::Failure)
            }
        }
    }

    fn report(&self, counterexample: &Counterexample, file: &Path) -> String {
        let (name, meaning) = match counterexample.class {
            FailureClass::Wrong => ("wrong", "the router fails this scenario in every order tried"),
            FailureClass::DependsOnOrder(_) => (
                "depends on arrival order",
                "the router fails this scenario in one order and passes it in another",
            ),
            FailureClass::NotRepeatable => (
                "not repeatable",
                "the router gives different results on this scenario in the same arrival order; \
                 look for uninitialised memory, clocks, random numbers and hash order",
            ),
            FailureClass::Unknown => {
                ("failed", "the router fails this scenario; there was no time for other orders")
            }
        };
        let scenario_text: String = counterexample
            .text
            .lines()
            .map(|line| format!("  {line}").trim_end().to_owned() + "\n")
            .collect();
        let out = printable(&file.to_string_lossy());
        let caveat =
            if counterexample.is_smallest { "" } else { " (more --seconds may shrink it further)" };
        let (verdict, detail) =
            (counterexample.judgement.verdict(), counterexample.judgement.detail());
        let mut report = format!(
            "{BAD}{name}:{BAD:#} {meaning}\n\n{out}{caveat}:\n{scenario_text}\n\
             {BAD}{verdict}:{BAD:#} {detail}\n\nTo see it again:\n  {}\n",
            self.command(counterexample, file, counterexample.seed)
        );
        if let FailureClass::DependsOnOrder(seed) = counterexample.class {
            report += &format!("To see it pass:\n  {}\n", self.command(counterexample, file, seed));
        }
        report
    }

    /// Returns the `routelab run` command that repeats the hunt's run with this seed.
    fn command(&self, counterexample: &Counterexample, file: &Path, seed: Option<u64>) -> String {
        let out = file.to_string_lossy();
        let out = if out.starts_with('-') { format!("./{out}") } else { out.into_owned() };
        let timed_out = counterexample.judgement.verdict() == Verdict::TIME_LIMIT;
        let flags = [
            self.router.as_ref().map(|router| format!("--router {}", shell_word(router))),
            self.wire.map(|wire| format!("--wire {wire}")),
            seed.map(|seed| format!("--seed {seed}")),
            self.relay_any.then(|| "--relay-any".to_owned()),
            timed_out.then(|| format!("--time-limit {}", self.time_limit.as_secs_f64())),
            self.memory_limit.map(|mib| format!("--memory-limit {mib}")),
            Some("--judge".to_owned()),
        ];
        let flags: Vec<_> = flags.into_iter().flatten().collect();
        printable(&format!("routelab run {} {}", shell_word(&out), flags.join(" ")))
    }
}
