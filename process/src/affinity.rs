//! Chooses the processor cores on which a run executes.
//!
//! While the routers answer quickly, the run is pinned to one core, because waking another core
//! takes longer than an answer does. When the routers compute for longer, the run uses all cores.

use std::time::{Duration, Instant};

use crate::os;
use crate::process_set::ProcessSet;

/// The number of answers that are timed before each decision.
const SAMPLE_SIZE: u32 = 128;
/// The run is pinned to one core when the mean time of an answer is below this.
const PIN_BELOW: Duration = Duration::from_micros(120);
/// The run is unpinned when the mean time of an answer is above this.
const UNPIN_ABOVE: Duration = Duration::from_micros(400);

/// Adjusts the CPU affinity of the current thread and of its routers. Dropping it restores the thread.
pub struct CpuAffinity {
    /// The cores that this thread may use, or `None` if there is no choice of cores.
    cores: Option<os::CoreSet>,
    is_pinned: bool,
    /// The number of answers since `sample_start`.
    answers: u32,
    sample_start: Instant,
}

impl Default for CpuAffinity {
    fn default() -> Self {
        Self::new()
    }
}

impl CpuAffinity {
    /// Switches this thread to batch scheduling, which the routers that it starts will inherit.
    pub fn new() -> Self {
        os::set_batch_scheduling(true);
        let cores = os::CoreSet::of_thread().filter(|cores| cores.count() > 1);
        Self { cores, is_pinned: false, answers: 0, sample_start: Instant::now() }
    }

    /// Counts one answer. At the end of a sample, pins or unpins this thread and `processes`.
    pub fn record_answer(&mut self, processes: &ProcessSet) {
        let Some(all_cores) = self.cores else { return };
        self.answers += 1;
        if self.answers < SAMPLE_SIZE {
            return;
        }
        let mean = self.sample_start.elapsed() / self.answers;
        let should_pin = if self.is_pinned { mean <= UNPIN_ABOVE } else { mean < PIN_BELOW };
        if should_pin != self.is_pinned {
            self.is_pinned = should_pin;
            let cores = if should_pin { os::CoreSet::current_core() } else { Some(all_cores) };
            if let Some(cores) = cores {
                cores.apply(processes.leaders());
            }
        }
        self.answers = 0;
        self.sample_start = Instant::now();
    }
}

impl Drop for CpuAffinity {
    fn drop(&mut self) {
        os::set_batch_scheduling(false);
        if self.is_pinned
            && let Some(all_cores) = self.cores
        {
            all_cores.apply(&[]);
        }
    }
}

/// Pins the current thread, which is number `worker` of `workers` parallel threads, to one core.
/// Does nothing unless the workers can be divided equally among the cores.
pub fn keep_to_own_core(worker: usize, workers: usize) {
    let Some(cores) = os::CoreSet::of_thread() else { return };
    if workers.is_multiple_of(cores.count())
        && let Some(core) = cores.nth(worker % cores.count())
    {
        core.apply(&[]);
    }
}
