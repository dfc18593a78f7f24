//! What a router may use before it is stopped.

use std::time::Duration;

use crate::Scenario;

/// The limits on the routers of one run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// Processor time for one router's answer to one step.
    pub step_time: Duration,
    /// Processor time for all routers together over a whole run.
    pub run_time: Option<Duration>,
    /// Resident memory of one router and its children, in bytes.
    pub memory: u64,
    /// The size of one router's answer to one step, in bytes.
    pub answer_bytes: usize,
    /// The size of all messages that are on their way, in bytes. A large network is given more.
    pub in_flight_bytes: u64,
}

impl Limits {
    /// The most rows in one routing table.
    pub(crate) const ROUTES: usize = 100_000;

    /// When a network starts, news of every router may be crossing every link at once.
    pub(crate) fn in_flight_bytes_in(&self, scenario: &Scenario) -> u64 {
        const NEWS_BYTES: u64 = 256;
        const MOST: u64 = 4 << 30;
        let ends: usize = scenario.links.iter().map(|link| link.ends.len()).sum();
        let at_start = NEWS_BYTES * scenario.routers.len() as u64 * ends as u64;
        self.in_flight_bytes.max(at_start.min(MOST))
    }

    /// How long a router may take that is not using the processor. Time spent queueing for a core
    /// does not count, so a loaded machine gives the same verdict.
    pub(crate) fn idle_time(&self) -> Duration {
        self.step_time.saturating_mul(2)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            step_time: Duration::from_secs(5),
            run_time: None,
            memory: 2 << 30,
            answer_bytes: 16 << 20,
            in_flight_bytes: 512 << 20,
        }
    }
}
