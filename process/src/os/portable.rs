//! The fallbacks for Unix systems other than Linux. On those systems, routers are still killed by
//! process group, and time limits are enforced by the wall clock.

use std::ffi::CStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::unistd::Pid;

use super::usage::Usage;

/// Starts `command`, and runs `prepare` in the child before exec.
///
/// # Safety
///
/// `prepare` may only make system calls that are safe between fork and exec.
pub(crate) unsafe fn launch(
    command: &mut Command,
    _inherit_environment: bool,
    prepare: impl Fn() -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<Pid> {
    // SAFETY: the caller guarantees that `prepare` is safe between fork and exec.
    let child = unsafe { command.pre_exec(prepare) }.spawn()?;
    Ok(Pid::from_raw(child.id().cast_signed()))
}

pub(crate) fn tie_to_parent(_parent: Pid, _tag: u64) -> io::Result<()> {
    Ok(())
}

pub(crate) fn disable_address_randomisation() {}

pub(crate) fn close_on_exec_from(_first: u32) {}

pub(crate) fn become_subreaper() {}

pub(crate) fn rename_self(_name: &CStr) {}

pub(crate) fn tagged_processes(_wanted: impl Fn(u64) -> bool) -> Vec<Pid> {
    Vec::new()
}

pub(crate) fn peak_memory(_pid: Pid) -> u64 {
    0
}

pub(crate) fn usages(groups: &[Pid]) -> Vec<Usage> {
    vec![Usage::default(); groups.len()]
}

pub(crate) fn usage(_group: Pid, _input_fd: Option<i32>) -> Usage {
    Usage::default()
}

pub(crate) fn set_batch_scheduling(_enabled: bool) {}

/// A type with no values: on these systems routelab does not choose cores.
#[derive(Clone, Copy)]
pub(crate) enum CoreSet {}

impl CoreSet {
    pub fn of_thread() -> Option<Self> {
        None
    }

    pub fn current_core() -> Option<Self> {
        None
    }

    pub fn count(&self) -> usize {
        match *self {}
    }

    pub fn nth(&self, _index: usize) -> Option<Self> {
        match *self {}
    }

    pub fn apply(&self, _others: &[Pid]) {
        match *self {}
    }
}
