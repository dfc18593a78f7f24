//! Runs one router by itself: on our terminal, with its input in a file and no limit on its time.

mod debuggers;

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use nix::errno::Errno;
use nix::libc;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigHandler, Signal, signal};

use crate::family::ProcessSet;
use crate::program::Program;
use crate::scratch::Scratch;
use crate::spawn::{self, CLASSIC_IN_FD, CLASSIC_OUT_FD, FdLayout, StartError};
use crate::{os, pipes};

/// The keys that are meant for the debugger, or for a router that spins.
const KEYBOARD: [Signal; 2] = [Signal::SIGINT, Signal::SIGQUIT];
/// Where `pdb_shim.py` finds the terminal, when the wire has taken stdin.
const TERMINAL_FD: i32 = 3;

/// What a router left behind.
pub struct Alone {
    /// All that it wrote to the wire; under a debugger, in its last run.
    pub answers: Vec<u8>,
    pub ending: Ending,
}

pub enum Ending {
    Exited(i32),
    /// By a signal, in words.
    Died(String),
    /// How the router itself ended is known only to the debugger.
    DebuggerLeft,
}

/// The two files that stand in for the pipes.
struct Wiring {
    plumbing: FdLayout,
    input: PathBuf,
    answers: PathBuf,
    /// The size that no file of the router's may pass.
    room: u64,
}

pub fn run_alone(
    program: &Program,
    plumbing: FdLayout,
    input: &[u8],
    room: u64,
) -> Result<Alone, StartError> {
    let scratch = Scratch::new().map_err(StartError::System)?;
    let [input_file, answers] = ["input", "answers"].map(|name| scratch.path().join(name));
    let wiring = Wiring { plumbing, input: input_file, answers, room };
    let family = ProcessSet::on_terminal();
    let prepared = fs::write(&wiring.input, input)
        .and_then(|()| fs::write(&wiring.answers, ""))
        .and_then(|()| command(program, &wiring, scratch.path(), family.mark()));
    let mut command = prepared.map_err(StartError::System)?;
    let folder = program.folder.as_deref().unwrap_or(Path::new("."));
    let status = without_keyboard(|| command.status());
    drop(family);
    let status = status.map_err(|error| spawn::blame(program, folder, error))?;

    let mut answers = Vec::new();
    let read = File::open(&wiring.answers).and_then(|it| it.take(room).read_to_end(&mut answers));
    read.map_err(StartError::System)?;
    let ending = match (status.signal(), status.code()) {
        (Some(libc::SIGINT), _) => Ending::Died("was interrupted".to_owned()),
        (Some(libc::SIGXFSZ), _) => {
            Ending::Died(format!("was stopped for writing more than {} MiB", room >> 20))
        }
        (None, _) if debuggers::is_debugger(program) => Ending::DebuggerLeft,
        (None, Some(code @ (..129 | 160..))) => Ending::Exited(code),
        _ => Ending::Died(pipes::cause_of_exit(status)),
    };
    Ok(Alone { answers, ending })
}

fn command(program: &Program, wiring: &Wiring, scratch: &Path, mark: u64) -> io::Result<Command> {
    let mut command = Command::new(program.locate());
    match debuggers::gdb_arguments(program, wiring, scratch)? {
        Some(arguments) => drop(command.args(arguments).env("PYTHONHASHSEED", "0")),
        None => {
            command.args(&program.arguments);
            spawn::set_surroundings(&mut command, wiring.plumbing);
            if let FdLayout::Stdio = wiring.plumbing {
                debuggers::offer_pdb(&mut command, scratch)?;
            }
            connect(&mut command, wiring)?;
        }
    }
    if let Some(folder) = &program.folder {
        command.current_dir(folder);
    }
    let parent = nix::unistd::getpid();
    let prepare = move || {
        os::tie_to_parent(parent, mark)?;
        for key in KEYBOARD {
            // SAFETY: no handler is installed.
            unsafe { signal(key, SigHandler::SigDfl) }?;
        }
        Ok(())
    };
    // SAFETY: `prepare` makes only system calls that are safe between fork and exec.
    unsafe { command.pre_exec(prepare) };
    Ok(command)
}

/// Puts the files where a run has the pipes.
fn connect(command: &mut Command, wiring: &Wiring) -> io::Result<()> {
    let files = [File::open(&wiring.input)?, File::create(&wiring.answers)?];
    let (classic, room) = (matches!(wiring.plumbing, FdLayout::Classic(_)), wiring.room);
    let places = if classic { [CLASSIC_IN_FD, CLASSIC_OUT_FD] } else { [0, 1] };
    let prepare = move || {
        let (soft, hard) = getrlimit(Resource::RLIMIT_FSIZE)?;
        setrlimit(Resource::RLIMIT_FSIZE, soft.min(room), hard)?;
        os::close_on_exec_from(3);
        // SAFETY: these calls take plain numbers. The warden holds descriptors 3 and 4 in the
        // parent, so nothing of `Command`'s own is overwritten.
        unsafe {
            if classic {
                os::fix_address_space();
            } else {
                libc::dup2(0, TERMINAL_FD);
            }
            for (file, place) in files.iter().zip(places) {
                Errno::result(libc::dup2(file.as_raw_fd(), place))?;
            }
        }
        Ok(())
    };
    // SAFETY: `prepare` makes only system calls that are safe between fork and exec.
    unsafe { command.pre_exec(prepare) };
    Ok(())
}

fn without_keyboard(wait: impl FnOnce() -> io::Result<ExitStatus>) -> io::Result<ExitStatus> {
    // SAFETY: no handler is installed but the one that was there.
    let set = |key, handler| unsafe { signal(key, handler) }.unwrap_or(SigHandler::SigDfl);
    let before = KEYBOARD.map(|key| (key, set(key, SigHandler::SigIgn)));
    let status = wait();
    for (key, handler) in before {
        set(key, handler);
    }
    status
}
