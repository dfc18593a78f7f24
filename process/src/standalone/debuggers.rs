//! Sets up gdb and pdb so that the debugger uses the terminal while the router reads and writes
//! frames.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

use routelab_text::shell_word;

use super::files::IoFiles;
use crate::program::Program;
use crate::spawn::{EXTRA_INPUT_FD, EXTRA_OUTPUT_FD, FdLayout};

/// The unit of `ulimit -f` in a POSIX shell.
const BLOCK_BYTES: u64 = 512;

pub(super) fn is_debugger(program: &Program) -> bool {
    let words = words(program);
    words.first().is_some_and(|first| is_gdb(first))
        || words.windows(2).any(|pair| pair == ["-m", "pdb"])
}

/// If `program` is gdb, returns its arguments with an added `exec-wrapper` setting. The wrapper is
/// a script that reopens the input and output files each time that gdb runs the router.
pub(super) fn gdb_arguments(
    program: &Program,
    files: &IoFiles,
    scratch: &Path,
) -> io::Result<Option<Vec<OsString>>> {
    if !words(program).first().is_some_and(|first| is_gdb(first)) {
        return Ok(None);
    }
    let wrapper = scratch.join("wrapper.sh");
    let [input, answers, wrapper_word] =
        [&files.input, &files.answers, &wrapper].map(|path| shell_word(&path.to_string_lossy()));
    let redirections = match files.layout {
        FdLayout::Stdio => format!("<{input} >{answers}"),
        FdLayout::ExtraFds { id, .. } => format!(
            "{EXTRA_OUTPUT_FD} {EXTRA_INPUT_FD} {id} {EXTRA_INPUT_FD}<{input} {EXTRA_OUTPUT_FD}>{answers}"
        ),
    };
    fs::write(
        wrapper,
        format!("ulimit -f {}\nexec \"$@\" {redirections}\n", files.max_file_bytes / BLOCK_BYTES),
    )?;

    let setting = format!("set exec-wrapper /bin/sh {wrapper_word}");
    Ok(Some(match script(program).and_then(|script| script.trim_start().split_once(' ')) {
        Some((gdb, rest)) => {
            vec!["-c".into(), format!("{gdb} -iex {} {rest}", shell_word(&setting)).into()]
        }
        None => [&["-iex".into(), setting.into()], &program.arguments[..]].concat(),
    }))
}

/// Puts `pdb_shim.py` first on Python's module path, so that `pdb` uses the terminal.
pub(super) fn install_pdb_shim(command: &mut Command, scratch: &Path) -> io::Result<()> {
    fs::write(scratch.join("pdb.py"), include_str!("pdb_shim.py"))?;
    let mut path = OsString::from(scratch);
    if let Some(others) = env::var_os("PYTHONPATH").filter(|others| !others.is_empty()) {
        path.extend([":".into(), others]);
    }
    command.env("PYTHONPATH", path);
    Ok(())
}

fn is_gdb(word: &str) -> bool {
    matches!(word.rsplit('/').next(), Some("gdb" | "rust-gdb" | "gdb-multiarch"))
}

/// The text of the command, if the command runs through a shell. A gdb command often does, because
/// an argument such as `-ex 'print *p'` contains a shell character.
fn script(program: &Program) -> Option<&str> {
    match &program.arguments[..] {
        [flag, script, ..] if program.executable == Path::new("/bin/sh") && flag == "-c" => {
            script.to_str()
        }
        _ => None,
    }
}

fn words(program: &Program) -> Vec<String> {
    script(program).and_then(shlex::split).unwrap_or_else(|| {
        let arguments = program.arguments.iter().map(OsString::as_os_str);
        let words = [program.executable.as_os_str()].into_iter().chain(arguments);
        words.map(|word| word.to_string_lossy().into_owned()).collect()
    })
}
