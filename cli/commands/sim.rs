//! `routelab sim`: replaces the simulator of the course that the link-state lab comes from
//! (Communication Protocols at the Politehnica University of Bucharest). The names of the router
//! program and the log are fixed by that course.

use std::path::{Path, PathBuf};

use clap::Args;
use routelab_central::Launch;
use routelab_process::Program;
use routelab_protocol::link_state;
use routelab_protocol::wire::Wire;
use routelab_scenario::Hints;
use routelab_text::count;

use super::run::{create_output, report_problems, run_logged};
use crate::exit::CommandResult;
use crate::flags::EngineFlags;
use crate::{scenarios, terminal};

const PROGRAM: &str = "./ruter";
const LOG: &str = "log_rutare";

/// Run ./ruter and write log_rutare, like the ./sim of the original link-state assignment
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab sim events.in
  ln -s \"$(command -v routelab)\" sim && ./sim events.in")]
pub struct Sim {
    /// The event file to run
    events: PathBuf,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Sim {
    pub fn execute(self) -> CommandResult {
        let scenario = scenarios::load(
            &self.events,
            Hints { lab: Some(link_state::LAB), ..Hints::default() },
        )?;
        let launch = Launch::Processes(Program::new(PROGRAM, Vec::new()), Wire::Classic);
        launch.check(&scenario)?;
        let options = self.engine.options(launch);
        let log = create_output(Path::new(LOG), &self.events)?;
        let outcome = run_logged(&scenario, &options, None, Some(log), Vec::new())?.outcome;
        if outcome.failure.is_none() {
            let (steps, messages) =
                (count(outcome.steps(), "step"), count(outcome.messages, "message"));
            terminal::print(format_args!("{steps}, {messages}; the log is in {LOG}\n"))?;
        }
        Ok(report_problems(&scenario, &outcome))
    }
}
