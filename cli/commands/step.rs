//! `routelab step`: shows a run in the interactive stepper.

use std::io::{self, IsTerminal};

use anstream::{AutoStream, ColorChoice};
use clap::Args;
use routelab_viewer::stepper;

use crate::exit::{CommandResult, Error, Status};
use crate::place::PlaceFlags;
use crate::subject::SubjectFlags;

/// Step forwards and backwards through a run in the terminal
#[derive(Args)]
#[command(after_help = "\
The stepper opens at the first wrong answer or failure, or else at the start. Press ? to list the
keys.

Examples:
  routelab step builtin:link-state/tour
  routelab step events.in --router 'python3 router.py' --judge
  routelab step run.trace --step 12 --at 3")]
pub struct Step {
    #[command(flatten)]
    place: PlaceFlags,
    #[command(flatten)]
    subject: SubjectFlags,
}

impl Step {
    pub fn execute(self) -> CommandResult {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        if is_dumb || !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
            let why = "`step` needs a terminal; `routelab show` prints a step as text or JSON";
            return Err(Error::Usage(why.to_owned()));
        }
        let in_colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        match stepper::run(&self.subject.load()?, &self.place.into(), in_colour) {
            Ok(()) => Ok(Status::Success),
            Err(stepper::Error::NoSuchPosition(why)) => Err(Error::Usage(why)),
            Err(stepper::Error::Terminal(error)) => Err(error.into()),
        }
    }
}
