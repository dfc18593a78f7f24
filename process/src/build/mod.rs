//! Runs a submission's build command within limits.

mod transcript;

use std::fmt;
use std::io::{self, PipeReader, Read};
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::resource::{Resource, setrlimit};
use nix::unistd::Pid;

use crate::family::{self, ProcessSet};
use crate::leader::Leader;
use crate::os;
use crate::sandbox::Sandbox;
use crate::scratch::{self, Scratch};
use crate::watch::{LOAD_ALLOWANCE, TICK};

const OUTPUT_BYTES: usize = 16 << 20;
const MEMORY_BYTES: u64 = 2 << 30;
/// What a build may add to its folder and its temporary folder together.
pub(super) const DISK_BYTES: u64 = 1 << 30;

/// Why a build gave no program.
#[derive(Clone, Debug, PartialEq)]
pub struct BuildFailure {
    cause: String,
    output: String,
}

impl fmt::Display for BuildFailure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.cause)?;
        self.output.lines().try_for_each(|line| write!(f, "\n  | {line}"))
    }
}

/// Runs the shell command `command` in `folder`, with `time` on the processors. The outer error is
/// routelab's own; the inner one is the submission's.
pub fn build(
    command: &str,
    folder: &Path,
    sandbox: Option<&Sandbox>,
    time: Duration,
) -> io::Result<Result<(), BuildFailure>> {
    let home = Scratch::new()?;
    let mut family = ProcessSet::new();
    let (pipe, its_output) = io::pipe()?;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", command]).current_dir(folder).process_group(0);
    shell.stdin(Stdio::null()).stdout(its_output.try_clone()?).stderr(its_output);
    shell.env("TMPDIR", home.path());
    let (parent, mark) = (nix::unistd::getpid(), family.mark());
    let prepare = move || {
        setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
        os::close_on_exec_from(3);
        os::tie_to_parent(parent, mark)
    };
    // SAFETY: `prepare` makes only system calls that are safe between fork and exec.
    unsafe { shell.pre_exec(prepare) };
    if let Some(sandbox) = sandbox {
        sandbox.confine_build(&mut shell, home.path())?;
    }
    let child = shell.spawn().map_err(|error| {
        io::Error::new(error.kind(), format!("cannot start a shell for the build: {error}"))
    })?;
    drop(shell);
    let leader = Leader::new(Pid::from_raw(child.id().cast_signed()));
    let mut running = Running { leader, pipe: Some(pipe), output: Vec::new() };
    family.adopt(running.group(), sandbox);

    // An uncontained build may be in its author's own folder, of any size.
    let folders = if sandbox.is_some() { vec![folder, home.path()] } else { Vec::new() };
    let (cause, finished) = match running.supervise(time, &folders) {
        Ending::Succeeded => return Ok(Ok(())),
        Ending::Failed(cause) => (cause, true),
        Ending::Stopped(cause) => (cause, false),
    };
    Ok(Err(BuildFailure {
        cause: format!("`{}` {cause}", routelab_text::excerpt(command, 200)),
        output: transcript::digest(&running.output, finished, folder, home.path()),
    }))
}

enum Ending {
    Succeeded,
    Failed(String),
    Stopped(String),
}

struct Running {
    leader: Leader,
    /// None once every writer has closed it.
    pipe: Option<PipeReader>,
    output: Vec<u8>,
}

impl Running {
    fn group(&self) -> Pid {
        self.leader.group()
    }

    fn supervise(&mut self, time: Duration, folders: &[&Path]) -> Ending {
        let start = Instant::now();
        let (mut next_look, mut queued) = (start + TICK, Duration::ZERO);
        let mut last_queued = Duration::ZERO;
        let fills_disk = |unnamed: u64| {
            let named: u64 = folders.iter().map(|it| scratch::disk_use(it, DISK_BYTES)).sum();
            !folders.is_empty() && named + unnamed > DISK_BYTES
        };
        let disk_limit = format!("wrote more than {} MiB, the disk limit", DISK_BYTES >> 20);
        let status = loop {
            self.read(TICK);
            if self.output.len() > OUTPUT_BYTES {
                let limit = OUTPUT_BYTES >> 20;
                return Ending::Stopped(format!("printed more than {limit} MiB, the output limit"));
            }
            if let Some(status) = self.leader.status() {
                break status;
            }
            if Instant::now() < next_look {
                continue;
            }
            let usage = os::usage(self.group(), None);
            // The figure falls whenever a compiler ends, so its rises are added up.
            queued +=
                usage.queued.saturating_sub(std::mem::replace(&mut last_queued, usage.queued));
            let (elapsed, idle_time) = (start.elapsed(), time.saturating_mul(2));
            if usage.memory > MEMORY_BYTES {
                let limit = MEMORY_BYTES >> 20;
                return Ending::Stopped(format!("used more than {limit} MiB, the memory limit"));
            } else if fills_disk(usage.unnamed_files) {
                return Ending::Stopped(disk_limit);
            } else if usage.cpu > time
                || elapsed.saturating_sub(queued) > idle_time
                || elapsed / LOAD_ALLOWANCE > idle_time
            {
                return Ending::Stopped(format!("took more than {time:?}, the time limit"));
            }
            next_look = Instant::now() + 2 * TICK;
        };
        family::kill_group(self.group());
        while self.output.len() <= OUTPUT_BYTES && self.read(Duration::ZERO) {}
        match (status.code(), status.signal()) {
            _ if fills_disk(0) => Ending::Stopped(disk_limit),
            (Some(0), _) => Ending::Succeeded,
            (Some(code), _) => Ending::Failed(format!("failed with exit code {code}")),
            (_, signal) => Ending::Failed(format!("was killed by signal {}", signal.unwrap_or(0))),
        }
    }

    /// Takes what is printed within `patience`; false if nothing was.
    fn read(&mut self, patience: Duration) -> bool {
        let Some(pipe) = &mut self.pipe else {
            std::thread::sleep(patience.min(Duration::from_millis(1)));
            return false;
        };
        let timeout = PollTimeout::try_from(patience).unwrap_or(PollTimeout::MAX);
        if poll(&mut [PollFd::new(pipe.as_fd(), PollFlags::POLLIN)], timeout) != Ok(1) {
            return false;
        }
        let mut space = [0; 16 << 10];
        match pipe.read(&mut space) {
            Ok(bytes @ 1..) => self.output.extend(&space[..bytes]),
            _ => self.pipe = None,
        }
        self.pipe.is_some()
    }
}
