//! A child of this process that leads a process group. The whole group ends when it is dropped.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use nix::errno::Errno;
use nix::libc;
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::waitpid;
use nix::unistd::Pid;

use crate::family::kill_group;

pub(super) struct Leader {
    pid: Pid,
    /// Once this is known, the number may be a stranger's.
    status: Option<ExitStatus>,
}

impl Leader {
    pub fn new(pid: Pid) -> Self {
        Self { pid, status: None }
    }

    pub fn group(&self) -> Pid {
        self.pid
    }

    /// How it ended; none while it lives.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.wait(libc::WNOHANG)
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

impl Drop for Leader {
    fn drop(&mut self) {
        kill_group(self.pid);
        // It may have left its group.
        if self.status.is_none() {
            let _ = kill(self.pid, Signal::SIGKILL);
        }
        self.wait(0);
        // The group's orphans have become our children.
        while waitpid(Pid::from_raw(-self.pid.as_raw()), None).is_ok() {}
    }
}
