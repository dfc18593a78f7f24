//! Enforces the limits on one answer of one router. For a quick answer, this only reads the clock.

use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use nix::unistd::Pid;
use routelab_protocol::fault::{FailureKind, Fault};

use crate::limits::{CHECK_SPACING, POLL_INTERVAL, ProcessLimits, WALL_CLOCK_FACTOR, memory_fault};
use crate::os::{self, Usage};
use crate::process_set::ProcessSet;

/// When an answer takes this long, the other routers are paused. Otherwise, if 100 routers were all
/// in an endless loop, each would take 100 times as long to reach its limit on processor time.
const PAUSE_OTHERS_AFTER: Duration = Duration::from_millis(500);
/// A router that is blocked on its input in this many consecutive polls is considered hung.
const MAX_POLLS_AWAITING_INPUT: u32 = 20;
/// A router that times out after printing this much is reported as printing, not as sleeping.
const ENDLESS_OUTPUT_BYTES: u64 = 1 << 20;

/// Monitors one router while routelab waits for its answer.
pub struct AnswerMonitor<'a> {
    limits: &'a ProcessLimits,
    processes: &'a ProcessSet,
    next_poll: Instant,
    /// When the memory and disk use of all routers is next sampled.
    next_usage_check: Instant,
    /// The time of the first poll, the router's usage then, and the bytes that it had printed by
    /// then.
    first_poll: Option<(Instant, Usage, u64)>,
    /// The time spent waiting for a core. This is the maximum over all polls, because the kernel's
    /// total drops when a thread or a child exits.
    queued: Duration,
    /// The time during which the router's children were seen running. It is estimated from the
    /// polls, because a short-lived child exits before its usage can be read.
    children_busy: Duration,
    polls_awaiting_input: u32,
    /// The monitored router's group, once all the other groups have been paused.
    unpaused_group: Option<Pid>,
}

impl<'a> AnswerMonitor<'a> {
    /// Starts monitoring an answer from one of `processes`.
    pub fn new(limits: &'a ProcessLimits, processes: &'a ProcessSet) -> Self {
        let next_poll = Instant::now() + POLL_INTERVAL;
        Self {
            limits,
            processes,
            next_poll,
            next_usage_check: next_poll,
            first_poll: None,
            queued: Duration::ZERO,
            children_busy: Duration::ZERO,
            polls_awaiting_input: 0,
            unpaused_group: None,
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
        Instant::now() >= self.next_poll
    }

    /// Checks the router's process group against the limits. `idle_input` is the router's input
    /// descriptor, if all input has been written. `printed` is the total size of its debugging
    /// text.
    pub(super) fn check(
        &mut self,
        group: Pid,
        idle_input: Option<i32>,
        printed: u64,
    ) -> Result<(), Fault> {
        let usage = os::usage(group, idle_input);
        let now = Instant::now();
        if usage.child_is_busy {
            self.children_busy += now.saturating_duration_since(self.next_poll) + POLL_INTERVAL;
        }
        self.next_poll = now + POLL_INTERVAL;
        let (since, before, printed_before) = *self.first_poll.get_or_insert((now, usage, printed));
        let elapsed = now - since;
        self.queued = self.queued.max(usage.queued.saturating_sub(before.queued));
        self.polls_awaiting_input =
            if usage.awaits_input { self.polls_awaiting_input + 1 } else { 0 };
        if elapsed > PAUSE_OTHERS_AFTER && self.unpaused_group.replace(group).is_none() {
            self.processes.signal_others(group, Signal::SIGSTOP);
        }

        // The other routers compute at the same time, and may fill the memory or the disk too.
        if now >= self.next_usage_check {
            self.processes.check_usage(self.limits)?;
            self.next_usage_check = now + POLL_INTERVAL.max(now.elapsed() * CHECK_SPACING);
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
        } else if self.polls_awaiting_input >= MAX_POLLS_AWAITING_INPUT {
            Err(too_slow("hangs: it waits for more input without having answered".to_owned()))
        } else if elapsed.saturating_sub(self.queued + self.children_busy) > idle_time
            || elapsed / WALL_CLOCK_FACTOR > idle_time
        {
            if printed - printed_before > ENDLESS_OUTPUT_BYTES {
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

impl Drop for AnswerMonitor<'_> {
    fn drop(&mut self) {
        if let Some(group) = self.unpaused_group {
            self.processes.signal_others(group, Signal::SIGCONT);
        }
    }
}
