//! The hidden subcommand with which routelab runs as one reference router.

use std::fs::File;

use clap::Args;
use routelab_central::Machine;
use routelab_judge::lab::Lab;
use routelab_protocol::wire::Wire;
use routelab_protocol::{StepInput, StepOutput};
use routelab_router::Router;

use crate::exit::{CommandResult, Error, Status};
use crate::flags::{lab_parser, wire_parser};

#[derive(Args)]
pub struct Serve {
    #[arg(value_parser = lab_parser())]
    lab: &'static dyn Lab,
    router: String,
    #[arg(value_parser = wire_parser())]
    wire: Wire,
    /// The arguments OUT_FD IN_FD ID, which only the classic wire uses
    classic: Vec<u32>,
}

impl Serve {
    pub fn execute(self) -> CommandResult {
        if routelab_process::is_being_graded() {
            return Err(Error::Usage(
                "a submission may not run routelab's own reference routers".to_owned(),
            ));
        }
        let unknown = || Error::Usage(format!("there is no reference router {:?}", self.router));
        let router = self.lab.reference(Some(&self.router)).ok_or_else(unknown)?;
        if let (Wire::Classic, Some(serve), &[output, input, id]) =
            (self.wire, router.serve_classic, &self.classic[..])
        {
            let output = File::options().write(true).open(format!("/dev/fd/{output}"))?;
            serve(id, File::open(format!("/dev/fd/{input}"))?, output)?;
        } else {
            routelab_router::serve(self.wire, |hello| {
                Ok(Box::new(MachineRouter((router.start)(hello)?)))
            })?;
        }
        Ok(Status::Success)
    }
}

/// Adapts a reference router's state machine to the `Router` trait.
struct MachineRouter(Machine);

impl Router for MachineRouter {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        (self.0)(input)
    }
}
