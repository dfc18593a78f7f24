//! What `gen` and `hunt` need from a lab.

use std::io;

use rand_chacha::ChaCha8Rng;
use routelab_protocol::Cost;
use routelab_text::excerpt;

use super::shape::Shape;
use crate::fairness::Fairness;

/// The most routers in a generated scenario.
pub const MAX_ROUTERS: u32 = 1_000;
/// The most events in a generated scenario.
pub const MAX_EVENTS: u32 = 100_000;
/// How often a generator starts again before it gives up.
pub const ATTEMPTS: usize = 20;

/// Checks whether the scenario with this text is fair.
pub type FairnessTest<'a> = &'a dyn Fn(&str) -> io::Result<Fairness>;

/// The flags of `gen`.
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
    /// The names of the kinds of event that may happen. With none, the lab's usual kinds may.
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
    /// The extension of the files that it writes.
    fn extension(&self) -> &'static str;

    /// The text of a scenario, or why the request cannot be met. The outer error is routelab's own.
    fn generate(
        &self,
        request: &Request,
        fairness: FairnessTest,
    ) -> io::Result<Result<String, String>>;

    /// The scenarios for a hunt, with these kinds of event.
    fn case_source(
        &'static self,
        lab: &'static str,
        kinds: &[String],
    ) -> Result<Box<dyn CaseSource>, String>;
}

/// An endless supply of random test cases.
pub trait CaseSource {
    /// Under how many arrival orders a case must be fair. Routers are run only in those orders.
    fn orders(&self) -> u64;

    /// A random case, if this try gives one. `size` starts at 0 and grows by one with each call.
    fn generate(
        &self,
        random: &mut ChaCha8Rng,
        size: u32,
    ) -> io::Result<Option<Box<dyn Shrinkable>>>;
}

/// A scenario in a form that is easy to shrink.
pub trait Shrinkable {
    /// The text of its file.
    fn text(&self) -> String;

    /// Simpler cases, the largest cuts first. They need not be valid or fair, but shrinking again
    /// and again must come to an end.
    fn shrink(&self) -> io::Result<Vec<Box<dyn Shrinkable>>>;
}

/// The kind of event that a word of `--kinds` names.
pub fn find_kind<T: Copy>(word: &str, named: &[(&str, T)]) -> Result<T, String> {
    let found = named.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
    found.map(|&(_, kind)| kind).ok_or_else(|| {
        let names: Vec<_> = named.iter().map(|(name, _)| *name).collect();
        format!("this lab has no kind '{}'; --kinds takes {}", excerpt(word, 40), names.join(", "))
    })
}
