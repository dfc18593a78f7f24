//! The OSPF (Open Shortest Path First) lab, which follows RFC 2328.

mod generate;
mod invalid;
mod keys;
mod oracle;
mod variants;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;
use routelab_scenario::input::InputError;
use routelab_scenario::{Capabilities, PacketFormat, Scenario};

const ROUTERS: &[ReferenceRouter] = &[ReferenceRouter::new("reference", invalid::start)];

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

    fn timing_variants(&self) -> &'static [ReferenceRouter] {
        variants::VARIANTS
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            message_kinds: &["Hello", "DD", "LSR", "LSU", "LSAck"],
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
