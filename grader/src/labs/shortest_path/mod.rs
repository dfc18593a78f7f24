//! The shortest-path lab: any algorithm, held to the true least costs.

mod config;
mod news;
mod oracle;
mod restarts;
mod tables;
mod ties;
mod variety;

use routelab_central::Scenario;
use routelab_central::input::InputError;
use routelab_protocol::Settings;

use super::{Oracle, Rules, untold};
use crate::generate::general::Variety;
use crate::judge::Criterion;
pub(super) use restarts::Restarts;
pub(super) use tables::Truth;

/// The lab's rules.
#[derive(Debug)]
pub struct ShortestPath;

impl Rules for ShortestPath {
    fn variety(&self) -> &dyn Variety {
        self
    }

    fn prepare(&self, scenario: &mut Scenario) -> Result<(), InputError> {
        let config = config::read(scenario)?;
        untold::warn_of_hidden_repair(scenario);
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
