//! Assembles a random scenario from its plan: the network, the events and the lab's additions.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use routelab_scenario::{MAX_COST, MAX_LINKS};

use super::case::Case;
use super::generator::{MAX_EVENTS, MAX_ROUTERS};
use super::plan::Plan;
use super::profile::GeneratorProfile;
use super::shape::Shape;
use super::{events, network};

impl Plan {
    /// Generates the scenario. The error describes a parameter that is out of range.
    pub fn case(&self, profile: &dyn GeneratorProfile) -> Result<Case, String> {
        if !(1..=MAX_ROUTERS).contains(&self.routers) {
            return Err(format!("--routers must be from 1 to {MAX_ROUTERS}"));
        }
        if self.events > MAX_EVENTS {
            return Err(format!("--events must be at most {MAX_EVENTS}"));
        }
        if !(1..=MAX_COST).contains(&self.max_cost) {
            return Err(format!("--max-cost must be from 1 to {MAX_COST}"));
        }
        let mesh_links = (self.routers * (self.routers - 1) / 2) as usize;
        if self.shape == Shape::Mesh && mesh_links > MAX_LINKS {
            return Err(format!("this mesh is past the limit of {MAX_LINKS} links"));
        }
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut case = network::build(self, &mut random);
        events::add(self, &mut case, &mut random);
        profile.decorate(&mut case, &self.features, &mut random);
        profile.adjust(&mut case);
        Ok(case)
    }
}
