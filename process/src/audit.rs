//! Holds a whole run to the limits that no single answer shows: the run's time, and the memory and
//! disk of routers that answer at once or work between steps.

use std::time::{Duration, Instant};

use routelab_protocol::RouterId;
use routelab_protocol::fault::{FailureKind, Fault};

use crate::limits::ProcessLimits;
use crate::pipes::Process;
use crate::watch::{LOAD_ALLOWANCE, TICK, memory_fault};
use crate::{ROUTER_DISK_BYTES, disk_fault, os};

/// A run may wait for its routers this many times as long as they may compute.
const WAITING_ALLOWANCE: u32 = 2;
/// Audits are spaced so as to take no more than about this fraction of a run.
const SHARE_OF_TIME: u32 = 20;

pub struct Audit {
    next: Instant,
    /// The time spent waiting for answers.
    waited: Duration,
}

impl Audit {
    pub fn new() -> Self {
        Self { next: Instant::now() + 2 * TICK, waited: Duration::ZERO }
    }

    /// Notes an answer that was awaited from `since` until now, and tells whether an audit is due.
    pub fn note_wait(&mut self, since: Instant) -> bool {
        let now = Instant::now();
        self.waited += now - since;
        now >= self.next
    }

    /// Looks at all `routers`, and names the one at fault.
    pub fn check(
        &mut self,
        limits: &ProcessLimits,
        routers: &[(RouterId, &Process)],
    ) -> Result<(), (RouterId, Fault)> {
        let start = Instant::now();
        let groups: Vec<_> = routers.iter().map(|(_, process)| process.group()).collect();
        let usages = os::usages(&groups);
        for (&(id, process), usage) in routers.iter().zip(&usages) {
            if usage.memory > limits.memory {
                return Err((id, memory_fault(limits)));
            } else if process
                .disk_use()
                .is_some_and(|it| it + usage.unnamed_files > ROUTER_DISK_BYTES)
            {
                return Err((id, disk_fault()));
            }
        }
        self.next = Instant::now() + (2 * TICK).max(start.elapsed() * SHARE_OF_TIME);

        let Some(budget) = limits.run_time else { return Ok(()) };
        let cpu: Duration = usages.iter().map(|usage| usage.cpu).sum();
        let queued: Duration = usages.iter().map(|usage| usage.queued).sum();
        let patience = budget.saturating_mul(WAITING_ALLOWANCE);
        let cause = if cpu > budget {
            format!(
                "the routers together computed for more than {budget:?}, the time limit of a run"
            )
        } else if self.waited.saturating_sub(queued) > patience
            || self.waited / LOAD_ALLOWANCE > patience
        {
            format!(
                "the routers together slept or waited for more than {patience:?}, the time limit of a run"
            )
        } else {
            return Ok(());
        };
        // The first that did more than half a fair share, so that equals give the same name each time.
        let share = cpu / (2 * routers.len().max(1) as u32);
        let busy = usages.iter().position(|usage| cpu > budget && usage.cpu > share);
        let fault = Fault::new(FailureKind::TimeLimit, cause);
        routers.get(busy.unwrap_or(0)).map_or(Ok(()), |&(id, _)| Err((id, fault)))
    }
}
