//! Adds a tie rule to random scenarios.

use super::keys::has_budget;
use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;
use routelab_judge::generate::{Case, Feature, GeneratorProfile, Growth};
use routelab_scenario::Scenario;

use super::ShortestPath;

/// An algorithm does not have to support both tie rules, so a rule is only used if the user asks
/// for it.
const TIE_RULES: &[Feature] =
    &[Feature::OfLab("lowest-next-hop"), Feature::OfLab("lowest-predecessor")];

impl GeneratorProfile for ShortestPath {
    fn on_request(&self) -> &'static [Feature] {
        TIE_RULES
    }

    /// A budget was set for the network as it is, so a scenario with a budget gets no new links.
    fn growth(&self, scenario: &Scenario) -> Growth {
        let mut growth = Growth::at_tested_routers(scenario, "");
        if has_budget(scenario) {
            growth.anchors.clear();
        }
        growth
    }

    fn decorate(&self, case: &mut Case, features: &[Feature], random: &mut ChaCha8Rng) {
        if let Some(rule) = TIE_RULES.iter().filter(|rule| features.contains(rule)).choose(random) {
            case.set("ties", rule.name());
        }
    }
}
