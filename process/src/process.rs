//! One running router and its three pipes: input, output and debugging text.
//!
//! No operation blocks on a single pipe. While routelab waits for an answer, it also writes pending
//! input and reads debugging text. A full pipe therefore cannot cause a deadlock.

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

use crate::answer_monitor::AnswerMonitor;
use crate::group_leader::GroupLeader;
use crate::limits::{POLL_INTERVAL, ProcessLimits, disk_fault, memory_fault};
use crate::output_tail::OutputTail;
use crate::process_set::ProcessSet;
use crate::program::Program;
use crate::scratch::Scratch;
use crate::spawn::{FdLayout, Spawned, StartError, spawn};
use crate::{exit_status, os};

/// How long to wait for the exit status of a router that has closed its output.
const EXIT_TIMEOUT: Duration = Duration::from_secs(2);
const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(50);
const INITIAL_BUFFER_BYTES: usize = 8 << 10;
/// The default capacity of a pipe on Linux.
const PIPE_BYTES: usize = 64 << 10;

/// A running router. Dropping it kills the router's process group.
pub struct Process {
    leader: GroupLeader,
    layout: FdLayout,
    /// Each pipe becomes `None` when either side closes it.
    input: Option<File>,
    output: Option<File>,
    debug: Option<File>,
    /// `unsent[sent..]` has yet to be written.
    unsent: Vec<u8>,
    sent: usize,
    /// `buffer[unread]` has been received and not consumed.
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    tail: OutputTail,
    /// The private folder of a sandboxed router.
    home: Option<Scratch>,
    last_memory_check: Instant,
}

impl Process {
    /// Starts `program` and adds it to `processes`. If `traced` is set, the debugging text is
    /// available step by step from [`take_output`](Self::take_output).
    pub fn start(
        program: &Program,
        layout: FdLayout,
        traced: bool,
        processes: &mut ProcessSet,
    ) -> Result<Self, StartError> {
        let Spawned { leader, input, output, debug, home } =
            spawn(program, layout, traced, processes.tag())?;
        let process = Self {
            leader,
            layout,
            input: Some(input),
            output: Some(output),
            debug: Some(debug),
            unsent: Vec::new(),
            sent: 0,
            buffer: vec![0; INITIAL_BUFFER_BYTES],
            unread: 0..0,
            tail: OutputTail::new(traced),
            home,
            last_memory_check: Instant::now(),
        };
        processes.add(process.group(), program.sandbox.as_deref());
        if let Some(home) = &process.home {
            processes.set_home(process.group(), home.path());
        }
        Ok(process)
    }

    /// Calls `write` to append bytes to the pending input, and then writes as much of that input as
    /// fits in the pipe.
    pub fn send<T>(&mut self, write: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let result = write(&mut self.unsent);
        self.flush();
        result
    }

