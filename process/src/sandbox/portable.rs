//! The sandbox on systems other than Linux. It restricts nothing, and reports that fact.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::scratch::Scratch;

/// The restrictions on one submission's build and routers. On this system there are none.
#[derive(Debug)]
pub struct Sandbox(());

impl Sandbox {
    /// Creates a sandbox that restricts nothing.
    pub fn new(_project: &Path, _secrets: &[PathBuf]) -> io::Result<Self> {
        Ok(Self(()))
    }

    /// Describes each protection that this system cannot enforce.
    pub fn gaps() -> Vec<String> {
        vec!["everything: containment needs Linux".to_owned()]
    }

    /// Whether a sandbox can keep a submission from reading the secret file at `path`.
    pub fn can_hide(_path: &Path) -> bool {
        false
    }

    pub(super) fn prevents_group_escape(&self) -> bool {
        false
    }

    pub(super) fn confine_build(&self, _command: &mut Command, _home: &Path) -> io::Result<()> {
        Ok(())
    }

    pub(super) fn confine_router(
        &self,
        _command: &mut Command,
        _folder: &Path,
    ) -> io::Result<(Scratch, fn() -> io::Result<()>)> {
        Ok((Scratch::new()?, || Ok(())))
    }
}
