//! How a command ends, and its exit code.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use routelab_process::BuildFailure;
use routelab_scenario::input::InputError;
use routelab_text::printable;

use crate::terminal;

/// The end of a command that has said all it has to say.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// The router failed, or the logs differ.
    Negative = 1,
    BadInput = 2,
    OwnFailure = 3,
}

impl Status {
    pub fn success_if(all_is_well: bool) -> Self {
        if all_is_well { Status::Success } else { Status::Negative }
    }
}

/// Why a command could not do its job.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("{}", printable(.0))]
    Usage(String),
    #[error("{}", printable(&.0.to_string()))]
    Build(BuildFailure),
    #[error("routelab itself failed: {}", printable(&.0.to_string()))]
    Own(#[from] io::Error),
}

pub type Ended = Result<Status, Error>;

pub fn code_of(command: impl FnOnce() -> Ended) -> ExitCode {
    let status = match catch_unwind(AssertUnwindSafe(command)) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            terminal::error(&error);
            match error {
                Error::Own(_) => Status::OwnFailure,
                Error::Build(_) => Status::Negative,
                _ => Status::BadInput,
            }
        }
        Err(_) => Status::OwnFailure,
    };
    ExitCode::from(status as u8)
}
