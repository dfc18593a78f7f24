//! The watchdog: a process that cleans up after routelab if routelab is killed.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::IntoRawFd;

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::wait::waitpid;
use nix::unistd::{ForkResult, Pid, dup2_stderr, dup2_stdin, dup2_stdout, fork, setsid};

use crate::{os, scratch, tag};

/// A handle to the watchdog process. While the handle exists, no router or descendant of a router
/// can outlive routelab.
///
/// The watchdog is a fork of routelab that runs in its own session and waits on a pipe. Dropping
/// the handle writes one byte to the pipe. If the pipe closes without that byte, routelab was
/// killed. The watchdog then kills every process that has one of routelab's tags, and removes the
/// scratch folders.
pub struct Warden {
    pipe_writer: PipeWriter,
    pid: Pid,
}

impl Warden {
    /// Prepares this process to start routers. Call it once, before any thread is started.
    pub fn start() -> io::Result<Self> {
        // Reserve descriptors 3 and 4. `FdLayout::ExtraFds` overwrites them in a new child, so they
        // must not be used for anything else.
        for _ in 0..2 {
            let _ = File::open("/dev/null")?.into_raw_fd();
        }
        if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
            let _ = setrlimit(Resource::RLIMIT_NOFILE, hard.min(1 << 20), hard);
        }
        os::become_subreaper();

        let is_ours = tag::is_ours();
        let (pipe_reader, pipe_writer) = io::pipe()?;
        // SAFETY: the process has a single thread, so the child may call any function.
        match unsafe { fork() }? {
            ForkResult::Parent { child } => Ok(Self { pipe_writer, pid: child }),
            ForkResult::Child => {
                drop(pipe_writer);
                if !wait_for_clean_exit(pipe_reader) {
                    tag::kill_tagged(is_ours);
                    scratch::remove_all();
                }
                // SAFETY: `_exit` ends the child without flushing the buffers that it shares with
                // the parent.
                unsafe { nix::libc::_exit(0) }
            }
        }
    }
}

/// Runs in the watchdog until routelab ends. Returns false if routelab was killed.
fn wait_for_clean_exit(mut pipe_reader: PipeReader) -> bool {
    // A new session and a new name protect the watchdog from Ctrl-C, from a signal to routelab's
    // process group, and from `pkill routelab`.
    let _ = setsid();
    os::rename_self(c"router-warden");
    // Release routelab's output pipes, so that their reader does not wait for the watchdog too.
    if let Ok(null_device) = File::options().read(true).write(true).open("/dev/null") {
        let _ = (dup2_stdin(&null_device), dup2_stdout(&null_device), dup2_stderr(&null_device));
    }
    pipe_reader.read_exact(&mut [0]).is_ok()
}

impl Drop for Warden {
    fn drop(&mut self) {
        if self.pipe_writer.write_all(b".").is_ok() {
            let _ = waitpid(self.pid, None);
        }
    }
}
