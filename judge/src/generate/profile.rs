//! The features that random scenarios can have, and the trait with which a lab customises them.

use rand_chacha::ChaCha8Rng;

use super::case::Case;
use super::generator::find_kind;
use super::growth::Growth;
use routelab_scenario::Scenario;

/// A kind of event or a property of the network, which `--kinds` can select.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    /// A link gets a new cost.
    Cost,
    /// A link goes down.
    Down,
    /// A link comes back, or a new one comes up.
    Up,
    /// A router starts late.
    Join,
    /// A router crashes.
    Crash,
    /// A router, crashed or running, starts again with no memory.
    Restart,
    /// The network is split into two parts, which may be joined again later.
    Partition,
    /// Some events do not wait for the routers to converge.
    Overlap,
    /// Some routers share a segment.
    Segment,
    /// Some links cost more in one direction than in the other.
    Asymmetry,
    /// Some links take several steps.
    Delay,
    /// Some links lose messages.
    Loss,
    /// A lab-specific feature with this name, which [`GeneratorProfile::decorate`] adds.
    OfLab(&'static str),
}

impl Feature {
    /// All features that are not specific to one lab.
    pub const SHARED: &[Self] = &[
        Self::Cost,
        Self::Down,
        Self::Up,
        Self::Join,
        Self::Crash,
        Self::Restart,
        Self::Partition,
        Self::Overlap,
        Self::Segment,
        Self::Asymmetry,
        Self::Delay,
        Self::Loss,
    ];

    /// The feature's name in `--kinds`.
    pub fn name(self) -> String {
        match self {
            Self::OfLab(name) => name.to_owned(),
            shared => format!("{shared:?}").to_lowercase(),
        }
    }

    /// Returns the lab's features that are named in `words`, or its default features if `words` is
    /// empty.
    pub fn choose(words: &[String], profile: &dyn GeneratorProfile) -> Result<Vec<Self>, String> {
        if words.is_empty() {
            return Ok(profile.usual().to_vec());
        }
        let features = [profile.usual(), profile.on_request()].concat();
        let names: Vec<_> = features.iter().map(|feature| feature.name()).collect();
        let named = names.iter().map(String::as_str).zip(features.into_iter().map(Some));
        let named: Vec<_> = named.chain([("none", None)]).collect();
        words.iter().filter_map(|word| find_kind(word, &named).transpose()).collect()
    }
}

/// Customises the TOML scenarios that `gen` and `hunt` generate for one lab.
pub trait GeneratorProfile {
    /// The features that are allowed when `--kinds` is not given.
    fn usual(&self) -> &'static [Feature] {
        Feature::SHARED
    }

    /// The features that are allowed only when `--kinds` lists them.
    fn on_request(&self) -> &'static [Feature] {
        &[]
    }

    /// Adds the lab's keys, tables and events to a new case.
    ///
    /// Shrinking tries to remove each addition, except for the top-level `keys` of the case. When
    /// it removes a router, it also removes the events and tables that mention the router.
    fn decorate(&self, _case: &mut Case, _features: &[Feature], _random: &mut ChaCha8Rng) {}

    /// Recomputes the values that depend on the rest of the case. It is called after `decorate`,
    /// and after each shrinking step.
    fn adjust(&self, _case: &mut Case) {}

    /// Where a hidden suite may add routers to `scenario`, without asking more of a router than the
    /// scenario does.
    fn growth(&self, scenario: &Scenario) -> Growth {
        Growth::at_tested_routers(scenario, "")
    }
}

/// The profile of a lab that allows every shared feature and adds nothing.
pub struct DefaultProfile;

impl GeneratorProfile for DefaultProfile {}
