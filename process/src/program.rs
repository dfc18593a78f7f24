//! A router's command line.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, PoisonError};

use crate::sandbox::Sandbox;

/// What to run for each router.
#[derive(Clone, Debug)]
pub struct Program {
    /// The file to execute, or a name to look for on the `PATH`.
    pub executable: PathBuf,
    /// Its arguments. The classic wire adds its three after them.
    pub arguments: Vec<OsString>,
    pub(super) folder: Option<PathBuf>,
    pub(super) sandbox: Option<Arc<Sandbox>>,
}

impl Program {
    /// A program with these arguments.
    pub fn new(executable: impl Into<PathBuf>, arguments: Vec<OsString>) -> Self {
        Self { executable: executable.into(), arguments, folder: None, sandbox: None }
    }

    /// Runs it in `folder`, where a relative executable is then looked for.
    #[must_use]
    pub fn in_folder(self, folder: &Path) -> Self {
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        Self { folder: Some(folder), ..self }
    }

    /// Runs it in `sandbox`, if there is one.
    #[must_use]
    pub fn contained(self, sandbox: Option<Arc<Sandbox>>) -> Self {
        Self { sandbox, ..self }
    }

    /// Reads a command as a shell would. A shell really runs it only if it has pipes, redirections
    /// or variables: otherwise the router is our own child, and its signal is not lost.
    pub fn parse(command: &str) -> Result<Self, String> {
        let words = shlex::split(command);
        let sets_variable =
            |word: &String| word.split('/').next().is_some_and(|it| it.contains('='));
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
        // After `done` or a bare `;` the classic wire's arguments would be a syntax error.
        let command = command.trim_end();
        let takes_arguments =
            !["done", "fi", "esac", "}", ")", ";", "&"].iter().any(|end| command.ends_with(end));
        let script = if takes_arguments { format!("{command} \"$@\"") } else { command.to_owned() };
        Self::new("/bin/sh", vec!["-c".into(), script.into(), "sh".into()])
    }

    /// Where the executable is, by this process's `PATH`: the router may be given another.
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
        candidates.find(runnable).map_or_else(|| self.executable.clone(), behind_shim)
    }
}

/// A version manager's `python3` is a script that takes ten times as long to start as Python does,
/// so it is asked once which interpreter it stands for.
fn behind_shim(file: PathBuf) -> PathBuf {
    static KNOWN: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());
    if !(file.ends_with("shims/python3") || file.ends_with("shims/python")) {
        return file;
    }
    let ask = |shim: &PathBuf| {
        let said =
            Command::new(shim).args(["-I", "-c", "import sys; print(sys.executable)"]).output();
        let path = said.map(|said| PathBuf::from(String::from_utf8_lossy(&said.stdout).trim()));
        path.ok().filter(|path| path.is_file()).unwrap_or_else(|| shim.clone())
    };
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner).entry(file).or_insert_with_key(ask).clone()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_runs_only_what_needs_one() {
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
