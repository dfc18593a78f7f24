//! The OSPF (Open Shortest Path First) lab, which follows RFC 2328.

mod generate;
mod keys;
mod oracle;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;
use routelab_scenario::input::InputError;
use routelab_scenario::{Capabilities, PacketFormat, Scenario};

use crate::machine::machine;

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
        keys::read(scenario)
    }

    fn criteria(&self) -> &'static [Criterion] {
        oracle::CRITERIA
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::OspfOracle::new(scenario)?))
    }
}
