//! Linux's calls that say where and how a thread is scheduled. A refusal only costs time.

use nix::libc;
use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use nix::unistd::Pid;

const THIS_THREAD: Pid = Pid::from_raw(0);

/// Some of the machine's cores; at least one.
#[derive(Clone, Copy)]
pub(super) struct Cores(CpuSet);

impl Cores {
    pub fn of_thread() -> Option<Self> {
        sched_getaffinity(THIS_THREAD).ok().map(Self)
    }

    /// The one that this thread is on now.
    pub fn present() -> Option<Self> {
        Self::single(sched_getcpu().ok()?)
    }

    pub fn count(&self) -> usize {
        self.numbers().count().max(1)
    }

    /// The one at this place among them.
    pub fn only(&self, place: usize) -> Option<Self> {
        Self::single(self.numbers().nth(place)?)
    }

    /// Keeps this thread and `others` to these cores.
    pub fn seat(&self, others: &[Pid]) {
        for &pid in others.iter().chain([&THIS_THREAD]) {
            let _ = sched_setaffinity(pid, &self.0);
        }
    }

    fn numbers(&self) -> impl Iterator<Item = usize> {
        (0..CpuSet::count()).filter(|&core| self.0.is_set(core) == Ok(true))
    }

    fn single(core: usize) -> Option<Self> {
        let mut set = CpuSet::new();
        set.set(core).ok().map(|()| Self(set))
    }
}

/// Whether this thread, when woken, lets the one that woke it finish first. Otherwise every
/// write to a pipe would switch processes.
pub(super) fn wait_for_turns(wait: bool) {
    let (from, to) = if wait {
        (libc::SCHED_OTHER, libc::SCHED_BATCH)
    } else {
        (libc::SCHED_BATCH, libc::SCHED_OTHER)
    };
    // SAFETY: all zeros is a valid `sched_param`, and the calls take it and plain numbers.
    unsafe {
        if libc::sched_getscheduler(0) == from {
            libc::sched_setscheduler(0, to, &std::mem::zeroed());
        }
    }
}
