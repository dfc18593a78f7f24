//! A child process that leads its own process group.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use nix::errno::Errno;
use nix::libc;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::waitpid;
use nix::unistd::Pid;

/// The leader of a process group. Dropping it kills the whole group and reaps its processes.
pub(super) struct GroupLeader {
    pid: Pid,
    /// The exit status, once the leader has been reaped. The kernel may then reuse `pid`.
    status: Option<ExitStatus>,
}

impl GroupLeader {
    pub fn new(pid: Pid) -> Self {
        Self { pid, status: None }
    }

    pub fn group(&self) -> Pid {
        self.pid
    }

    /// The exit status, or `None` if the leader is still running. Does not block.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.wait(libc::WNOHANG)
    }

    pub fn kill_group(&self) {
        let _ = killpg(self.pid, Signal::SIGKILL);
    }

    fn wait(&mut self, flags: libc::c_int) -> Option<ExitStatus> {
        while self.status.is_none() {
            let mut status = 0;
            // SAFETY: the call writes one number, to `status`.
            match Errno::result(unsafe { libc::waitpid(self.pid.as_raw(), &mut status, flags) }) {
                Err(Errno::EINTR) => {}
                Ok(0) | Err(_) => break,
                Ok(_) => self.status = Some(ExitStatus::from_raw(status)),
            }
        }
        self.status
    }
}

impl Drop for GroupLeader {
    fn drop(&mut self) {
        self.kill_group();
        // The leader itself may have moved to another group.
        if self.status.is_none() {
            let _ = kill(self.pid, Signal::SIGKILL);
        }
        self.wait(0);
        // Reap the group's orphans, which have become children of this process.
        while waitpid(Pid::from_raw(-self.pid.as_raw()), None).is_ok() {}
    }
}
