//! Starting one router: its descriptors, its environment and its ties to this process.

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
use routelab_protocol::RouterId;
use routelab_protocol::fault::{FailureKind, Fault};

use crate::leader::Leader;
use crate::os;
use crate::program::Program;
use crate::scratch::Scratch;

/// Where a classic router writes and reads. They are fixed so that its memory repeats.
pub(super) const CLASSIC_OUT_FD: i32 = 3;
pub(super) const CLASSIC_IN_FD: i32 = 4;

/// All that a classic router keeps of the environment: without these some builds do not start.
const KEPT_VARIABLES: [&str; 4] =
    ["LD_LIBRARY_PATH", "ASAN_OPTIONS", "UBSAN_OPTIONS", "LSAN_OPTIONS"];

/// How a router is connected.
#[derive(Clone, Copy)]
pub enum FdLayout {
    /// Frames on stdin and stdout, debugging text on stderr.
    Stdio,
    /// Frames on two descriptors that the arguments name, debugging text on stdout and stderr.
    Classic(RouterId),
}

impl FdLayout {
    /// The descriptor that the router reads its frames from.
    pub(super) fn input_fd(self) -> i32 {
        match self {
            FdLayout::Stdio => 0,
            FdLayout::Classic(_) => CLASSIC_IN_FD,
        }
    }
}

/// Whose fault it is that a router did not start.
pub enum StartError {
    Program(Fault),
    System(io::Error),
}

/// A new process, and our ends of its pipes, none of which blocks.
pub(super) struct Spawned {
    pub leader: Leader,
    pub input: File,
    pub output: File,
    pub debug: File,
    pub home: Option<Scratch>,
}

pub(super) fn spawn(
    program: &Program,
    plumbing: FdLayout,
    traced: bool,
    mark: u64,
) -> Result<Spawned, StartError> {
    let system = |error| StartError::System(explain_shortage(error));
    let (its_input, input) = io::pipe().map_err(system)?;
    let (output, its_output) = io::pipe().map_err(system)?;
    let classic = matches!(plumbing, FdLayout::Classic(_));
    let (debug, its_debug) = debug_channel(traced && classic).map_err(system)?;
    let [input, output, debug] = [input.into(), output.into(), debug].map(non_blocking);
    let (input, output, debug) =
        (input.map_err(system)?, output.map_err(system)?, debug.map_err(system)?);

    let mut command = Command::new(program.locate());
    command.args(&program.arguments);
    set_surroundings(&mut command, plumbing);
    if let Some(folder) = &program.folder {
        command.current_dir(folder);
    }
    let folder = program.folder.as_deref().unwrap_or(Path::new("."));
    let confined = program.sandbox.as_ref().map(|it| it.confine_router(&mut command, folder));
    let (home, enter_sandbox) = confined.transpose().map_err(StartError::System)?.unzip();

    let parent = nix::unistd::getpid();
    let prepare = Arc::new(move || {
        setpgid(Pid::from_raw(0), Pid::from_raw(0))?;
        dup2_stdin(&its_input)?;
        dup2_stdout(&its_output)?;
        dup2_stderr(&its_debug)?;
        os::tie_to_parent(parent, mark)?;
        setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
        os::close_on_exec_from(3);
        if classic {
            os::fix_address_space();
            move_to_classic_descriptors()?;
        }
        // Our own limit is raised, but `select` cannot handle descriptors past the usual one.
        let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
        setrlimit(Resource::RLIMIT_NOFILE, soft.min(1024), hard)?;
        enter_sandbox.as_ref().map_or(Ok(()), |enter| enter())
    });
    let inherits = !classic && home.is_none();
    let started = once_not_busy(|| {
        let prepare = Arc::clone(&prepare);
        // SAFETY: `prepare` only makes system calls.
        unsafe { os::launch(&mut command, inherits, move || prepare()) }
    });
    let leader = Leader::new(started.map_err(|error| blame(program, folder, error))?);
    Ok(Spawned { leader, input, output, debug, home })
}

/// The wire's arguments, and an environment in which a router repeats itself.
pub(super) fn set_surroundings(command: &mut Command, plumbing: FdLayout) {
    if let FdLayout::Classic(id) = plumbing {
        command.args([CLASSIC_OUT_FD.to_string(), CLASSIC_IN_FD.to_string(), id.to_string()]);
        command.env_clear().env("PATH", "/usr/local/bin:/usr/bin:/bin").env("LC_ALL", "C");
        command
            .envs(KEPT_VARIABLES.iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
    }
    // Python would otherwise walk its sets in a new order in every run.
    command.env("PYTHONHASHSEED", "0");
}

/// A program that was just unpacked is busy for as long as another thread's new child has not yet
/// let go of its copy of our descriptor.
fn once_not_busy(mut start: impl FnMut() -> io::Result<Pid>) -> io::Result<Pid> {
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

/// C's `printf` holds its text back unless it goes to a terminal. A trace wants it in the step in
/// which it was printed, so it pays for one.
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
    io::pipe().map(|(ours, its)| (ours.into(), its.into()))
}

fn non_blocking(end: OwnedFd) -> io::Result<File> {
    fcntl(&end, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    Ok(end.into())
}

/// In the child: the frames move off stdin and stdout, which become nothing and debugging text.
fn move_to_classic_descriptors() -> io::Result<()> {
    // SAFETY: these calls take plain numbers and a constant path. The warden holds descriptors 3
    // and 4 in the parent, so nothing that the start needs is overwritten.
    unsafe {
        Errno::result(libc::dup2(1, CLASSIC_OUT_FD))?;
        Errno::result(libc::dup2(0, CLASSIC_IN_FD))?;
        Errno::result(libc::dup2(2, 1))?;
        libc::close(0);
        Errno::result(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY))?;
    }
    Ok(())
}

pub(super) fn blame(program: &Program, folder: &Path, error: io::Error) -> StartError {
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
