//! Finds submissions, and turns each into a folder that is ready to build.

mod find;
mod paths;
mod project;
mod unpack;

use std::path::PathBuf;

pub use find::{Layout, find};
pub(crate) use project::{digest, project_root, remove_stale_programs};
pub(crate) use unpack::{UnpackError, unpack};

/// A folder or an archive to grade.
#[derive(Clone, Debug, PartialEq)]
pub struct Submission {
    /// The name used in reports. It is unique within a class.
    pub name: String,
    /// The path of the folder or archive. routelab never modifies it.
    pub path: PathBuf,
}
