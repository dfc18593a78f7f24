//! The generator of a lab whose scenarios are TOML files.

use std::io;

use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_text::count;

use super::case::Case;
use super::generator::{ATTEMPTS, CaseSource, FairnessTest, Generator, Request, Shrinkable};
use super::plan::Plan;
use super::profile::{Feature, GeneratorProfile};
use super::shrink;
use crate::fairness::Fairness;

/// The arrival orders that a hunt uses. A few are enough, because an oracle's answer does not
/// depend on the order.
const HUNT_ORDERS: u64 = 13;

impl<P: GeneratorProfile + Sync> Generator for P {
    fn extension(&self) -> &'static str {
        "toml"
    }

    fn generate(
        &self,
        request: &Request,
        fairness: FairnessTest,
    ) -> io::Result<Result<String, String>> {
        let Request { lab, routers, events, shape, kinds, max_cost, fair, seed } = *request;
        let features = match Feature::choose(kinds, self) {
            Ok(features) => features,
            Err(why) => return Ok(Err(why)),
        };
        let plan = Plan {
            lab,
            routers,
            events: events.unwrap_or(routers),
            shape,
            features,
            max_cost,
            seed,
        };
        let case = if fair { first_fair_case(plan, self, fairness)? } else { plan.case(self) };
        Ok(case.and_then(|case| {
            if events.is_some_and(|events| case.events.len() < events as usize) {
                let possible = count(case.events.len(), "event");
                return Err(format!(
                    "these kinds allow only {possible} here; try fewer --events, or more --kinds"
                ));
            }
            Ok(case.to_string())
        }))
    }

    fn vary(
        &self,
        source: &Source,
        scenario: &Scenario,
        attempt: usize,
        random: &mut ChaCha8Rng,
    ) -> Option<String> {
        super::variation::vary(self, &source.text, scenario, attempt, random)
    }

    fn case_source(
        &'static self,
        lab: &'static str,
        kinds: &[String],
    ) -> Result<Box<dyn CaseSource>, String> {
        Ok(Box::new(TomlCases { lab, profile: self, features: Feature::choose(kinds, self)? }))
    }
}

/// Tries new seeds until the plan gives a fair scenario, for at most `ATTEMPTS` attempts.
fn first_fair_case(
    mut plan: Plan,
    profile: &dyn GeneratorProfile,
    fairness: FairnessTest,
) -> io::Result<Result<Case, String>> {
    let mut seeds = ChaCha8Rng::seed_from_u64(plan.seed);
    for _ in 0..ATTEMPTS {
        let case = match plan.case(profile) {
            Ok(case) => case,
            Err(why) => return Ok(Err(why)),
        };
        match fairness(&case.to_string())? {
            Fairness::Fair(_) => return Ok(Ok(case)),
            Fairness::Unfair(_) => plan.seed = seeds.random(),
            Fairness::TooLarge => return Ok(Err("this is too large for --fair".to_owned())),
        }
    }
    Ok(Err("found no fair scenario; try fewer --events or other --kinds".to_owned()))
}

/// The random TOML scenarios of one lab, for a hunt.
struct TomlCases {
    lab: &'static str,
    profile: &'static dyn GeneratorProfile,
    features: Vec<Feature>,
}

impl CaseSource for TomlCases {
    fn orders(&self) -> u64 {
        HUNT_ORDERS
    }

    fn generate(
        &self,
        random: &mut ChaCha8Rng,
        size: u32,
    ) -> io::Result<Option<Box<dyn Shrinkable>>> {
        let plan = Plan::random(self.lab, &self.features, size, random);
        let case = plan.case(self.profile).map_err(io::Error::other)?;
        Ok(Some(Box::new(TomlCase { case, profile: self.profile })))
    }
}

/// A generated scenario, with the profile that adjusts it after each shrinking step.
struct TomlCase {
    case: Case,
    profile: &'static dyn GeneratorProfile,
}

impl Shrinkable for TomlCase {
    fn text(&self) -> String {
        self.case.to_string()
    }

    fn shrink(&self) -> io::Result<Vec<Box<dyn Shrinkable>>> {
        let mut smaller: Vec<Box<dyn Shrinkable>> = Vec::new();
        for mut case in shrink::simpler_cases(&self.case) {
            self.profile.adjust(&mut case);
            if case != self.case {
                smaller.push(Box::new(Self { case, profile: self.profile }));
            }
        }
        Ok(smaller)
    }
}
