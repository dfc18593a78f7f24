//! Builds the command line with which routelab starts a copy of itself as a reference router.

use std::io;

use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_process::Program;
use routelab_protocol::wire::Wire;

/// The name of the hidden subcommand that runs one reference router.
pub const COMMAND_NAME: &str = "serve-reference";

/// Returns the command line that starts `router` on `wire`.
pub fn program(lab: &'static dyn Lab, router: &ReferenceRouter, wire: Wire) -> io::Result<Program> {
    let arguments =
        [COMMAND_NAME, lab.name(), router.name, &wire.to_string()].map(Into::into).into();
    Ok(Program::new(std::env::current_exe()?, arguments))
}
