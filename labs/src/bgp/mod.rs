//! The BGP lab: one router for each autonomous system, and one peering on each link.

mod events;
mod generate;
mod medium;
mod numbering;
mod oracle;
mod policy;
#[cfg(test)]
mod tests;
mod timers;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;
use routelab_protocol::Settings;
use routelab_protocol::bgp::Config;
use routelab_scenario::input::InputError;
use routelab_scenario::{Capabilities, PacketFormat, Scenario};

use crate::machine::machine;
use numbering::Numbering;
use timers::Timers;

const ROUTERS: &[ReferenceRouter] =
    &[ReferenceRouter::new("reference", |hello| machine(routelab_router::bgp::start(hello)))];

/// The BGP lab.
#[derive(Debug)]
pub struct Bgp;

impl Lab for Bgp {
    fn name(&self) -> &'static str {
        routelab_protocol::bgp::LAB
    }

    fn reference_routers(&self) -> &'static [ReferenceRouter] {
        ROUTERS
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            dissect: routelab_protocol::bgp::dissect,
            packet_format: Some(PacketFormat::BgpStream),
            ..Capabilities::DEFAULT
        }
    }

    fn generator(&self) -> &'static dyn Generator {
        &Self
    }

    /// All that the oracle needs is in the routers' configs and the `configure` events.
    fn read_keys(&self, scenario: &mut Scenario) -> Result<(), InputError> {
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
}
