//! `routelab replay`: runs one router on its recorded input.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use routelab_central::Launch;
use routelab_central::replay::{self, RouterHistory};
use routelab_labs::LABS;
use routelab_protocol::Step;
use routelab_protocol::wire::Wire;
use routelab_text::{excerpt, shell_word};

use super::run::create_output;
use crate::exit::{CommandResult, Error, Status};
use crate::flags::{RouterFlags, wire_parser};
use crate::project::Project;
use crate::subject::open_trace;
use crate::terminal;

/// Run one router on its recorded input with no time limit, for use with gdb, valgrind or pdb
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab replay run.trace
  routelab replay run.trace --router 'gdb ./ruter'
  routelab replay run.trace --at 3 --router 'valgrind ./ruter'
  routelab replay run.trace --at 3 --until 12 --router 'python3 -m pdb router.py'
  routelab replay run.trace --at 3 --input input.jsonl")]
pub struct Replay {
    /// A trace file from `run --trace`
    #[arg(value_hint = ValueHint::FilePath)]
    trace: PathBuf,
    /// The name of the router to replay [default: the router that failed]
    #[arg(long, value_name = "NAME")]
    at: Option<String>,
    /// Stop after this step; if the router restarted, replay the process that was running in this
    /// step
    #[arg(long, value_name = "STEP", allow_negative_numbers = true)]
    until: Option<Step>,
    /// The command that starts the router, or `reference` [default: the command in routelab.toml]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    router: Option<String>,
    /// The wire that the router uses [default: the wire in routelab.toml, or else the wire in the
    /// trace]
    #[arg(long, value_parser = wire_parser(), ignore_case = true)]
    wire: Option<Wire>,
    /// Write the router's input to this file instead of starting the router
    #[arg(long, value_name = "FILE", conflicts_with = "router")]
    input: Option<PathBuf>,
}

impl Replay {
    pub fn execute(self) -> CommandResult {
        let recording = open_trace(&self.trace)?;
        let life =
            RouterHistory::of(&recording, self.at.as_deref(), self.until).map_err(Error::Usage)?;
        let lab = LABS.named(&recording.scenario.lab).map_err(Error::Usage)?;
        // A reference router's JSON or binary wire is not a good default for another program.
        let was_reference = lab.reference(Some(&recording.about.router)).is_some();
        let recorded = recording.about.wire.filter(|&wire| wire == Wire::Classic || !was_reference);
        let project = Project::here()?;
        let is_reference = self.router.is_some() && lab.reference(self.router.as_deref()).is_some();
        let project_wire =
            project.as_ref().filter(|_| !is_reference).map(|project| project.recipe.wire);
        let wire = self.wire.or(project_wire).or(recorded);
        if let Some(path) = &self.input {
            return self.write_input(&life, wire.unwrap_or(Wire::Json), path);
        }
        // A trace is untrusted input, so the command that it stores is never run.
        if self.router.is_none() && project.is_none() && !was_reference {
            return Err(Error::Usage(format!(
                "name the router's command with --router; the trace was recorded with {}",
                excerpt(&shell_word(&recording.about.router), 300)
            )));
        }
        let same_reference = project.is_none().then(|| recording.about.router.clone());
        let router = self.router.or(same_reference.filter(|_| was_reference));
        let flags = RouterFlags { router, wire, ..RouterFlags::default() };
        let Launch::Processes(program, wire) = flags.launch(lab)? else {
            return Err(Error::Usage("a replay needs a router that is a process".to_owned()));
        };
        life.check(wire).map_err(Error::Usage)?;
        let verdict = replay::run(&life, &program, wire)?;
        terminal::print(&verdict)?;
        Ok(Status::success_if(verdict.agrees()))
    }

    fn write_input(&self, life: &RouterHistory, wire: Wire, path: &Path) -> CommandResult {
        life.check(wire).map_err(Error::Usage)?;
        let mut file = create_output(path, &self.trace)?;
        file.write_all(&life.input(wire)?)?;
        file.commit()?;
        let file = excerpt(&shell_word(&path.to_string_lossy()), 300);
        terminal::note(match wire {
            Wire::Classic => {
                format!("start the router as: PROGRAM 3 0 {} <{file} 3>/dev/null", life.router())
            }
            _ => format!("start the router as: PROGRAM <{file}"),
        });
        Ok(Status::Success)
    }
}
