//! The process that cleans up when routelab cannot, because it was killed.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::IntoRawFd;

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::wait::waitpid;
use nix::unistd::{ForkResult, Pid, dup2_stderr, dup2_stdin, dup2_stdout, fork, setsid};

use crate::{family, os, scratch};

/// While this lives, no router or child of a router can outlive the program.
///
/// It is a copy of this process, in a session of its own, that waits on a pipe. The pipe closes
/// however routelab ends; the warden then kills every process that bears routelab's mark, and
/// removes the scratch folders.
pub struct Warden {
    lifeline: PipeWriter,
    pid: Pid,
}

impl Warden {
    /// Prepares this process to start routers. Call it once, before any thread is started.
    pub fn start() -> io::Result<Self> {
        // Classic routers get descriptors 3 and 4, so these must never be in other use here.
        for _ in 0..2 {
            let _ = File::open("/dev/null")?.into_raw_fd();
        }
        if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
            let _ = setrlimit(Resource::RLIMIT_NOFILE, hard.min(1 << 20), hard);
        }
        os::adopt_orphans();

        let is_ours = family::is_ours();
        let (watched, lifeline) = io::pipe()?;
        // SAFETY: there is one thread, so the child may go on to do anything.
        match unsafe { fork() }? {
            ForkResult::Parent { child } => Ok(Self { lifeline, pid: child }),
            ForkResult::Child => {
                drop(lifeline);
                if !await_orderly_end(watched) {
                    family::kill_marked(is_ours);
                    scratch::remove_all();
                }
                // SAFETY: ends the copy without flushing buffers that belong to the original.
                unsafe { nix::libc::_exit(0) }
            }
        }
    }
}

fn await_orderly_end(mut watched: PipeReader) -> bool {
    // Out of reach of Ctrl-C, of a signal to routelab's group, and of `pkill routelab`.
    let _ = setsid();
    os::rename_self(c"router-warden");
    // Whoever reads routelab's output must not have to wait for the warden too.
    if let Ok(nothing) = File::options().read(true).write(true).open("/dev/null") {
        let _ = (dup2_stdin(&nothing), dup2_stdout(&nothing), dup2_stderr(&nothing));
    }
    watched.read_exact(&mut [0]).is_ok()
}

impl Drop for Warden {
    fn drop(&mut self) {
        if self.lifeline.write_all(b".").is_ok() {
            let _ = waitpid(self.pid, None);
        }
    }
}
