//! One running router and its three pipes.
//!
//! Nothing here blocks on a single pipe. While an answer is awaited, input is written as room
//! appears and debugging text is drained, so no amount of either can cause a deadlock.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::Signal;
use nix::unistd::Pid;
use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::wire::classic::FRAME_BYTES;

use crate::family::ProcessSet;
use crate::leader::Leader;
use crate::limits::ProcessLimits;
use crate::program::Program;
use crate::scratch::{self, Scratch};
use crate::spawn::{FdLayout, Spawned, StartError, spawn};
use crate::tail::Tail;
use crate::watch::{TICK, Watch, memory_fault};
use crate::{ROUTER_DISK_BYTES, disk_fault, os};

/// How long a router that has closed its output gets to show how it exits.
const DEATH_PATIENCE: Duration = Duration::from_secs(2);
const PEAK_INTERVAL: Duration = Duration::from_millis(50);
const FIRST_BUFFER_BYTES: usize = 8 << 10;
/// As much as a pipe holds.
const PIPE_BYTES: usize = 64 << 10;

pub struct Process {
    leader: Leader,
    plumbing: FdLayout,
    /// None once closed, by either side.
    input: Option<File>,
    output: Option<File>,
    debug: Option<File>,
    /// `unsent[sent..]` has yet to be written.
    unsent: Vec<u8>,
    sent: usize,
    /// `buffer[unread]` has been received and not consumed.
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    tail: Tail,
    /// The folder of a contained router.
    home: Option<Scratch>,
    peak_seen: Instant,
}

impl Process {
    pub fn start(
        program: &Program,
        plumbing: FdLayout,
        traced: bool,
        family: &mut ProcessSet,
    ) -> Result<Self, StartError> {
        let Spawned { leader, input, output, debug, home } =
            spawn(program, plumbing, traced, family.mark())?;
        let process = Self {
            leader,
            plumbing,
            input: Some(input),
            output: Some(output),
            debug: Some(debug),
            unsent: Vec::new(),
            sent: 0,
            buffer: vec![0; FIRST_BUFFER_BYTES],
            unread: 0..0,
            tail: Tail::new(traced),
            home,
            peak_seen: Instant::now(),
        };
        family.adopt(process.group(), program.sandbox.as_deref());
        Ok(process)
    }

