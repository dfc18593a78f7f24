//! Finds submissions, and turns each into a folder that is ready to build.

mod find;
mod paths;
pub(crate) mod precompiled;
mod project;
mod unpack;

use std::path::PathBuf;

pub use find::{Layout, find};
pub(crate) use project::{digest, outdate_build_output, project_root};
pub(crate) use unpack::{UnpackError, unpack};

/// A folder or an archive to grade.
#[derive(Clone, Debug, PartialEq)]
pub struct Submission {
    /// The name used in reports. It is unique within a class.
    pub name: String,
    /// The path of the folder or archive. routelab never modifies it.
    pub path: PathBuf,
}
