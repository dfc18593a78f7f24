//! The two files that replace the pipes of a standalone router.

use std::path::PathBuf;

use crate::spawn::FdLayout;

/// The input and output files of a standalone router.
pub(super) struct IoFiles {
    /// The descriptors on which the router expects the files.
    pub layout: FdLayout,
    pub input: PathBuf,
    pub answers: PathBuf,
    /// The size limit on every file that the router writes.
    pub max_file_bytes: u64,
}