    /// Queues what `write` appends, and writes as much as the pipe takes now.
    pub fn send<T>(&mut self, write: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let result = write(&mut self.unsent);
        self.flush();
        result
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// What the router has written that is not yet consumed.
    pub fn received(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    pub fn consume(&mut self, bytes: usize) {
        self.unread.start += bytes;
    }

    /// Waits until there is more in [`received`](Self::received), or the router is at fault.
    pub fn receive(&mut self, watch: &mut Watch) -> Result<(), Fault> {
        loop {
            if watch.is_due() {
                if let Some(status) = self.leader.status() {
                    // Its children may hold the pipe open, so no end of file need come.
                    return if self.read_output() {
                        Ok(())
                    } else {
                        Err(self.describe_exit(status))
                    };
                }
                let idle_input = self.unsent.is_empty().then(|| self.plumbing.input_fd());
                watch.check(self.group(), idle_input, self.tail.total())?;
            }
            if self.read_output() {
                return Ok(());
            }
            if self.output.is_none() {
                return Err(self.await_death());
            }
            self.serve_pipes(TICK);
        }
    }

    /// Lets the router run until it has closed its output, or said a pipeful more, or time is up.
    pub fn linger(&mut self, deadline: Instant) {
        loop {
            while self.unread.len() < PIPE_BYTES && self.read_output() {}
            let left = deadline.saturating_duration_since(Instant::now());
            if self.output.is_none() || self.unread.len() >= PIPE_BYTES || left.is_zero() {
                return;
            }
            if !self.serve_pipes(left.min(TICK)) && self.leader.status().is_some() {
                return;
            }
        }
    }

    /// The debugging text since this was last asked, if the run is traced.
    pub fn take_output(&mut self) -> String {
        if self.tail.is_traced() {
            self.drain_debug();
        }
        self.tail.take_fresh()
    }

    /// The last lines of debugging text.
    pub fn last_output(&mut self) -> String {
        self.drain_debug();
        let lines = self.tail.last_lines();
        // The folder's name differs in every run, and a report must not.
        match &self.home {
            Some(home) => lines.replace(&*home.path().to_string_lossy(), "."),
            None => lines,
        }
    }

    /// Kills the router in the middle of a run.
    pub fn kill(self, family: &mut ProcessSet) {
        family.forget(self.group());
    }

    /// Fails if the router has ever held too much memory. Unless `surely`, it is not looked at again
    /// sooner than it could have taken much more.
    pub fn check_peak(&mut self, limits: &ProcessLimits, surely: bool) -> Result<(), Fault> {
        if !surely && self.peak_seen.elapsed() < PEAK_INTERVAL {
            return Ok(());
        }
        self.peak_seen = Instant::now();
        if os::peak_memory(self.group()) > limits.memory {
            Err(memory_fault(limits))
        } else {
            Ok(())
        }
    }

    /// The size of a contained router's files, counted no further than the limit.
    pub(super) fn disk_use(&self) -> Option<u64> {
        self.home.as_ref().map(|home| scratch::disk_use(home.path(), ROUTER_DISK_BYTES))
    }

    pub(super) fn group(&self) -> Pid {
        self.leader.group()
    }

    /// Waits until any pipe is ready, and serves input and debugging text. False if none was ready.
    fn serve_pipes(&mut self, patience: Duration) -> bool {
        let input = self.input.as_ref().filter(|_| !self.unsent.is_empty());
        let wanted = [
            (self.debug.as_ref(), PollFlags::POLLIN),
            (self.output.as_ref(), PollFlags::POLLIN),
            (input, PollFlags::POLLOUT),
        ];
        let mut pipes: Vec<_> = wanted
            .iter()
            .filter_map(|&(pipe, flags)| Some(PollFd::new(pipe?.as_fd(), flags)))
            .collect();
        let timeout = PollTimeout::try_from(patience.max(Duration::from_millis(1)))
            .unwrap_or(PollTimeout::MAX);
        let ready = poll(&mut pipes, timeout).is_ok_and(|ready| ready > 0);
        if self.debug.is_some() && pipes.first().and_then(PollFd::any) == Some(true) {
            self.read_debug();
        }
        self.flush();
        ready
    }

    fn flush(&mut self) {
        // A pipe takes up to PIPE_BUF bytes whole or not at all, so a classic router, which reads a
        // frame with one call, never finds half of one.
        let portion = match self.plumbing {
            FdLayout::Classic(_) => FRAME_BYTES * (nix::libc::PIPE_BUF / FRAME_BYTES).max(1),
            FdLayout::Stdio => usize::MAX,
        };
        while let Some(input) = &mut self.input
            && self.sent < self.unsent.len()
        {
            let rest = &self.unsent[self.sent..];
            match input.write(&rest[..rest.len().min(portion)]) {
                Ok(written) => self.sent += written,
                Err(error) if is_passing(&error) => return,
                // It has stopped reading. Its output will tell whether it has died.
                Err(_) => self.input = None,
            }
        }
        self.unsent.clear();
        self.sent = 0;
    }

    /// Reads what is there now; false if nothing was.
    fn read_output(&mut self) -> bool {
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        if self.unread.end > self.buffer.len() / 2 {
            self.buffer.resize(self.buffer.len() * 2, 0);
        }
        let bytes = read_ready(&mut self.output, &mut self.buffer[self.unread.end..]);
        self.unread.end += bytes;
        bytes > 0
    }

    fn read_debug(&mut self) -> usize {
        self.tail.fill(|space| read_ready(&mut self.debug, space))
    }

    /// Takes all that was written until now, but does not keep up with a router that goes on writing.
    fn drain_debug(&mut self) {
        let mut drained = 0;
        while drained < 2 * PIPE_BYTES {
            match self.read_debug() {
                0 => break,
                bytes => drained += bytes,
            }
        }
    }

    fn await_death(&mut self) -> Fault {
        let deadline = Instant::now() + DEATH_PATIENCE;
        while Instant::now() < deadline {
            if let Some(status) = self.leader.status() {
                return self.describe_exit(status);
            }
            self.serve_pipes(Duration::from_millis(1));
        }
        Fault::new(FailureKind::BrokeWire, "closed the pipe that its answers go to")
    }

    fn describe_exit(&mut self, status: ExitStatus) -> Fault {
        if self.home.is_some() && status.signal() == Some(Signal::SIGXFSZ as i32) {
            return disk_fault();
        }
        let fault = Fault::new(FailureKind::Crashed, cause_of_exit(status));
        if status.signal().is_some()
            && matches!(self.plumbing, FdLayout::Classic(_))
            && !self.tail.is_traced()
        {
            return fault
                .help("a crash loses what printf still held back; fflush(stdout) keeps it");
        }
        fault
    }
}

/// Reads without waiting, and closes the pipe at its end.
fn read_ready(pipe: &mut Option<File>, space: &mut [u8]) -> usize {
    match pipe.as_mut().map(|pipe| pipe.read(space)) {
        Some(Ok(bytes @ 1..)) => return bytes,
        Some(Err(error)) if is_passing(&error) => {}
        _ => *pipe = None,
    }
    0
}

fn is_passing(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

pub(super) fn cause_of_exit(status: ExitStatus) -> String {
    let name = |signal: i32| {
        Signal::try_from(signal).map_or(format!("signal {signal}"), |it| it.to_string())
    };
    match (status.signal(), status.code().unwrap_or_default()) {
        (Some(signal), _) => format!("crashed with {}{}", name(signal), meaning(signal)),
        (None, code @ 129..=159) => {
            format!("exited with code {code}, which a shell gives for {}", name(code - 128))
        }
        (None, code) => format!("exited with code {code} before the run was over"),
    }
}

fn meaning(signal: i32) -> &'static str {
    match Signal::try_from(signal) {
        Ok(Signal::SIGSEGV) => " (segmentation fault: a bad pointer or index)",
        Ok(Signal::SIGABRT) => {
            " (abort: a failed assertion, an uncaught exception or a damaged heap)"
        }
        Ok(Signal::SIGFPE) => " (division by zero)",
        _ => "",
    }
}
