//! Starts one router process, and sets up its descriptors, environment and limits.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, FdFlag, OFlag, fcntl};
use nix::libc;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::termios;
use nix::unistd::{Pid, dup2_stderr, dup2_stdin, dup2_stdout, setpgid};
use routelab_protocol::fault::{FailureKind, Fault};

use crate::group_leader::GroupLeader;
use crate::os;
use crate::program::Program;
use crate::scratch::Scratch;

/// The descriptors of [`FdLayout::ExtraFds`]. The numbers are fixed, so that the router's arguments
/// and memory are the same in every run.
pub(super) const EXTRA_OUTPUT_FD: i32 = 3;
pub(super) const EXTRA_INPUT_FD: i32 = 4;

/// The only environment variables that a router inherits with [`FdLayout::ExtraFds`]. Some builds
/// do not start without them.
const KEPT_VARIABLES: [&str; 4] =
    ["LD_LIBRARY_PATH", "ASAN_OPTIONS", "UBSAN_OPTIONS", "LSAN_OPTIONS"];

/// The file descriptors on which a router exchanges frames with routelab.
#[derive(Clone, Copy)]
pub enum FdLayout {
    /// Frames on stdin and stdout, debugging text on stderr.
    Stdio,
    /// Frames on descriptors 3 and 4, debugging text on stdout and stderr. The router also gets a
    /// minimal environment and fixed memory addresses, so that even its uninitialised memory is the
    /// same in every run.
    ExtraFds {
        /// The router's id, which is passed as an argument after the two descriptor numbers.
        id: u32,
        /// The fixed size of a frame. A frame is never split between two writes to the pipe.
        frame_bytes: usize,
    },
}

impl FdLayout {
    /// The descriptor that the router reads its frames from.
    pub(super) fn input_fd(self) -> i32 {
        match self {
            FdLayout::Stdio => 0,
            FdLayout::ExtraFds { .. } => EXTRA_INPUT_FD,
        }
    }
}

/// The reason why a router did not start.
pub enum StartError {
    /// The program is at fault: for example, it is missing or is not executable.
    Program(Fault),
    /// The system is at fault: for example, it has run out of file descriptors.
    System(io::Error),
}

/// A new process, and routelab's non-blocking ends of its pipes.
pub(super) struct Spawned {
    pub leader: GroupLeader,
    pub input: File,
    pub output: File,
    pub debug: File,
    pub home: Option<Scratch>,
}

pub(super) fn spawn(
    program: &Program,
    layout: FdLayout,
    traced: bool,
    tag: u64,
) -> Result<Spawned, StartError> {
    let system_error = |error| StartError::System(explain_shortage(error));
    let (child_input, input) = io::pipe().map_err(system_error)?;
    let (output, child_output) = io::pipe().map_err(system_error)?;
    let uses_extra_fds = matches!(layout, FdLayout::ExtraFds { .. });
    let (debug, child_debug) = debug_channel(traced && uses_extra_fds).map_err(system_error)?;
    let input = non_blocking(input.into()).map_err(system_error)?;
    let output = non_blocking(output.into()).map_err(system_error)?;
    let debug = non_blocking(debug).map_err(system_error)?;

    let mut command = Command::new(program.locate());
    command.args(&program.arguments);
    set_arguments_and_environment(&mut command, layout);
    if let Some(folder) = &program.folder {
        command.current_dir(folder);
    }
    let folder = program.folder.as_deref().unwrap_or(Path::new("."));
    let confined =
        program.sandbox.as_ref().map(|sandbox| sandbox.confine_router(&mut command, folder));
    let (home, enter_sandbox) = confined.transpose().map_err(StartError::System)?.unzip();

    let parent = nix::unistd::getpid();
    let prepare = Arc::new(move || {
        setpgid(Pid::from_raw(0), Pid::from_raw(0))?;
        dup2_stdin(&child_input)?;
        dup2_stdout(&child_output)?;
        dup2_stderr(&child_debug)?;
        os::tie_to_parent(parent, tag)?;
        setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
        os::close_on_exec_from(3);
        if uses_extra_fds {
            os::disable_address_randomisation();
            move_to_extra_fds()?;
        }
        // routelab has raised its own limit on open files. Lower the limit for the router, because
        // `select` cannot handle descriptors from 1024 on.
        let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
        setrlimit(Resource::RLIMIT_NOFILE, soft.min(1024), hard)?;
        enter_sandbox.as_ref().map_or(Ok(()), |enter| enter())
    });
    let inherit_environment = !uses_extra_fds && home.is_none();
    let started = retry_while_busy(|| {
        let prepare = Arc::clone(&prepare);
        // SAFETY: `prepare` only makes system calls.
        unsafe { os::launch(&mut command, inherit_environment, move || prepare()) }
    });
    let leader =
        GroupLeader::new(started.map_err(|error| classify_start_error(program, folder, error))?);
    Ok(Spawned { leader, input, output, debug, home })
}

