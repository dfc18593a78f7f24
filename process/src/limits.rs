//! The resource limits on router processes, and the faults for exceeding them.

use std::time::Duration;

use routelab_protocol::fault::{FailureKind, Fault};

/// How often the resource usage of a slow process is sampled.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Time spent waiting for a free core does not count against a limit on idle time. However, the
/// wall-clock time may never exceed that limit multiplied by this factor.
pub(super) const WALL_CLOCK_FACTOR: u32 = 30;
/// The number of bytes that a sandboxed router may write in its own folder.
pub(super) const ROUTER_DISK_BYTES: u64 = 64 << 20;

pub(super) fn disk_fault() -> Fault {
    let cause = format!("wrote more than {} MiB to files, the disk limit", ROUTER_DISK_BYTES >> 20);
    Fault::new(FailureKind::OutputLimit, cause)
}

pub(super) fn memory_fault(limits: &ProcessLimits) -> Fault {
    let cause = format!("used more than {} MiB, the memory limit", limits.memory >> 20);
    Fault::new(FailureKind::MemoryLimit, cause)
}

/// The limits on the router processes of one run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProcessLimits {
    /// Processor time for one router's answer to one step.
    pub step_time: Duration,
    /// Processor time for all routers together over a whole run.
    pub run_time: Option<Duration>,
    /// Resident memory of one router and its children, in bytes.
    pub memory: u64,
    /// The size of one router's answer to one step, in bytes.
    pub answer_bytes: usize,
}

impl ProcessLimits {
    /// How long a router may sleep before it answers. Time spent waiting for a core does not count,
    /// so that the verdict is the same on a busy machine.
    pub(crate) fn idle_time(&self) -> Duration {
        self.step_time.saturating_mul(2)
    }
}

impl Default for ProcessLimits {
    fn default() -> Self {
        Self {
            step_time: Duration::from_secs(5),
            run_time: None,
            memory: 2 << 30,
            answer_bytes: 16 << 20,
        }
    }
}

/// The pause after a check of all routers is at least this many times as long as the check, so
/// that such checks take about 5% of a run at most.
pub(crate) const CHECK_SPACING: u32 = 20;
