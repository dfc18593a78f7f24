//! What gdb and pdb need so that they keep the terminal while the router gets the wire.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

use routelab_text::shell_word;

use super::Wiring;
use crate::program::Program;
use crate::spawn::{CLASSIC_IN_FD, CLASSIC_OUT_FD, FdLayout};

/// The unit of `ulimit -f` in a POSIX shell.
const BLOCK_BYTES: u64 = 512;

pub(super) fn is_debugger(program: &Program) -> bool {
    let words = words(program);
    words.first().is_some_and(|first| is_gdb(first))
        || words.windows(2).any(|pair| pair == ["-m", "pdb"])
}

/// If `program` is gdb, its arguments with one more: to start the router through a script that
/// opens the wire's files afresh for each `run`.
pub(super) fn gdb_arguments(
    program: &Program,
    wiring: &Wiring,
    scratch: &Path,
) -> io::Result<Option<Vec<OsString>>> {
    if !words(program).first().is_some_and(|first| is_gdb(first)) {
        return Ok(None);
    }
    let wrapper = scratch.join("wrapper.sh");
    let [input, answers, wrapper_word] =
        [&wiring.input, &wiring.answers, &wrapper].map(|it| shell_word(&it.to_string_lossy()));
    let wire = match wiring.plumbing {
        FdLayout::Stdio => format!("<{input} >{answers}"),
        FdLayout::Classic(id) => format!(
            "{CLASSIC_OUT_FD} {CLASSIC_IN_FD} {id} {CLASSIC_IN_FD}<{input} {CLASSIC_OUT_FD}>{answers}"
        ),
    };
    fs::write(wrapper, format!("ulimit -f {}\nexec \"$@\" {wire}\n", wiring.room / BLOCK_BYTES))?;

    let setting = format!("set exec-wrapper /bin/sh {wrapper_word}");
    Ok(Some(match script(program).and_then(|it| it.trim_start().split_once(' ')) {
        Some((gdb, rest)) => {
            vec!["-c".into(), format!("{gdb} -iex {} {rest}", shell_word(&setting)).into()]
        }
        None => [&["-iex".into(), setting.into()], &program.arguments[..]].concat(),
    }))
}

/// Puts a `pdb` that talks to the terminal before Python's own.
pub(super) fn offer_pdb(command: &mut Command, scratch: &Path) -> io::Result<()> {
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

/// The command as it was typed, if it goes through a shell: `-ex 'print *p'` is enough for that.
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
