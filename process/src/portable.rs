//! The plain stand-ins for `linux.rs` on other Unix systems. Routers are still killed by process
//! group and stopped by the wall clock.

use std::ffi::CStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::unistd::Pid;

use crate::Usage;

/// # Safety
///
/// `prepare` may only make system calls that are safe between fork and exec.
pub(super) unsafe fn launch(
    command: &mut Command,
    _inherits: bool,
    prepare: impl Fn() -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<Pid> {
    // SAFETY: the caller's promise.
    let child = unsafe { command.pre_exec(prepare) }.spawn()?;
    Ok(Pid::from_raw(child.id().cast_signed()))
}

pub(super) fn tie_to_parent(_parent: Pid, _mark: u64) -> io::Result<()> {
    Ok(())
}

pub(super) fn fix_address_space() {}

pub(super) fn close_on_exec_from(_first: u32) {}

pub(super) fn adopt_orphans() {}

pub(super) fn rename_self(_name: &CStr) {}

pub(super) fn marked_processes(_wanted: impl Fn(u64) -> bool) -> Vec<Pid> {
    Vec::new()
}

pub(super) fn peak_memory(_pid: Pid) -> u64 {
    0
}

pub(super) fn usages(groups: &[Pid]) -> Vec<Usage> {
    vec![Usage::default(); groups.len()]
}

pub(super) fn usage(_group: Pid, _input_fd: Option<i32>) -> Usage {
    Usage::default()
}

pub(super) fn wait_for_turns(_wait: bool) {}

/// No value of this exists: the system alone chooses cores.
#[derive(Clone, Copy)]
pub(super) enum Cores {}

impl Cores {
    pub fn of_thread() -> Option<Self> {
        None
    }

    pub fn present() -> Option<Self> {
        None
    }

    pub fn count(&self) -> usize {
        match *self {}
    }

    pub fn only(&self, _place: usize) -> Option<Self> {
        match *self {}
    }

    pub fn seat(&self, _others: &[Pid]) {
        match *self {}
    }
}
