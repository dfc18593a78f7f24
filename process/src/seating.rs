//! Keeps a run on one core while its routers answer quickly: waking another core then costs more
//! than an answer does. Routers that compute for longer get all the cores back.

use std::time::{Duration, Instant};

use crate::family::ProcessSet;
use crate::os;

/// How many answers are timed before each decision.
const ANSWERS: u32 = 128;
/// The mean time of an answer below which the run gathers, and above which it spreads again.
const QUICK: Duration = Duration::from_micros(120);
const SLOW: Duration = Duration::from_micros(400);

pub struct CpuAffinity {
    /// The cores that this thread was given; none if there is nothing to choose.
    cores: Option<os::Cores>,
    gathered: bool,
    answers: u32,
    since: Instant,
}

impl CpuAffinity {
    /// The routers that this thread starts from now on are scheduled as it is.
    pub fn new() -> Self {
        os::wait_for_turns(true);
        let cores = os::Cores::of_thread().filter(|cores| cores.count() > 1);
        Self { cores, gathered: false, answers: 0, since: Instant::now() }
    }

    pub fn note_answer(&mut self, family: &ProcessSet) {
        let Some(cores) = &self.cores else { return };
        self.answers += 1;
        if self.answers < ANSWERS {
            return;
        }
        let mean = self.since.elapsed() / std::mem::take(&mut self.answers);
        if if self.gathered { mean > SLOW } else { mean < QUICK } {
            self.gathered = !self.gathered;
            let seat = if self.gathered { os::Cores::present() } else { Some(*cores) };
            seat.inspect(|seat| seat.seat(family.leaders()));
        }
        self.since = Instant::now();
    }
}

impl Drop for CpuAffinity {
    fn drop(&mut self) {
        os::wait_for_turns(false);
        self.cores.filter(|_| self.gathered).inspect(|cores| cores.seat(&[]));
    }
}

/// For thread `worker` of `workers` that run side by side: if they fill all cores, it keeps to one.
pub fn keep_to_own_core(worker: usize, workers: usize) {
    let cores = os::Cores::of_thread().filter(|cores| workers.is_multiple_of(cores.count()));
    cores.and_then(|cores| cores.only(worker % cores.count())).inspect(|own| own.seat(&[]));
}
