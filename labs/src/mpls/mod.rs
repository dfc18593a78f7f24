//! The MPLS (multiprotocol label switching) lab. Routers set up label-switched paths that reserve
//! bandwidth.

mod generate;
mod keys;
mod oracle;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;

use routelab_scenario::input::InputError;
use routelab_scenario::{Capabilities, Scenario};

use crate::machine::{machine, reconfigured};
use routelab_protocol::mpls::Config;

const REFERENCE_ROUTERS: &[ReferenceRouter] =
    &[ReferenceRouter::new("reference", |hello| machine(routelab_router::mpls::start(hello)))];

const VARIANTS: &[ReferenceRouter] =
    &[ReferenceRouter::new("that retransmits later and sends hellos more often", |hello| {
        machine(routelab_router::mpls::start(&reconfigured(hello, |config: &mut Config| {
            config.timeout = config.timeout.saturating_add(2);
            (config.hello, config.k) =
                (config.hello - config.hello / 2, config.k.saturating_mul(2));
        })?))
    })];

/// The MPLS lab.
#[derive(Debug)]
pub struct Mpls;

impl Lab for Mpls {
    fn name(&self) -> &'static str {
        routelab_protocol::mpls::LAB
    }

    fn reference_routers(&self) -> &'static [ReferenceRouter] {
        REFERENCE_ROUTERS
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { label_forwarding: true, ..Capabilities::DEFAULT }
    }

    fn generator(&self) -> &'static dyn Generator {
        &Self
    }

    fn read_keys(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        keys::read(scenario)
    }

    fn timing_variants(&self) -> &'static [ReferenceRouter] {
        VARIANTS
    }

    fn criteria(&self) -> &'static [Criterion] {
        oracle::criteria::ALL
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::LabelOracle::new(scenario)?))
    }
}
