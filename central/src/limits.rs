//! The limits on one run.

use routelab_process::ProcessLimits;
use routelab_scenario::Scenario;

/// What the routers of a run may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// Time and memory, for routers that are processes.
    pub process: ProcessLimits,
    /// The total size of the messages in flight, in bytes. The limit is raised for a large network.
    pub in_flight_bytes: u64,
}

impl Limits {
    /// The most rows in one routing table.
    pub(crate) const ROUTES: usize = 100_000;

    /// The limit on bytes in flight for `scenario`. When a network starts, an update from every
    /// router may be crossing every link at once.
    pub(crate) fn in_flight_bytes_in(&self, scenario: &Scenario) -> u64 {
        const UPDATE_BYTES: u64 = 256;
        const MAX_BYTES: u64 = 4 << 30;
        let ends: usize = scenario.links.iter().map(|link| link.ends.len()).sum();
        let at_start = UPDATE_BYTES * scenario.routers.len() as u64 * ends as u64;
        self.in_flight_bytes.max(at_start.min(MAX_BYTES))
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { process: ProcessLimits::default(), in_flight_bytes: 512 << 20 }
    }
}
