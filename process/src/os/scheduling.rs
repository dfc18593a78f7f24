//! Linux's system calls for CPU affinity and scheduling policy. Their errors are ignored, because a
//! failure only makes a run slower.

use nix::libc;
use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use nix::unistd::Pid;

const THIS_THREAD: Pid = Pid::from_raw(0);

/// A non-empty set of processor cores.
#[derive(Clone, Copy)]
pub(crate) struct CoreSet(CpuSet);

impl CoreSet {
    /// The cores on which the current thread may run.
    pub fn of_thread() -> Option<Self> {
        sched_getaffinity(THIS_THREAD).ok().map(Self)
    }

    /// The core on which the current thread is running now.
    pub fn current_core() -> Option<Self> {
        Self::single(sched_getcpu().ok()?)
    }

    pub fn count(&self) -> usize {
        self.numbers().count().max(1)
    }

    /// The core at position `index` in this set.
    pub fn nth(&self, index: usize) -> Option<Self> {
        Self::single(self.numbers().nth(index)?)
    }

    /// Restricts the current thread and the processes `others` to these cores.
    pub fn apply(&self, others: &[Pid]) {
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

/// Switches the current thread to or from the `SCHED_BATCH` policy. A batch thread that is woken
/// does not pre-empt the thread that woke it. Without this, every write to a pipe would cause a
/// context switch.
pub(crate) fn set_batch_scheduling(enabled: bool) {
    let (from, to) = if enabled {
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
