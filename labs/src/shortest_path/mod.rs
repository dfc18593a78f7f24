//! The shortest-path lab: any algorithm, held to the true least costs.

mod config;
mod generate;
mod news;
mod oracle;
mod restarts;
mod tables;
mod ties;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;
use routelab_protocol::Settings;
use routelab_protocol::shortest_path::Ties;
use routelab_router::{distance_vector, flooding, path_finding};
use routelab_scenario::Scenario;
use routelab_scenario::input::InputError;

use crate::machine::machine;
use crate::silent_failures;
pub(super) use restarts::Restarts;
pub(super) use tables::Truth;

const ROUTERS: &[ReferenceRouter] = &[
    ReferenceRouter::new("flooding", |hello| machine(flooding::start(hello))),
    ReferenceRouter {
        ties: Some(Ties::LowestNextHop),
        ..ReferenceRouter::new("distance-vector", |hello| machine(distance_vector::start(hello)))
    },
    ReferenceRouter {
        ties: Some(Ties::LowestNextHop),
        ..ReferenceRouter::new("path-finding", |hello| machine(path_finding::start(hello)))
    },
];

/// The shortest-path lab.
#[derive(Debug)]
pub struct ShortestPath;

impl Lab for ShortestPath {
    fn name(&self) -> &'static str {
        routelab_protocol::shortest_path::LAB
    }

    fn reference_routers(&self) -> &'static [ReferenceRouter] {
        ROUTERS
    }

    fn generator(&self) -> &'static dyn Generator {
        &Self
    }

    fn read_keys(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        let config = config::read(scenario)?;
        silent_failures::warn_of_hidden_repair(scenario);
        scenario.rules = Settings::of(&oracle::Demands::read(scenario, config.ties)?);
        scenario.routers.iter_mut().for_each(|router| router.config = Settings::of(&config));
        Ok(())
    }

    fn criteria(&self) -> &'static [Criterion] {
        oracle::CRITERIA
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::LeastCosts::new(scenario)?))
    }
}
