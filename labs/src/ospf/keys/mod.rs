//! Reads the OSPF lab's keys in a scenario file, and writes each router's `config`.

mod address_plan;
mod addresses;
mod events;
pub(super) mod judging;
mod links;
mod routers;
#[cfg(test)]
mod tests;

use routelab_protocol::ospf::Config;
use routelab_protocol::{Settings, Step};
use routelab_scenario::input::InputError;
use routelab_scenario::{Scenario, Time};

use super::invalid::WithDefect;
use address_plan::AddressPlan;
use links::NANOS_PER_SECOND;

/// The longest step allowed, because OSPF's timers count seconds.
const MAX_STEP_US: u64 = 1_000_000;

/// Reads and checks all of the lab's keys.
pub(super) fn read(scenario: &mut Scenario) -> Result<(), InputError> {
    if scenario.step_us > MAX_STEP_US {
        return Err(scenario.keys.error_at("step", "in this lab a step must last at most \"1s\""));
    }
    if scenario.traffic.as_ref().is_some_and(|plan| plan.costs.highest > u16::MAX.into()) {
        let why = "`max_cost` is too high: OSPF's costs go from 1 to 65535";
        return Err(scenario.keys.error_at("traffic", why));
    }
    // Reserve every address in the file before assigning defaults, so that no default conflicts.
    let mut plan = AddressPlan::default();
    let router_keys = routers::read(scenario, &mut plan)?;
    let link_keys = links::read(scenario, &mut plan)?;
    let mut configs = routers::complete(scenario, router_keys, &mut plan)?;
    links::complete(scenario, link_keys, &mut plan, &mut configs)?;

    for (router, config) in scenario.routers.iter_mut().zip(configs.values()) {
        routers::check_size(config, &router.name, &router.keys)?;
        let invalid = router.keys.get("invalid")?;
        if invalid.is_some() && !router.reference {
            let why = "only a router with `reference = true` can send invalid packets";
            return Err(router.keys.error_at("invalid", why));
        }
        router.config = Settings::of(&WithDefect { config, invalid });
        router.alias = Some(config.router_id.to_string());
        router.prefixes = config.loopbacks.iter().map(|&address| address.into()).collect();
    }
    let quiet = quiet_period(scenario, configs.values());
    scenario.ending.quiet.get_or_insert(quiet);
    scenario.medium.carrier_only = true;
    judging::read(scenario)?;
    events::read(scenario, configs, plan)
}

/// The longest time for which the routes can stay unchanged before they change again.
///
/// It adds up a dead interval (or the wait before an election, which is as long), a hello
/// interval, four retransmission intervals, twice MinLSInterval, and some link delays.
fn quiet_period<'a>(scenario: &Scenario, configs: impl Iterator<Item = &'a Config>) -> Step {
    let seconds = configs.flat_map(|config| &config.interfaces).map(|interface| {
        let retransmissions = 4 * u64::from(interface.retransmit_interval);
        u64::from(interface.dead_interval) + u64::from(interface.hello_interval) + retransmissions
    });
    let seconds = seconds.max().unwrap_or(0) + 10;
    Time::Nanos(seconds * NANOS_PER_SECOND).steps(scenario.step_us) + 20 * scenario.longest_delay()
}
