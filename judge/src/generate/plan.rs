//! The parameters from which one random TOML scenario is generated.
//!
//! ```
//! use routelab_judge::generate::{DefaultProfile, Feature, Plan, Shape};
//!
//! let features = vec![Feature::Down, Feature::Loss];
//! let lab = "shortest-path";
//! let plan = Plan { lab, routers: 5, events: 2, shape: Shape::Ring, features, max_cost: 9, seed: 1 };
//! assert_eq!(plan.case(&DefaultProfile)?.to_string().matches("down = ").count(), 2);
//! # Ok::<(), String>(())
//! ```

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use routelab_protocol::Cost;

use super::profile::Feature;
use super::shape::Shape;

/// The parameters of one random scenario.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The name of the scenario's lab.
    pub lab: &'static str,
    /// The number of routers.
    pub routers: u32,
    /// The number of events. The scenario has fewer if the features do not allow so many.
    pub events: u32,
    /// The shape of the topology.
    pub shape: Shape,
    /// The allowed kinds of event and properties of links.
    pub features: Vec<Feature>,
    /// The highest cost of a link.
    pub max_cost: Cost,
    /// The seed of all random choices.
    pub seed: u64,
}

impl Plan {
    /// Chooses a random plan with a subset of `features`. A larger `size` allows more routers and
    /// events. The limit of 10 routers is reached at size 48.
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
            // A low limit gives many equal-cost paths. A high limit gives cheapest paths with many
            // hops.
            max_cost: [2, 3, 9, 20][random.random_range(0..4)],
            seed: random.random(),
        }
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }
}
