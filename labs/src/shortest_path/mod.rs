//! The shortest-path lab. A router may use any algorithm, and its routes must have the least costs.

mod algorithm;
mod generate;
mod keys;
mod oracle;

use routelab_central::Options;
use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Identification, Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;

use routelab_protocol::shortest_path::Ties;
use routelab_router::{distance_vector, flooding, path_finding};
use routelab_scenario::Scenario;
use routelab_scenario::input::InputError;

use crate::machine::{machine, reconfigured};
use routelab_protocol::shortest_path::Config;

const REFERENCE_ROUTERS: &[ReferenceRouter] = &[
    ReferenceRouter::new("flooding", |hello| machine(flooding::start(hello))),
    ReferenceRouter {
        ties: Some(Ties::LowestNextHop),
        // It counts to infinity.
        may_fail: &["budgets"],
        ..ReferenceRouter::new("distance-vector", |hello| machine(distance_vector::start(hello)))
    },
    ReferenceRouter {
        ties: Some(Ties::LowestNextHop),
        ..ReferenceRouter::new("path-finding", |hello| machine(path_finding::start(hello)))
    },
];

const VARIANTS: &[ReferenceRouter] =
    &[ReferenceRouter::new("that retransmits later and sends hellos more often", |hello| {
        machine(flooding::start(&reconfigured(hello, |config: &mut Config| {
            config.timeout = config.timeout.saturating_add(2);
            config.hello -= config.hello / 2;
        })?))
    })];

/// The shortest-path lab.
#[derive(Debug)]
pub struct ShortestPath;

impl Lab for ShortestPath {
    fn name(&self) -> &'static str {
        routelab_protocol::shortest_path::LAB
    }

    fn reference_routers(&self) -> &'static [ReferenceRouter] {
        REFERENCE_ROUTERS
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

    fn algorithms(&self) -> &'static [&'static str] {
        &[algorithm::DISTANCE_VECTOR, algorithm::LINK_STATE]
    }

    fn identify_algorithm(&'static self, options: &Options) -> std::io::Result<Identification> {
        algorithm::identify(self, options)
    }

    fn criteria(&self) -> &'static [Criterion] {
        oracle::CRITERIA
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::LeastCostOracle::new(scenario)?))
    }
}
