use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use routelab_central::Launch;
use routelab_central::replay::{self, Life};
use routelab_labs::LABS;
use routelab_protocol::Step;
use routelab_protocol::wire::Wire;
use routelab_text::{excerpt, shell_word};

use super::run::create;
use crate::exit::{Ended, Error, Status};
use crate::flags::{RouterFlags, wire_parser};
use crate::project::Project;
use crate::subject::open_trace;
use crate::terminal;

/// Feed one router its recorded input, with no time limit: for gdb, valgrind or pdb
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab replay run.trace
  routelab replay run.trace --router 'gdb ./ruter'
  routelab replay run.trace --at 3 --router 'valgrind ./ruter'
  routelab replay run.trace --at 3 --until 12 --router 'python3 -m pdb router.py'
  routelab replay run.trace --at 3 --input input.jsonl")]
pub struct Replay {
    /// What `run --trace` wrote
    #[arg(value_hint = ValueHint::FilePath)]
    trace: PathBuf,
    /// The router's name [default: the one that failed]
    #[arg(long, value_name = "NAME")]
    at: Option<String>,
    /// Stop after this step; of a router that restarted, replay the life that holds it
    #[arg(long, value_name = "STEP", allow_negative_numbers = true)]
    until: Option<Step>,
    /// The command that starts the router, or `reference` [default: routelab.toml's]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    router: Option<String>,
    /// How to talk to it [default: routelab.toml's, or else the recording's]
    #[arg(long, value_parser = wire_parser(), ignore_case = true)]
    wire: Option<Wire>,
    /// Start nothing: write the router's input here
    #[arg(long, value_name = "FILE", conflicts_with = "router")]
    input: Option<PathBuf>,
}

impl Replay {
    pub fn execute(self) -> Ended {
        let recording = open_trace(&self.trace)?;
        let life = Life::of(&recording, self.at.as_deref(), self.until).map_err(Error::Usage)?;
        let lab = LABS.named(&recording.scenario.lab).map_err(Error::Usage)?;
        // The wire that a reference router happened to use says nothing about another program.
        let was_reference = lab.reference(Some(&recording.about.router)).is_some();
        let recorded = recording.about.wire.filter(|&wire| wire == Wire::Classic || !was_reference);
        let project = Project::here()?;
        let is_reference = self.router.is_some() && lab.reference(self.router.as_deref()).is_some();
        let own = project.as_ref().filter(|_| !is_reference).map(|project| project.recipe.wire);
        let wire = self.wire.or(own).or(recorded);
        if let Some(path) = &self.input {
            return self.write_input(&life, wire.unwrap_or(Wire::Json), path);
        }
        // A trace may come from anyone, so its command is never run.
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

    fn write_input(&self, life: &Life, wire: Wire, path: &Path) -> Ended {
        life.check(wire).map_err(Error::Usage)?;
        let mut file = create(path, &self.trace)?;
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