/// Adds the arguments that `layout` needs, and sets an environment that makes runs reproducible.
pub(super) fn set_arguments_and_environment(command: &mut Command, layout: FdLayout) {
    if let FdLayout::ExtraFds { id, .. } = layout {
        command.args([EXTRA_OUTPUT_FD.to_string(), EXTRA_INPUT_FD.to_string(), id.to_string()]);
        command.env_clear().env("PATH", "/usr/local/bin:/usr/bin:/bin").env("LC_ALL", "C");
        command
            .envs(KEPT_VARIABLES.iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
    }
    // Without this, Python iterates over a set in a different order in every run.
    command.env("PYTHONHASHSEED", "0");
}

/// Calls `start` again for up to a second while it fails with `ETXTBSY`. That happens to a newly
/// written executable when another thread has forked, and that thread's child still holds a copy of
/// the descriptor that was used to write the file.
fn retry_while_busy(mut start: impl FnMut() -> io::Result<Pid>) -> io::Result<Pid> {
    for _ in 0..200 {
        match start() {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(5));
            }
            started => return started,
        }
    }
    start()
}

/// Creates the channel for debugging text, and returns its reading and writing ends.
///
/// C's `printf` buffers its output unless the output is a terminal. A trace needs the text in the
/// step in which it was printed, so a traced run uses a pseudo-terminal, although a pipe is
/// cheaper.
fn debug_channel(as_terminal: bool) -> io::Result<(OwnedFd, OwnedFd)> {
    if as_terminal && let Ok(terminal) = nix::pty::openpty(None, None) {
        let mut settings = termios::tcgetattr(&terminal.slave)?;
        termios::cfmakeraw(&mut settings);
        termios::tcsetattr(&terminal.slave, termios::SetArg::TCSANOW, &settings)?;
        for end in [&terminal.master, &terminal.slave] {
            fcntl(end, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC))?;
        }
        return Ok((terminal.master, terminal.slave));
    }
    io::pipe().map(|(reader, writer)| (reader.into(), writer.into()))
}

fn non_blocking(end: OwnedFd) -> io::Result<File> {
    fcntl(&end, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    Ok(end.into())
}

/// Runs in the child. Moves the frame pipes from stdin and stdout to the extra descriptors. Then
/// stdin is `/dev/null`, and stdout goes to the same place as stderr.
fn move_to_extra_fds() -> io::Result<()> {
    // SAFETY: these calls take plain numbers and a constant path. Starting the watchdog reserved
    // descriptors 3 and 4 in the parent, so no descriptor in use is overwritten.
    unsafe {
        Errno::result(libc::dup2(1, EXTRA_OUTPUT_FD))?;
        Errno::result(libc::dup2(0, EXTRA_INPUT_FD))?;
        Errno::result(libc::dup2(2, 1))?;
        libc::close(0);
        Errno::result(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY))?;
    }
    Ok(())
}

/// Decides whether the program or the system caused `error`, and adds advice.
pub(super) fn classify_start_error(
    program: &Program,
    folder: &Path,
    error: io::Error,
) -> StartError {
    let name = program.executable.display();
    let exists = folder.join(&program.executable).exists();
    let (reason, help) = match error.raw_os_error().map(Errno::from_raw) {
        Some(Errno::EMFILE | Errno::ENFILE | Errno::EAGAIN | Errno::ENOMEM) => {
            return StartError::System(explain_shortage(error));
        }
        Some(Errno::ENOENT) if exists && program.executable.components().count() == 1 => {
            ("it is not on the PATH", format!("write it as ./{name}"))
        }
        Some(Errno::ENOENT) if exists => (
            "its interpreter is missing",
            "check its #! line, also for a Windows line end; or rebuild it here".to_owned(),
        ),
        Some(Errno::ENOENT) => {
            ("there is no such program", "build it first, or check the path".to_owned())
        }
        Some(Errno::EACCES) => (
            "it is not executable",
            format!("run chmod +x {name}, or name its interpreter before it"),
        ),
        Some(Errno::ENOEXEC) => {
            ("it is not a program for this machine", "rebuild it, or give it a #! line".to_owned())
        }
        _ => {
            return StartError::Program(Fault::new(
                FailureKind::CannotStart,
                format!("cannot start `{name}`: {error}"),
            ));
        }
    };
    StartError::Program(
        Fault::new(FailureKind::CannotStart, format!("cannot start `{name}`: {reason}")).help(help),
    )
}

/// Adds advice to an error that was caused by a lack of system resources.
fn explain_shortage(error: io::Error) -> io::Error {
    let advice = match error.raw_os_error().map(Errno::from_raw) {
        Some(Errno::EMFILE) => {
            let limit = getrlimit(Resource::RLIMIT_NOFILE).map_or(0, |(soft, _)| soft);
            format!(
                "each router needs 3 open files and the hard limit is {limit}; raise it (ulimit -Hn) or use --in-process"
            )
        }
        _ => {
            "the system is short of processes, files or memory; --in-process needs fewer".to_owned()
        }
    };
    io::Error::new(error.kind(), format!("cannot start another router: {error}: {advice}"))
}
