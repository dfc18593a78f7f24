//! Runs one router by itself, for example under a debugger. The router uses routelab's terminal,
//! reads its input from a file, and has no time limit.

mod debuggers;
mod files;

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};

use nix::errno::Errno;
use nix::libc;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigHandler, Signal, signal};

use crate::process_set::ProcessSet;
use crate::program::Program;
use crate::scratch::Scratch;
use crate::spawn::{self, EXTRA_INPUT_FD, EXTRA_OUTPUT_FD, FdLayout, StartError};
use crate::{exit_status, os};
use files::IoFiles;

/// The signals of Ctrl-C and Ctrl-\. They must reach the debugger or the router, and not stop
/// routelab.
const KEYBOARD_SIGNALS: [Signal; 2] = [Signal::SIGINT, Signal::SIGQUIT];
/// The descriptor on which `pdb_shim.py` reads the terminal, because stdin carries the frames.
const TERMINAL_FD: i32 = 3;

/// The result of [`run_standalone`].
pub struct StandaloneOutput {
    /// All the frames that the router wrote. Under a debugger, these are from the router's last
    /// run.
    pub answers: Vec<u8>,
    /// How the router ended.
    pub termination: Termination,
}

/// How a standalone router ended.
pub enum Termination {
    /// The router exited with this code.
    Exited(i32),
    /// A signal killed the router. The text describes the cause.
    Killed(String),
    /// The debugger exited. Only the debugger knows how the router ended.
    DebuggerExited,
}

/// Runs `program` with `input` in place of its input pipe, and waits until the program ends. No
/// file that the program writes can grow past `max_file_bytes`.
pub fn run_standalone(
    program: &Program,
    layout: FdLayout,
    input: &[u8],
    max_file_bytes: u64,
) -> Result<StandaloneOutput, StartError> {
    let scratch = Scratch::new().map_err(StartError::System)?;
    let [input_file, answers] = ["input", "answers"].map(|name| scratch.path().join(name));
    let files = IoFiles { layout, input: input_file, answers, max_file_bytes };
    let processes = ProcessSet::on_terminal();
    let prepared = fs::write(&files.input, input)
        .and_then(|()| fs::write(&files.answers, ""))
        .and_then(|()| command(program, &files, scratch.path(), processes.tag()));
    let mut command = prepared.map_err(StartError::System)?;
    let folder = program.folder.as_deref().unwrap_or(Path::new("."));
    let status = ignoring_keyboard_signals(|| command.status());
    drop(processes);
    let status = status.map_err(|error| spawn::classify_start_error(program, folder, error))?;

    let mut answers = Vec::new();
    let read = File::open(&files.answers)
        .and_then(|file| file.take(max_file_bytes).read_to_end(&mut answers));
    read.map_err(StartError::System)?;
    let termination = match (status.signal(), status.code()) {
        (Some(libc::SIGINT), _) => Termination::Killed("was interrupted".to_owned()),
        (Some(libc::SIGXFSZ), _) => Termination::Killed(format!(
            "was stopped for writing more than {} MiB",
            max_file_bytes >> 20
        )),
        (None, _) if debuggers::is_debugger(program) => Termination::DebuggerExited,
        (None, Some(code @ (..129 | 160..))) => Termination::Exited(code),
        _ => Termination::Killed(exit_status::describe(status)),
    };
    Ok(StandaloneOutput { answers, termination })
}

fn command(program: &Program, files: &IoFiles, scratch: &Path, tag: u64) -> io::Result<Command> {
    let mut command = Command::new(program.locate());
    match debuggers::gdb_arguments(program, files, scratch)? {
        Some(arguments) => {
            command.args(arguments).env("PYTHONHASHSEED", "0");
        }
        None => {
            command.args(&program.arguments);
            spawn::set_arguments_and_environment(&mut command, files.layout);
            if let FdLayout::Stdio = files.layout {
                debuggers::install_pdb_shim(&mut command, scratch)?;
            }
            redirect_to_files(&mut command, files)?;
        }
    }
    if let Some(folder) = &program.folder {
        command.current_dir(folder);
    }
    let parent = nix::unistd::getpid();
    let prepare = move || {
        os::tie_to_parent(parent, tag)?;
        for keyboard_signal in KEYBOARD_SIGNALS {
            // SAFETY: no handler is installed.
            unsafe { signal(keyboard_signal, SigHandler::SigDfl) }?;
        }
        Ok(())
    };
    // SAFETY: `prepare` makes only system calls that are safe between fork and exec.
    unsafe { command.pre_exec(prepare) };
    Ok(command)
}

/// Makes `command` open the files on the descriptors that carry the pipes in a normal run.
fn redirect_to_files(command: &mut Command, files: &IoFiles) -> io::Result<()> {
    let opened = [File::open(&files.input)?, File::create(&files.answers)?];
    let (uses_extra_fds, max_file_bytes) =
        (matches!(files.layout, FdLayout::ExtraFds { .. }), files.max_file_bytes);
    let descriptors = if uses_extra_fds { [EXTRA_INPUT_FD, EXTRA_OUTPUT_FD] } else { [0, 1] };
    let prepare = move || {
        let (soft, hard) = getrlimit(Resource::RLIMIT_FSIZE)?;
        setrlimit(Resource::RLIMIT_FSIZE, soft.min(max_file_bytes), hard)?;
        os::close_on_exec_from(3);
        // SAFETY: these calls take plain numbers. Starting the watchdog reserved descriptors 3 and
        // 4 in the parent, so no descriptor that `Command` uses is overwritten.
        unsafe {
            if uses_extra_fds {
                os::disable_address_randomisation();
            } else {
                libc::dup2(0, TERMINAL_FD);
            }
            for (file, descriptor) in opened.iter().zip(descriptors) {
                Errno::result(libc::dup2(file.as_raw_fd(), descriptor))?;
            }
        }
        Ok(())
    };
    // SAFETY: `prepare` makes only system calls that are safe between fork and exec.
    unsafe { command.pre_exec(prepare) };
    Ok(())
}

fn ignoring_keyboard_signals(
    wait: impl FnOnce() -> io::Result<ExitStatus>,
) -> io::Result<ExitStatus> {
    let set = |keyboard_signal, handler| {
        // SAFETY: the only handler that this installs is the one that was installed before.
        unsafe { signal(keyboard_signal, handler) }.unwrap_or(SigHandler::SigDfl)
    };
    let before = KEYBOARD_SIGNALS
        .map(|keyboard_signal| (keyboard_signal, set(keyboard_signal, SigHandler::SigIgn)));
    let status = wait();
    for (keyboard_signal, handler) in before {
        set(keyboard_signal, handler);
    }
    status
}
