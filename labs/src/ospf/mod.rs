//! The OSPF lab: its keys in a scenario file, and its oracle.

mod addresses;
mod events;
mod generate;
mod judging;
mod links;
mod oracle;
mod plan;
mod routers;
#[cfg(test)]
mod tests;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;
use routelab_protocol::ospf::Config;
use routelab_protocol::{Settings, Step};
use routelab_scenario::input::InputError;
use routelab_scenario::{Capabilities, PacketFormat, Scenario, Time};

use crate::machine::machine;
use plan::Plan;

/// OSPF's timers count seconds.
const MAX_STEP_US: u64 = 1_000_000;
const NANOS_A_SECOND: u64 = 1_000_000_000;

const ROUTERS: &[ReferenceRouter] =
    &[ReferenceRouter::new("reference", |hello| machine(routelab_router::ospf::start(hello)))];

/// The OSPF lab.
#[derive(Debug)]
pub struct Ospf;

impl Lab for Ospf {
    fn name(&self) -> &'static str {
        routelab_protocol::ospf::LAB
    }

    fn reference_routers(&self) -> &'static [ReferenceRouter] {
        ROUTERS
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            dissect: routelab_protocol::ospf::dissect,
            packet_format: Some(PacketFormat::IpDatagram),
            ..Capabilities::DEFAULT
        }
    }

    fn generator(&self) -> &'static dyn Generator {
        &Self
    }

    fn read_keys(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        if scenario.step_us > MAX_STEP_US {
            return Err(scenario.keys.error_at("step", "in this lab a step lasts at most \"1s\""));
        }
        if scenario.traffic.as_ref().is_some_and(|it| it.costs.highest > u16::MAX.into()) {
            let why = "`max_cost` is too high: OSPF's costs go from 1 to 65535";
            return Err(scenario.keys.error_at("traffic", why));
        }
        // All that the file states is in the plan before anything is chosen, so nothing clashes.
        let mut plan = Plan::default();
        let stated_routers = routers::read(scenario, &mut plan)?;
        let stated_links = links::read(scenario, &mut plan)?;
        let mut configs = routers::complete(scenario, stated_routers, &mut plan)?;
        links::complete(scenario, stated_links, &mut plan, &mut configs)?;

        for (router, config) in scenario.routers.iter_mut().zip(configs.values()) {
            routers::check_size(config, &router.name, &router.keys)?;
            router.config = Settings::of(config);
            router.alias = Some(config.router_id.to_string());
            router.prefixes = config.loopbacks.iter().map(|&address| address.into()).collect();
        }
        let quiet = quiet(scenario, configs.values());
        scenario.ending.quiet.get_or_insert(quiet);
        scenario.medium.carrier_only = true;
        judging::read(scenario)?;
        events::read(scenario, configs, plan)
    }

    fn criteria(&self) -> &'static [Criterion] {
        oracle::CRITERIA
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::Rfc2328::new(scenario)?))
    }
}

/// The longest that routes may stand still before they change again: a dead interval or the wait
/// before an election, then a Hello, some retransmissions, and twice MinLSInterval.
fn quiet<'a>(scenario: &Scenario, configs: impl Iterator<Item = &'a Config>) -> Step {
    let seconds = configs.flat_map(|config| &config.interfaces).map(|it| {
        let retransmissions = 4 * u64::from(it.retransmit_interval);
        u64::from(it.dead_interval) + u64::from(it.hello_interval) + retransmissions
    });
    let seconds = seconds.max().unwrap_or(0) + 10;
    Time::Nanos(seconds * NANOS_A_SECOND).steps(scenario.step_us) + 20 * scenario.longest_delay()
}
