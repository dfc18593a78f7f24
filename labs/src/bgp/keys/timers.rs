//! Reads the timers from `[settings]` and from each router's table, and derives the run's quiet
//! period.

use std::collections::HashMap;

use routelab_protocol::bgp::MAX_BYTES;
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, MAX_STEP, MessageFaultRule, Scenario, Time};

const SECOND: u64 = 1_000_000;
/// The default hold time, as RFC 4271 §10 suggests.
const DEFAULT_HOLD_S: u64 = 90;
const DEFAULT_RETRY_US: u64 = 5 * SECOND;
/// An upper bound on the size of an OPEN, a KEEPALIVE and a NOTIFICATION together.
const HANDSHAKE_BYTES: usize = 100;
/// The number of hops that a new AS path is assumed to travel without changing any cost or next
/// hop.
const UNSEEN_HOPS: usize = 20;

/// One router's timers.
#[derive(Clone, Copy)]
pub(super) struct Timers {
    pub hold_s: u16,
    pub advertisement_interval_us: u64,
    pub connect_retry_us: u64,
}

impl Timers {
    /// Reads each router's timers. Also sets `ending.quiet`, unless the file gives it.
    pub fn read(scenario: &mut Scenario) -> Result<Vec<Self>, InputError> {
        let (step_us, latency_us) = (scenario.step_us, link_latency_us(scenario, MAX_BYTES));
        // A session comes up only if its timers are longer than a round trip.
        let shortest_us = link_latency_us(scenario, HANDSHAKE_BYTES).saturating_mul(3);
        let safe_timer_us = latency_us.saturating_mul(4);
        let default = Self {
            // If even the longest hold time is too short, use 0, which disables the hold timer.
            hold_s: safe_timer_us.div_ceil(SECOND).max(DEFAULT_HOLD_S).try_into().unwrap_or(0),
            advertisement_interval_us: 0,
            connect_retry_us: safe_timer_us.max(DEFAULT_RETRY_US),
        };
        let default = default.overridden(&mut scenario.settings, step_us, shortest_us)?;
        let routers = scenario.routers.iter_mut();
        let timers =
            routers.map(|router| default.overridden(&mut router.keys, step_us, shortest_us));
        let timers = timers.collect::<Result<Vec<_>, _>>()?;
        let steps = quiet_us(scenario, &timers, latency_us) / u128::from(step_us.max(1)) + 100;
        scenario.ending.quiet.get_or_insert(steps.min(MAX_STEP as u128) as i64);
        Ok(timers)
    }

    fn overridden(
        mut self,
        keys: &mut Keys,
        step_us: u64,
        shortest_us: u64,
    ) -> Result<Self, InputError> {
        let mut micros = |key| {
            Ok::<_, InputError>(keys.get::<Time>(key)?.map(|time| time.nanos(step_us) / 1000))
        };
        let (hold, retry) = (micros("hold")?, micros("connect_retry")?);
        let interval = micros("advertisement_interval")?;
        if let Some(hold) = hold {
            let seconds = u16::try_from(hold / SECOND).ok();
            let seconds = seconds.filter(|seconds| hold % SECOND == 0 && !matches!(seconds, 1 | 2));
            self.hold_s = seconds.ok_or_else(|| {
                keys.error_at("hold", "`hold` is 0, or whole seconds from \"3s\" to \"65535s\"")
                    .help("a bare number counts steps")
            })?;
        }
        for (key, time) in [("hold", hold.filter(|&micros| micros > 0)), ("connect_retry", retry)] {
            if time.is_some_and(|time| time < shortest_us) {
                let least = shortest_us as f64 / SECOND as f64;
                let error = keys.error_at(key, format!("`{key}` must be at least {least} s here"));
                return Err(error.help("that is three crossings of the slowest link"));
            }
        }
        self.connect_retry_us = retry.unwrap_or(self.connect_retry_us);
        self.advertisement_interval_us = interval.unwrap_or(self.advertisement_interval_us);
        Ok(self)
    }
}

/// The longest time that a message of this size takes to cross an idle link.
fn link_latency_us(scenario: &Scenario, bytes: usize) -> u64 {
    let slowest = scenario.links.iter().filter_map(|link| link.bandwidth).min();
    let sending = slowest.map_or(0, |rate| (8 * bytes as u64 * SECOND).div_ceil(rate.max(1)));
    scenario.longest_delay().unsigned_abs().saturating_mul(scenario.step_us).saturating_add(sending)
}

/// The longest time for which the tables can stay unchanged before they change again.
///
/// It adds up a hold time, three connection attempts, one more attempt for each corrupted message
/// on a session, and some UPDATEs that change no table.
fn quiet_us(scenario: &Scenario, timers: &[Timers], link_latency_us: u64) -> u128 {
    let longest = |of: fn(&Timers) -> u64| u128::from(timers.iter().map(of).max().unwrap_or(0));
    let hold = longest(|timers| u64::from(timers.hold_s) * SECOND);
    let mut corrupted = HashMap::<_, u128>::new();
    for event in scenario.events() {
        if let Action::Tamper(MessageFaultRule { from, to, count, .. }) = event.action {
            *corrupted.entry((from.min(to), from.max(to))).or_default() += u128::from(count);
        }
    }
    let attempt = longest(|timers| timers.connect_retry_us) + 2 * u128::from(link_latency_us);
    let hop = longest(|timers| timers.advertisement_interval_us) + u128::from(link_latency_us);
    let hops = timers.len().min(UNSEEN_HOPS) as u128;
    hold + (3 + corrupted.into_values().max().unwrap_or(0)) * attempt + hops * hop
}
