//! The plan of one random TOML scenario.
//!
//! ```
//! use routelab_judge::generate::{Feature, Plain, Plan, Shape};
//!
//! let features = vec![Feature::Down, Feature::Loss];
//! let lab = "shortest-path";
//! let plan = Plan { lab, routers: 5, events: 2, shape: Shape::Ring, features, max_cost: 9, seed: 1 };
//! assert_eq!(plan.case(&Plain)?.to_string().matches("down = ").count(), 2);
//! # Ok::<(), String>(())
//! ```

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_protocol::Cost;
use routelab_scenario::{MAX_COST, MAX_LINKS};

use super::case::Case;
use super::generator::{MAX_EVENTS, MAX_ROUTERS};
use super::profile::{Feature, GeneratorProfile};
use super::shape::Shape;
use super::{events, network};

/// What to generate.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The lab that the file names.
    pub lab: &'static str,
    /// How many routers.
    pub routers: u32,
    /// How many events, if the features allow that many.
    pub events: u32,
    /// How the routers link up.
    pub shape: Shape,
    /// What the network may have, and what may happen to it.
    pub features: Vec<Feature>,
    /// The highest cost of a link.
    pub max_cost: Cost,
    /// Which of all such scenarios.
    pub seed: u64,
}

impl Plan {
    /// A plan of any shape, with some of `features`. It grows with `size`, up to 10 routers at 48.
    pub fn random(
        lab: &'static str,
        features: &[Feature],
        size: u32,
        random: &mut ChaCha8Rng,
    ) -> Self {
        let any_shape = Shape::NAMED.choose(random).map_or(Shape::Random, |&(_, shape)| shape);
        Self {
            lab,
            routers: random.random_range(2..=(4 + size / 8).min(10)),
            events: random.random_range(0..=(1 + size / 4).min(8)),
            shape: if random.random() { Shape::Random } else { any_shape },
            features: features.iter().copied().filter(|_| random.random()).collect(),
            // Low costs make ties, and high ones detours.
            max_cost: [2, 3, 9, 20][random.random_range(0..4)],
            seed: random.random(),
        }
    }

    /// The scenario, or what is wrong with the plan.
    pub fn case(&self, profile: &dyn GeneratorProfile) -> Result<Case, String> {
        let (routers, events) = (MAX_ROUTERS, MAX_EVENTS);
        if !(1..=routers).contains(&self.routers) {
            return Err(format!("--routers must be from 1 to {routers}"));
        } else if self.events > events {
            return Err(format!("--events must be at most {events}"));
        } else if !(1..=MAX_COST).contains(&self.max_cost) {
            return Err(format!("--max-cost must be from 1 to {MAX_COST}"));
        } else if self.shape == Shape::Mesh
            && (self.routers * (self.routers - 1) / 2) as usize > MAX_LINKS
        {
            return Err(format!("this mesh is past the limit of {MAX_LINKS} links"));
        }
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut case = network::build(self, &mut random);
        events::add(self, &mut case, &mut random);
        profile.decorate(&mut case, &self.features, &mut random);
        profile.adjust(&mut case);
        Ok(case)
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }
}
