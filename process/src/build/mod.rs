//! Runs a submission's build command under limits on time, memory, disk and output.

mod summary;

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

use crate::group_leader::GroupLeader;
use crate::limits::{POLL_INTERVAL, WALL_CLOCK_FACTOR};
use crate::os;
use crate::process_set::ProcessSet;
use crate::sandbox::Sandbox;
use crate::scratch::{self, Scratch};

const MAX_OUTPUT_BYTES: usize = 16 << 20;
const MAX_MEMORY_BYTES: u64 = 2 << 30;
/// The limit on the total size of the project's folder and the build's temporary folder.
pub(super) const MAX_DISK_BYTES: u64 = 1 << 30;

/// The reason why a build failed, with a summary of its output.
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

/// Runs the shell command `command` in `folder`, with `time_limit` of processor time. The outer
/// error is a failure of routelab or the system. The inner error is a failure of the submission.
pub fn build(
    command: &str,
    folder: &Path,
    sandbox: Option<&Sandbox>,
    time_limit: Duration,
) -> io::Result<Result<(), BuildFailure>> {
    let home = Scratch::new()?;
    let mut processes = ProcessSet::new();
    let (pipe, child_output) = io::pipe()?;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", command]).current_dir(folder).process_group(0);
    shell.stdin(Stdio::null()).stdout(child_output.try_clone()?).stderr(child_output);
    shell.env("TMPDIR", home.path());
    let (parent, tag) = (nix::unistd::getpid(), processes.tag());
    let prepare = move || {
        setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
        os::close_on_exec_from(3);
        os::tie_to_parent(parent, tag)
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
    let leader = GroupLeader::new(Pid::from_raw(child.id().cast_signed()));
    let mut running = RunningBuild { leader, pipe: Some(pipe), output: Vec::new() };
    processes.add(running.group(), sandbox);

    // Without a sandbox there is no disk limit, because the build may be running in its author's
    // own folder, which can have any size.
    let folders = if sandbox.is_some() { vec![folder, home.path()] } else { Vec::new() };
    let (cause, finished) = match running.supervise(time_limit, &folders) {
        BuildResult::Succeeded => return Ok(Ok(())),
        BuildResult::Failed(cause) => (cause, true),
        BuildResult::Stopped(cause) => (cause, false),
    };
    Ok(Err(BuildFailure {
        cause: format!("`{}` {cause}", routelab_text::excerpt(command, 200)),
        output: summary::summarise(&running.output, finished, folder, home.path()),
    }))
}

enum BuildResult {
    Succeeded,
    /// The build ended by itself, with an error.
    Failed(String),
    /// The build exceeded a limit.
    Stopped(String),
}

struct RunningBuild {
    leader: GroupLeader,
    /// The build's stdout and stderr, or `None` once every writer has closed the pipe.
    pipe: Option<PipeReader>,
    output: Vec<u8>,
}

impl RunningBuild {
    fn group(&self) -> Pid {
        self.leader.group()
    }

    /// Waits until the build ends or exceeds a limit. The disk limit applies to `folders`.
    fn supervise(&mut self, time_limit: Duration, folders: &[&Path]) -> BuildResult {
        let start = Instant::now();
        let (mut next_poll, mut queued) = (start + POLL_INTERVAL, Duration::ZERO);
        let mut last_queued = Duration::ZERO;
        let exceeds_disk_limit = |unnamed: u64| {
            let named: u64 =
                folders.iter().map(|folder| scratch::disk_usage(folder, MAX_DISK_BYTES)).sum();
            !folders.is_empty() && named + unnamed > MAX_DISK_BYTES
        };
        let disk_limit = format!("wrote more than {} MiB, the disk limit", MAX_DISK_BYTES >> 20);
        let status = loop {
            self.read(POLL_INTERVAL);
            if self.output.len() > MAX_OUTPUT_BYTES {
                let limit = MAX_OUTPUT_BYTES >> 20;
                return BuildResult::Stopped(format!(
                    "printed more than {limit} MiB, the output limit"
                ));
            }
            if let Some(status) = self.leader.status() {
                break status;
            }
            if Instant::now() < next_poll {
                continue;
            }
            let usage = os::usage(self.group(), None);
            // The kernel's total drops whenever a compiler process exits, so add up the increases.
            queued += usage.queued.saturating_sub(last_queued);
            last_queued = usage.queued;
            let (elapsed, idle_time) = (start.elapsed(), time_limit.saturating_mul(2));
            if usage.memory > MAX_MEMORY_BYTES {
                let limit = MAX_MEMORY_BYTES >> 20;
                return BuildResult::Stopped(format!(
                    "used more than {limit} MiB, the memory limit"
                ));
            } else if exceeds_disk_limit(usage.unnamed_files) {
                return BuildResult::Stopped(disk_limit);
            } else if usage.cpu > time_limit
                || elapsed.saturating_sub(queued) > idle_time
                || elapsed / WALL_CLOCK_FACTOR > idle_time
            {
                return BuildResult::Stopped(format!(
                    "took more than {time_limit:?}, the time limit"
                ));
            }
            next_poll = Instant::now() + 2 * POLL_INTERVAL;
        };
        self.leader.kill_group();
        while self.output.len() <= MAX_OUTPUT_BYTES && self.read(Duration::ZERO) {}
        match (status.code(), status.signal()) {
            _ if exceeds_disk_limit(0) => BuildResult::Stopped(disk_limit),
            (Some(0), _) => BuildResult::Succeeded,
            (Some(code), _) => BuildResult::Failed(format!("failed with exit code {code}")),
            (_, signal) => {
                BuildResult::Failed(format!("was killed by signal {}", signal.unwrap_or(0)))
            }
        }
    }

    /// Waits up to `timeout` for output, and stores the output. Returns false if there was none.
    fn read(&mut self, timeout: Duration) -> bool {
        let Some(pipe) = &mut self.pipe else {
            std::thread::sleep(timeout.min(Duration::from_millis(1)));
            return false;
        };
        let timeout = PollTimeout::try_from(timeout).unwrap_or(PollTimeout::MAX);
        if poll(&mut [PollFd::new(pipe.as_fd(), PollFlags::POLLIN)], timeout) != Ok(1) {
            return false;
        }
        let mut buffer = [0; 16 << 10];
        match pipe.read(&mut buffer) {
            Ok(bytes @ 1..) => self.output.extend(&buffer[..bytes]),
            _ => self.pipe = None,
        }
        self.pipe.is_some()
    }
}
