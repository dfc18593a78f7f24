//! A router's command line.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, PoisonError};

use crate::sandbox::Sandbox;

/// The command that starts each router, with its working folder and its sandbox.
#[derive(Clone, Debug)]
pub struct Program {
    /// The file to execute, or a name to look for on the `PATH`.
    pub executable: PathBuf,
    /// The arguments. `FdLayout::ExtraFds` appends three more.
    pub arguments: Vec<OsString>,
    pub(super) folder: Option<PathBuf>,
    pub(super) sandbox: Option<Arc<Sandbox>>,
}

impl Program {
    /// Creates a program that runs in the current folder, without a sandbox.
    pub fn new(executable: impl Into<PathBuf>, arguments: Vec<OsString>) -> Self {
        Self { executable: executable.into(), arguments, folder: None, sandbox: None }
    }

    /// Sets the working folder. A relative path to the executable starts from that folder.
    #[must_use]
    pub fn in_folder(self, folder: &Path) -> Self {
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        Self { folder: Some(folder), ..self }
    }

    /// Sets the sandbox, or removes the sandbox if the argument is `None`.
    #[must_use]
    pub fn contained(self, sandbox: Option<Arc<Sandbox>>) -> Self {
        Self { sandbox, ..self }
    }

    /// Parses a shell command. The command runs through a shell only if it needs one, for example
    /// for a pipe, a redirection or a variable. Otherwise the router is a direct child of routelab,
    /// which can then see which signal killed the router.
    pub fn parse(command: &str) -> Result<Self, String> {
        let words = shlex::split(command);
        let sets_variable =
            |word: &String| word.split('/').next().is_some_and(|start| start.contains('='));
        let needs_shell =
            command.contains(['|', '&', ';', '<', '>', '$', '`', '*', '~', '(', '\n']);
        let is_file = command.contains('/') && Path::new(command).is_file();
        match words.as_deref() {
            _ if is_file => Ok(Self::new(command, Vec::new())),
            None => Err("the router's command has a quote that is not closed".to_owned()),
            Some([]) => Err("the router's command is empty".to_owned()),
            Some([first, ..]) if needs_shell || sets_variable(first) || first == "exec" => {
                Ok(Self::shell(command))
            }
            Some([first, rest @ ..]) => Ok(Self::new(first, rest.iter().map(Into::into).collect())),
        }
    }

    fn shell(command: &str) -> Self {
        // Pass on the arguments that routelab appends, unless they would be a syntax error, as they
        // would be after `done` or `;`.
        let command = command.trim_end();
        let takes_arguments =
            !["done", "fi", "esac", "}", ")", ";", "&"].iter().any(|end| command.ends_with(end));
        let script = if takes_arguments { format!("{command} \"$@\"") } else { command.to_owned() };
        Self::new("/bin/sh", vec!["-c".into(), script.into(), "sh".into()])
    }

    /// Looks up the executable in routelab's own `PATH`, because the router may get a different
    /// one.
    pub(super) fn locate(&self) -> PathBuf {
        if self.executable.as_os_str().as_encoded_bytes().contains(&b'/') {
            return self.executable.clone();
        }
        let path = std::env::var_os("PATH").unwrap_or_default();
        let mut candidates =
            std::env::split_paths(&path).map(|folder| folder.join(&self.executable));
        let runnable = |file: &PathBuf| {
            file.is_file() && nix::unistd::access(file, nix::unistd::AccessFlags::X_OK).is_ok()
        };
        candidates.find(runnable).map_or_else(|| self.executable.clone(), resolve_python_shim)
    }
}

/// If `file` is the Python shim of a version manager such as pyenv, returns the real interpreter. A
/// shim takes ten times as long to start as Python does, so the result is cached.
fn resolve_python_shim(file: PathBuf) -> PathBuf {
    static CACHE: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());
    if !(file.ends_with("shims/python3") || file.ends_with("shims/python")) {
        return file;
    }
    let query = |shim: &PathBuf| {
        let output =
            Command::new(shim).args(["-I", "-c", "import sys; print(sys.executable)"]).output();
        let path =
            output.map(|output| PathBuf::from(String::from_utf8_lossy(&output.stdout).trim()));
        path.ok().filter(|path| path.is_file()).unwrap_or_else(|| shim.clone())
    };
    CACHE
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry(file)
        .or_insert_with_key(query)
        .clone()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_commands_with_shell_syntax_run_through_a_shell() {
        let plain = Program::parse("python3 'my router.py' --x=1").unwrap();
        assert_eq!(
            (plain.executable, plain.arguments),
            ("python3".into(), vec!["my router.py".into(), "--x=1".into()])
        );
        for command in ["A=1 ./r", "./r 2>log", "cd x && ./r"] {
            assert_eq!(Program::parse(command).unwrap().executable, Path::new("/bin/sh"));
        }
        assert!(Program::parse(" ").is_err() && Program::parse("'x").is_err());
    }
}
