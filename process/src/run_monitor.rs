//! Enforces the limits that cannot be checked during a single answer. These are the time of the
//! whole run, and the memory and disk use of routers that answer quickly or that work between
//! steps.

use std::time::{Duration, Instant};

use routelab_protocol::fault::{FailureKind, Fault};

use crate::limits::{CHECK_SPACING, POLL_INTERVAL, ProcessLimits, WALL_CLOCK_FACTOR};
use crate::os;
use crate::process::Process;
use crate::process_set::ProcessSet;

/// The limit on the time spent waiting for answers, as a multiple of the limit on processor time.
const WAIT_FACTOR: u32 = 2;

/// Periodically checks the resource usage of all the routers of a run.
pub struct RunMonitor {
    next_check: Instant,
    /// The time spent waiting for answers.
    waited: Duration,
}

impl Default for RunMonitor {
    fn default() -> Self {
        Self::new()
    }
}

impl RunMonitor {
    /// Starts monitoring a run.
    pub fn new() -> Self {
        Self { next_check: Instant::now() + 2 * POLL_INTERVAL, waited: Duration::ZERO }
    }

    /// Records a wait for an answer that lasted from `since` until now. Returns whether a
    /// [`check`](Self::check) is due.
    pub fn record_wait(&mut self, since: Instant) -> bool {
        let now = Instant::now();
        self.waited += now - since;
        now >= self.next_check
    }

    /// Checks all `routers` against `limits`. The error has the id of the router at fault.
    pub fn check<Id: Copy>(
        &mut self,
        limits: &ProcessLimits,
        processes: &ProcessSet,
        routers: &[(Id, &Process)],
    ) -> Result<(), (Id, Fault)> {
        let start = Instant::now();
        let groups: Vec<_> = routers.iter().map(|(_, process)| process.group()).collect();
        let usages = os::usages(&groups);
        for (&(id, process), usage) in routers.iter().zip(&usages) {
            processes.check_one(process.group(), usage, limits).map_err(|fault| (id, fault))?;
        }
        self.next_check = Instant::now() + (2 * POLL_INTERVAL).max(start.elapsed() * CHECK_SPACING);

        let Some(budget) = limits.run_time else { return Ok(()) };
        let cpu: Duration = usages.iter().map(|usage| usage.cpu).sum();
        let queued: Duration = usages.iter().map(|usage| usage.queued).sum();
        let wait_limit = budget.saturating_mul(WAIT_FACTOR);
        let cause = if cpu > budget {
            format!(
                "the routers together computed for more than {budget:?}, the time limit of a run"
            )
        } else if self.waited.saturating_sub(queued) > wait_limit
            || self.waited / WALL_CLOCK_FACTOR > wait_limit
        {
            format!(
                "the routers together slept or waited for more than {wait_limit:?}, the time limit of a run"
            )
        } else {
            return Ok(());
        };
        // Blame the first router that used more than half of the mean processor time. Blaming the
        // busiest router would give a different name in each run when the routers are equally busy.
        let half_share = cpu / (2 * routers.len().max(1) as u32);
        let culprit = usages.iter().position(|usage| cpu > budget && usage.cpu > half_share);
        let fault = Fault::new(FailureKind::TimeLimit, cause);
        routers.get(culprit.unwrap_or(0)).map_or(Ok(()), |&(id, _)| Err((id, fault)))
    }
}
