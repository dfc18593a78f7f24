//! The traits through which `routelab gen` and `routelab hunt` get a lab's random scenarios.

use std::io;

use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

use rand_chacha::ChaCha8Rng;
use routelab_protocol::Cost;
use routelab_text::excerpt;

use super::shape::Shape;
use crate::fairness::Fairness;

/// The most routers in a generated scenario.
pub const MAX_ROUTERS: u32 = 1_000;
/// The most events in a generated scenario.
pub const MAX_EVENTS: u32 = 100_000;
/// The number of attempts that a generator makes before it gives up.
pub const ATTEMPTS: usize = 20;

/// Checks whether the scenario with this text is fair.
pub type FairnessTest<'a> = &'a dyn Fn(&str) -> io::Result<Fairness>;

/// The options of `routelab gen`.
#[derive(Clone, Debug)]
pub struct Request<'a> {
    /// The name of the lab.
    pub lab: &'static str,
    /// The number of routers.
    pub routers: u32,
    /// The number of events, if the user chose it.
    pub events: Option<u32>,
    /// How the routers are linked.
    pub shape: Shape,
    /// The names of the allowed kinds of event. If empty, the lab's default kinds are allowed.
    pub kinds: &'a [String],
    /// The highest cost of a link.
    pub max_cost: Cost,
    /// Whether the scenario must be fair.
    pub fair: bool,
    /// The seed of all random choices.
    pub seed: u64,
}

/// Makes one lab's random scenarios.
pub trait Generator: Sync {
    /// The file extension of the generated scenarios.
    fn extension(&self) -> &'static str;

    /// Generates the text of a scenario. The inner error explains why the request cannot be met.
    /// The outer error is an internal failure of routelab.
    fn generate(
        &self,
        request: &Request,
        fairness: FairnessTest,
    ) -> io::Result<Result<String, String>>;

    /// Returns a random scenario that tests the same rules as `scenario`, whose file is `source`,
    /// but has other right answers. The caller rejects a variation that is invalid or unfair, and
    /// tries again with the next `attempt`.
    fn vary(
        &self,
        source: &Source,
        scenario: &Scenario,
        attempt: usize,
        random: &mut ChaCha8Rng,
    ) -> Option<String>;

    /// Returns a source of scenarios for a hunt, with the given kinds of event.
    fn case_source(
        &'static self,
        lab: &'static str,
        kinds: &[String],
    ) -> Result<Box<dyn CaseSource>, String>;
}

/// An endless supply of random test cases.
pub trait CaseSource {
    /// The number of arrival orders in which a case must be fair. The search draws its orders from
    /// these.
    fn orders(&self) -> u64;

    /// Generates a random case, or `None` if this attempt failed. The caller starts `size` at 0 and
    /// increases it by one for each call.
    fn generate(
        &self,
        random: &mut ChaCha8Rng,
        size: u32,
    ) -> io::Result<Option<Box<dyn Shrinkable>>>;
}

/// A scenario in a form that is easy to shrink.
pub trait Shrinkable {
    /// The text of the scenario file.
    fn text(&self) -> String;

    /// Returns simpler cases, with the largest reductions first. They need not be valid or fair,
    /// but repeated shrinking must terminate.
    fn shrink(&self) -> io::Result<Vec<Box<dyn Shrinkable>>>;
}

/// Looks up one word of `--kinds` in `named`. The error lists the valid words.
pub fn find_kind<T: Copy>(word: &str, named: &[(&str, T)]) -> Result<T, String> {
    let found = named.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
    found.map(|&(_, kind)| kind).ok_or_else(|| {
        let names: Vec<_> = named.iter().map(|(name, _)| *name).collect();
        format!("this lab has no kind '{}'; --kinds takes {}", excerpt(word, 40), names.join(", "))
    })
}
