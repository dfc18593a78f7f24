//! The BGP lab: one router for each autonomous system, and one peering on each link.

mod events;
mod medium;
mod numbering;
mod oracle;
mod policy;
#[cfg(test)]
mod tests;
mod timers;
mod variety;

use routelab_central::Scenario;
use routelab_central::input::InputError;
use routelab_protocol::Settings;
use routelab_protocol::bgp::Config;

use super::{Oracle, Rules};
use crate::generate::general::Variety;
use crate::judge::Criterion;
use numbering::Numbering;
use timers::Timers;

/// The lab's rules.
#[derive(Debug)]
pub struct Bgp;

impl Rules for Bgp {
    /// All that the oracle needs is in the routers' configs and the `configure` events.
    fn prepare(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        medium::prepare(scenario)?;
        let numbering = Numbering::read(scenario)?;
        let timers = Timers::read(scenario)?;
        medium::warn_of_unnoticed_failure(scenario, &timers);
        let mut peers = policy::read_peers(scenario, &numbering)?;
        for (place, (router, timers)) in scenario.routers.iter_mut().zip(timers).enumerate() {
            router.alias = Some(format!("AS {}", numbering.asn(router.id)));
            router.config = Settings::of(&Config {
                asn: numbering.asn(router.id),
                identifier: numbering::identifier(place),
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

    fn criteria(&self) -> &'static [Criterion] {
        oracle::CRITERIA
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::Auditor::new(scenario)?))
    }

    fn variety(&self) -> &dyn Variety {
        self
    }
}