    /// Closes the input pipe, so that the router reads end of file.
    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// The router's output that has been read but not yet consumed.
    pub fn received(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// Discards the first `bytes` bytes of [`received`](Self::received).
    pub fn consume(&mut self, bytes: usize) {
        self.unread.start += bytes;
    }

    /// Waits until [`received`](Self::received) has grown. Fails if the router exits or exceeds a
    /// limit first.
    pub fn receive(&mut self, monitor: &mut AnswerMonitor) -> Result<(), Fault> {
        loop {
            if monitor.is_due() {
                if let Some(status) = self.leader.status() {
                    // The router's children may keep the pipe open, so end of file may never come.
                    return if self.read_output() { Ok(()) } else { Err(self.exit_fault(status)) };
                }
                let idle_input = self.unsent.is_empty().then(|| self.layout.input_fd());
                monitor.check(self.group(), idle_input, self.tail.total())?;
            }
            if self.read_output() {
                return Ok(());
            }
            if self.output.is_none() {
                return Err(self.wait_for_exit());
            }
            self.poll_pipes(POLL_INTERVAL);
        }
    }

    /// Waits until the router closes its output or exits, 64 KiB of output are unread, or
    /// `deadline` passes.
    pub fn wait_for_output_close(&mut self, deadline: Instant) {
        loop {
            while self.unread.len() < PIPE_BYTES && self.read_output() {}
            let remaining = deadline.saturating_duration_since(Instant::now());
            if self.output.is_none() || self.unread.len() >= PIPE_BYTES || remaining.is_zero() {
                return;
            }
            if !self.poll_pipes(remaining.min(POLL_INTERVAL)) && self.leader.status().is_some() {
                return;
            }
        }
    }

    /// The debugging text printed since the previous call. Empty unless the run is traced.
    pub fn take_output(&mut self) -> String {
        if self.tail.is_traced() {
            self.drain_debug();
        }
        self.tail.take_new_text()
    }

    /// The last lines of debugging text.
    pub fn last_output(&mut self) -> String {
        self.drain_debug();
        let lines = self.tail.last_lines();
        // Hide the folder's random name, so that reports are reproducible.
        match &self.home {
            Some(home) => lines.replace(&*home.path().to_string_lossy(), "."),
            None => lines,
        }
    }

    /// Kills the router in the middle of a run.
    pub fn kill(self, processes: &mut ProcessSet) {
        processes.remove(self.group());
    }

    /// Fails if the router's peak memory exceeds the limit. Unless `force` is set, the check is
    /// skipped when the previous check was very recent.
    pub fn check_peak_memory(&mut self, limits: &ProcessLimits, force: bool) -> Result<(), Fault> {
        if !force && self.last_memory_check.elapsed() < MEMORY_CHECK_INTERVAL {
            return Ok(());
        }
        self.last_memory_check = Instant::now();
        if os::peak_memory(self.group()) > limits.memory {
            Err(memory_fault(limits))
        } else {
            Ok(())
        }
    }

    pub(super) fn group(&self) -> Pid {
        self.leader.group()
    }

    /// Waits until a pipe is ready, then writes pending input and reads debugging text. Returns
    /// false if no pipe became ready within `timeout`.
    fn poll_pipes(&mut self, timeout: Duration) -> bool {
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
        let timeout = PollTimeout::try_from(timeout.max(Duration::from_millis(1)))
            .unwrap_or(PollTimeout::MAX);
        let ready = poll(&mut pipes, timeout).is_ok_and(|ready| ready > 0);
        if self.debug.is_some() && pipes.first().and_then(PollFd::any) == Some(true) {
            self.read_debug();
        }
        self.flush();
        ready
    }

    fn flush(&mut self) {
        // A write of at most PIPE_BUF bytes is atomic. A router that reads each fixed-size frame
        // with a single `read` therefore never gets half of a frame.
        let max_write_bytes = match self.layout {
            FdLayout::ExtraFds { frame_bytes, .. } => {
                frame_bytes * (nix::libc::PIPE_BUF / frame_bytes).max(1)
            }
            FdLayout::Stdio => usize::MAX,
        };
        while let Some(input) = &mut self.input
            && self.sent < self.unsent.len()
        {
            let rest = &self.unsent[self.sent..];
            match input.write(&rest[..rest.len().min(max_write_bytes)]) {
                Ok(written) => self.sent += written,
                Err(error) if is_transient(&error) => return,
                // The router has closed its input. Reading its output will show whether it died.
                Err(_) => self.input = None,
            }
        }
        self.unsent.clear();
        self.sent = 0;
    }

    /// Reads the available output without blocking. Returns false if there was none.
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
        self.tail.fill(|buffer| read_ready(&mut self.debug, buffer))
    }

    /// Reads the debugging text written so far. The amount is bounded, because the router may keep
    /// writing.
    fn drain_debug(&mut self) {
        let mut drained = 0;
        while drained < 2 * PIPE_BYTES {
            match self.read_debug() {
                0 => break,
                bytes => drained += bytes,
            }
        }
    }

    fn wait_for_exit(&mut self) -> Fault {
        let deadline = Instant::now() + EXIT_TIMEOUT;
        while Instant::now() < deadline {
            if let Some(status) = self.leader.status() {
                return self.exit_fault(status);
            }
            self.poll_pipes(Duration::from_millis(1));
        }
        Fault::new(FailureKind::BrokeWire, "closed the pipe that its answers go to")
    }

    fn exit_fault(&mut self, status: ExitStatus) -> Fault {
        if self.home.is_some() && status.signal() == Some(Signal::SIGXFSZ as i32) {
            return disk_fault();
        }
        let fault = Fault::new(FailureKind::Crashed, exit_status::describe(status));
        if status.signal().is_some()
            && matches!(self.layout, FdLayout::ExtraFds { .. })
            && !self.tail.is_traced()
        {
            return fault.help(
                "a crash loses the text that printf has buffered; call fflush(stdout) to keep it",
            );
        }
        fault
    }
}

/// Reads from `pipe` without blocking, and closes `pipe` at end of file.
fn read_ready(pipe: &mut Option<File>, buffer: &mut [u8]) -> usize {
    match pipe.as_mut().map(|pipe| pipe.read(buffer)) {
        Some(Ok(bytes @ 1..)) => return bytes,
        Some(Err(error)) if is_transient(&error) => {}
        _ => *pipe = None,
    }
    0
}

fn is_transient(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
