//! Reads the BGP lab's keys in a scenario file, and writes each router's `config`.

mod events;
mod links;
mod numbering;
mod policy;
#[cfg(test)]
mod tests;
mod timers;

use routelab_protocol::Settings;
use routelab_protocol::bgp::Config;
use routelab_scenario::Scenario;
use routelab_scenario::input::InputError;

use numbering::Numbering;
use timers::Timers;

/// Reads and checks all of the lab's keys.
pub(super) fn read(scenario: &mut Scenario) -> Result<(), InputError> {
    links::prepare(scenario)?;
    let numbering = Numbering::read(scenario)?;
    let timers = Timers::read(scenario)?;
    links::warn_of_unnoticed_failure(scenario, &timers);
    let mut peers = policy::read_peers(scenario, &numbering)?;
    for (index, (router, timers)) in scenario.routers.iter_mut().zip(timers).enumerate() {
        router.alias = Some(format!("AS {}", numbering.asn(router.id)));
        router.config = Settings::of(&Config {
            asn: numbering.asn(router.id),
            identifier: numbering::identifier(index),
            prefixes: router.prefixes.clone(),
            hold_s: timers.hold_s,
            advertisement_interval_us: timers.advertisement_interval_us,
            connect_retry_us: Some(timers.connect_retry_us),
            leak: router.keys.get("leak")?.unwrap_or(false),
            preferences: policy::read_preferences(&mut router.keys, &numbering)?,
            peers: peers.remove(&router.id).unwrap_or_default(),
        });
    }
    events::read(scenario)
}
