//! The resource usage of a process group.

use std::time::Duration;

/// The resources that a process group has used so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    /// Processor time.
    pub cpu: Duration,
    /// Time spent in the kernel's run queue: ready to run, but waiting for a free core.
    pub queued: Duration,
    /// Resident memory in bytes: the group's current total or one process's peak, whichever is larger.
    pub memory: u64,
    /// The size in bytes of the files that are open but have no name, such as deleted files.
    pub unnamed_files: u64,
    /// The number of threads in all the group's processes.
    pub threads: u32,
    /// Whether a process other than the group's leader is running or ready to run.
    pub child_is_busy: bool,
    /// Whether the group has a single thread, which is blocked in a `read` of its input.
    pub awaits_input: bool,
}
