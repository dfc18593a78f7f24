//! How much a router's process may use before it is stopped.

use std::time::Duration;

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
    /// How long a router may sleep before it answers. Time spent waiting for a core does not
    /// count, so a loaded machine gives the same verdict.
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
