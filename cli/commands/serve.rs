//! The hidden command by which routelab starts itself as a reference router.

use std::fs::File;
use std::io;

use clap::Args;
use routelab_central::Machine;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_process::Program;
use routelab_protocol::wire::Wire;
use routelab_protocol::{StepInput, StepOutput};
use routelab_router::Router;

use crate::exit::{Ended, Error, Status};
use crate::flags::{lab_parser, wire_parser};

pub const NAME: &str = "serve-reference";

#[derive(Args)]
pub struct Serve {
    #[arg(value_parser = lab_parser())]
    lab: &'static dyn Lab,
    router: String,
    #[arg(value_parser = wire_parser())]
    wire: Wire,
    /// OUT_FD IN_FD ID, on the classic wire
    classic: Vec<u32>,
}

/// The command line that starts `router`.
pub fn program(lab: &'static dyn Lab, router: &ReferenceRouter, wire: Wire) -> io::Result<Program> {
    let arguments = [NAME, lab.name(), router.name, &wire.to_string()].map(Into::into).into();
    Ok(Program::new(std::env::current_exe()?, arguments))
}

impl Serve {
    pub fn execute(self) -> Ended {
        let unknown = || Error::Usage(format!("there is no reference router {:?}", self.router));
        let router = self.lab.reference(Some(&self.router)).ok_or_else(unknown)?;
        if let (Wire::Classic, Some(serve), &[output, input, id]) =
            (self.wire, router.serve_classic, &self.classic[..])
        {
            let output = File::options().write(true).open(format!("/dev/fd/{output}"))?;
            serve(id, File::open(format!("/dev/fd/{input}"))?, output)?;
        } else {
            routelab_router::serve(self.wire, |hello| {
                Ok(Box::new(Served((router.start)(hello)?)))
            })?;
        }
        Ok(Status::Success)
    }
}

struct Served(Machine);

impl Router for Served {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        (self.0)(input)
    }
}
