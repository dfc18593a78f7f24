//! Adds a tie rule to random scenarios.

use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;
use routelab_judge::generate::{Case, Feature, GeneratorProfile};

use super::ShortestPath;

/// An algorithm does not have to support both tie rules, so a rule is only used if the user asks
/// for it.
const TIE_RULES: &[Feature] =
    &[Feature::OfLab("lowest-next-hop"), Feature::OfLab("lowest-predecessor")];

impl GeneratorProfile for ShortestPath {
    fn on_request(&self) -> &'static [Feature] {
        TIE_RULES
    }

    fn decorate(&self, case: &mut Case, features: &[Feature], random: &mut ChaCha8Rng) {
        if let Some(rule) = TIE_RULES.iter().filter(|rule| features.contains(rule)).choose(random) {
            case.set("ties", rule.name());
        }
    }
}
