//! Holds one answer to the limits. A quick answer costs one look at the clock.

use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use nix::unistd::Pid;
use routelab_protocol::fault::{FailureKind, Fault};

use crate::family::ProcessSet;
use crate::limits::ProcessLimits;
use crate::{Usage, os};

/// How often a slow router is looked at.
pub(super) const TICK: Duration = Duration::from_millis(50);
/// After this long the other routers are paused, or a hundred spinning ones would each take a
/// hundred times as long to use up their time.
const PAUSE_OTHERS_AFTER: Duration = Duration::from_millis(500);
/// A router found waiting for input this many times in a row will not answer.
const TICKS_AWAITING_INPUT: u32 = 20;
/// However loaded the machine, no answer may take more than this many times the idle limit.
pub(super) const LOAD_ALLOWANCE: u32 = 30;
/// A slow router that has printed this much for one answer was not asleep.
const ENDLESS_TEXT_BYTES: u64 = 1 << 20;

pub struct Watch<'a> {
    limits: &'a ProcessLimits,
    family: &'a ProcessSet,
    next_look: Instant,
    /// When the router was first looked at, and what it had used and printed by then.
    first_look: Option<(Instant, Usage, u64)>,
    /// The most seen so far: the figure falls when a thread or a child ends.
    queued: Duration,
    /// The time in which children were seen at work. Short-lived ones take their figures with them.
    children_busy: Duration,
    ticks_awaiting_input: u32,
    /// Who has the processors to itself.
    alone: Option<Pid>,
}

impl<'a> Watch<'a> {
    pub fn new(limits: &'a ProcessLimits, family: &'a ProcessSet) -> Self {
        Self {
            limits,
            family,
            next_look: Instant::now() + TICK,
            first_look: None,
            queued: Duration::ZERO,
            children_busy: Duration::ZERO,
            ticks_awaiting_input: 0,
            alone: None,
        }
    }

    /// Fails if an answer of this many bytes is too long.
    pub fn check_size(&self, bytes: usize) -> Result<(), Fault> {
        let limit = self.limits.answer_bytes;
        if bytes <= limit {
            return Ok(());
        }
        let cause = format!(
            "floods its pipe: it wrote more than {} MiB in one step, the output limit",
            limit >> 20
        );
        Err(Fault::new(FailureKind::OutputLimit, cause)
            .help("look for a loop that sends without end"))
    }

    pub(super) fn is_due(&self) -> bool {
        Instant::now() >= self.next_look
    }

    /// Looks at the router's process group. `idle_input` is its input's descriptor, if we have
    /// nothing more to write there; `printed` counts all its debugging text.
    pub(super) fn check(
        &mut self,
        group: Pid,
        idle_input: Option<i32>,
        printed: u64,
    ) -> Result<(), Fault> {
        let usage = os::usage(group, idle_input);
        let now = Instant::now();
        if usage.child_is_busy {
            self.children_busy += now.saturating_duration_since(self.next_look) + TICK;
        }
        self.next_look = now + TICK;
        let (since, before, printed_before) = *self.first_look.get_or_insert((now, usage, printed));
        let elapsed = now - since;
        self.queued = self.queued.max(usage.queued.saturating_sub(before.queued));
        self.ticks_awaiting_input =
            if usage.awaits_input { self.ticks_awaiting_input + 1 } else { 0 };
        if elapsed > PAUSE_OTHERS_AFTER && self.alone.replace(group).is_none() {
            self.family.signal_others(group, Signal::SIGSTOP);
        }

        let ProcessLimits { step_time, memory, .. } = *self.limits;
        let idle_time = self.limits.idle_time();
        let too_slow = |cause: String| Fault::new(FailureKind::TimeLimit, cause);
        if usage.memory > memory {
            Err(memory_fault(self.limits))
        } else if usage.cpu.saturating_sub(before.cpu) > step_time {
            Err(too_slow(format!(
                "computed for more than {step_time:?} in one step, the time limit"
            ))
            .help("look for a loop that never ends"))
        } else if self.ticks_awaiting_input >= TICKS_AWAITING_INPUT {
            Err(too_slow("hangs: it waits for more input without having answered".to_owned()))
        } else if elapsed.saturating_sub(self.queued + self.children_busy) > idle_time
            || elapsed / LOAD_ALLOWANCE > idle_time
        {
            if printed - printed_before > ENDLESS_TEXT_BYTES {
                let cause = format!(
                    "kept printing for more than {idle_time:?} in one step, the time limit"
                );
                return Err(too_slow(cause).help("look for a loop that never ends"));
            }
            Err(too_slow(format!(
                "slept or waited for more than {idle_time:?} in one step, the time limit"
            )))
        } else {
            Ok(())
        }
    }
}

pub(super) fn memory_fault(limits: &ProcessLimits) -> Fault {
    let cause = format!("used more than {} MiB, the memory limit", limits.memory >> 20);
    Fault::new(FailureKind::MemoryLimit, cause)
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        if let Some(group) = self.alone {
            self.family.signal_others(group, Signal::SIGCONT);
        }
    }
}
