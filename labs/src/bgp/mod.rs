//! The BGP lab: one router for each autonomous system, and one peering on each link.

mod generate;
mod keys;
mod oracle;
mod variants;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;
use routelab_scenario::input::InputError;
use routelab_scenario::{Capabilities, PacketFormat, Scenario};

use crate::machine::machine;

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

    fn timing_variants(&self) -> &'static [ReferenceRouter] {
        variants::VARIANTS
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            message_kinds: &["OPEN", "UPDATE", "NOTIFICATION", "KEEPALIVE"],
            dissect: routelab_protocol::bgp::dissect,
            packet_format: Some(PacketFormat::BgpStream),
            ..Capabilities::DEFAULT
        }
    }

    fn generator(&self) -> &'static dyn Generator {
        &Self
    }

    /// The oracle has no settings of its own. It uses the routers' configs and the `configure`
    /// events.
    fn read_keys(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        keys::read(scenario)
    }

    fn criteria(&self) -> &'static [Criterion] {
        oracle::CRITERIA
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::BgpOracle::new(scenario)?))
    }
}
