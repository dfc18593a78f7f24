//! The timers, from `[settings]` or a router's own table, and how long a run waits for them.

use std::collections::HashMap;

use routelab_protocol::bgp::MAX_BYTES;
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, MAX_STEP, MessageFaultRule, Scenario, Time};

const SECOND: u64 = 1_000_000;
/// As RFC 4271 §10 suggests.
const USUAL_HOLD_S: u64 = 90;
const USUAL_RETRY_US: u64 = 5 * SECOND;
/// Room for an OPEN, a KEEPALIVE and a NOTIFICATION.
const GREETING_BYTES: usize = 100;
/// For how many hops a new AS path may travel without changing any cost or next hop.
const UNSEEN_HOPS: usize = 20;

/// One router's timers.
#[derive(Clone, Copy)]
pub(super) struct Timers {
    pub hold_s: u16,
    pub advertisement_interval_us: u64,
    pub connect_retry_us: u64,
}

impl Timers {
    /// Those of each router. Also sets `ending.quiet`, unless the file has.
    pub fn read(scenario: &mut Scenario) -> Result<Vec<Self>, InputError> {
        let (step_us, crossing) = (scenario.step_us, crossing_us(scenario, MAX_BYTES));
        // A peering comes up only if its timers outlast a round trip.
        let shortest_us = crossing_us(scenario, GREETING_BYTES).saturating_mul(3);
        let roomy_us = crossing.saturating_mul(4);
        let usual = Self {
            // Where even the longest hold time would be too short, there is none.
            hold_s: roomy_us.div_ceil(SECOND).max(USUAL_HOLD_S).try_into().unwrap_or(0),
            advertisement_interval_us: 0,
            connect_retry_us: roomy_us.max(USUAL_RETRY_US),
        };
        let usual = usual.overridden(&mut scenario.settings, step_us, shortest_us)?;
        let routers = scenario.routers.iter_mut();
        let timers = routers.map(|it| usual.overridden(&mut it.keys, step_us, shortest_us));
        let timers = timers.collect::<Result<Vec<_>, _>>()?;
        let steps = quiet_us(scenario, &timers, crossing) / u128::from(step_us.max(1)) + 100;
        scenario.ending.quiet.get_or_insert(steps.min(MAX_STEP as u128) as i64);
        Ok(timers)
    }

    fn overridden(
        mut self,
        keys: &mut Keys,
        step_us: u64,
        shortest_us: u64,
    ) -> Result<Self, InputError> {
        let mut micros =
            |key| Ok::<_, InputError>(keys.get::<Time>(key)?.map(|it| it.nanos(step_us) / 1000));
        let (hold, retry) = (micros("hold")?, micros("connect_retry")?);
        let interval = micros("advertisement_interval")?;
        if let Some(hold) = hold {
            let seconds = u16::try_from(hold / SECOND).ok();
            let seconds = seconds.filter(|it| hold % SECOND == 0 && !matches!(it, 1 | 2));
            self.hold_s = seconds.ok_or_else(|| {
                keys.error_at("hold", "`hold` is 0, or whole seconds from \"3s\" to \"65535s\"")
                    .help("a bare number counts steps")
            })?;
        }
        for (key, time) in [("hold", hold.filter(|&it| it > 0)), ("connect_retry", retry)] {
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

/// The longest that a message of so many bytes takes over an idle link.
fn crossing_us(scenario: &Scenario, bytes: usize) -> u64 {
    let slowest = scenario.links.iter().filter_map(|link| link.bandwidth).min();
    let sending = slowest.map_or(0, |rate| (8 * bytes as u64 * SECOND).div_ceil(rate.max(1)));
    scenario.longest_delay().unsigned_abs().saturating_mul(scenario.step_us).saturating_add(sending)
}

/// The longest that tables can stand still before they change once more: a hold time, a few
/// attempts to connect, one more for each corrupted message of a peering, and some UPDATEs that
/// show in no table.
fn quiet_us(scenario: &Scenario, timers: &[Timers], crossing_us: u64) -> u128 {
    let longest = |of: fn(&Timers) -> u64| u128::from(timers.iter().map(of).max().unwrap_or(0));
    let hold = longest(|it| u64::from(it.hold_s) * SECOND);
    let mut corrupted = HashMap::<_, u128>::new();
    for event in scenario.events() {
        if let Action::Tamper(MessageFaultRule { from, to, count, .. }) = event.action {
            *corrupted.entry((from.min(to), from.max(to))).or_default() += u128::from(count);
        }
    }
    let attempt = longest(|it| it.connect_retry_us) + 2 * u128::from(crossing_us);
    let hop = longest(|it| it.advertisement_interval_us) + u128::from(crossing_us);
    let hops = timers.len().min(UNSEEN_HOPS) as u128;
    hold + (3 + corrupted.into_values().max().unwrap_or(0)) * attempt + hops * hop
}
