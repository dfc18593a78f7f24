//! The results and errors of a command, and their exit codes.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use routelab_process::BuildFailure;
use routelab_scenario::input::InputError;
use routelab_text::printable;

use crate::terminal;

/// The exit code of a command. A larger value is more severe.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// The router failed, or the logs differ.
    Failure = 1,
    BadInput = 2,
    /// routelab itself failed.
    InternalError = 3,
}

impl Status {
    pub fn success_if(succeeded: bool) -> Self {
        if succeeded { Status::Success } else { Status::Failure }
    }
}

/// An error that stopped a command.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("{}", printable(.0))]
    Usage(String),
    #[error("{}", printable(&.0.to_string()))]
    Build(BuildFailure),
    #[error("routelab itself failed: {}", printable(&.0.to_string()))]
    Internal(#[from] io::Error),
}

/// The result of a command. With `Ok`, the command has already printed its output.
pub type CommandResult = Result<Status, Error>;

/// Runs a command, prints its error if it has one, and returns the exit code. A panic gives code 3.
pub fn code_of(command: impl FnOnce() -> CommandResult) -> ExitCode {
    let status = match catch_unwind(AssertUnwindSafe(command)) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            terminal::error(&error);
            match error {
                Error::Internal(_) => Status::InternalError,
                Error::Build(_) => Status::Failure,
                _ => Status::BadInput,
            }
        }
        Err(_) => Status::InternalError,
    };
    ExitCode::from(status as u8)
}
