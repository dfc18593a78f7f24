//! The stand-in for the sandbox on systems that cannot contain anything, and say so.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::scratch::Scratch;

/// What one submission's build and routers may reach.
#[derive(Debug)]
pub struct Sandbox(());

impl Sandbox {
    /// A sandbox that holds nothing back.
    pub fn new(_project: &Path, _secrets: &[PathBuf]) -> io::Result<Self> {
        Ok(Self(()))
    }

    /// The promises that this system cannot enforce.
    pub fn gaps() -> Vec<String> {
        vec!["everything: containment needs Linux".to_owned()]
    }

    pub(super) fn keeps_groups_whole(&self) -> bool {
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
