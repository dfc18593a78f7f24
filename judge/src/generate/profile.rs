//! What random scenarios may hold, and each lab's say in that.

use rand_chacha::ChaCha8Rng;

use super::case::Case;
use super::generator::find_kind;

/// A kind of event, or a trait of the network.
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
    /// The network is cut in two, and may heal.
    Partition,
    /// Some events do not wait for the routers to settle.
    Overlap,
    /// Some routers share a segment.
    Segment,
    /// Some links cost more one way than the other.
    Asymmetry,
    /// Some links take several steps.
    Delay,
    /// Some links lose messages.
    Loss,
    /// Something of this name that the lab's [`GeneratorProfile::decorate`] adds.
    OfLab(&'static str),
}

impl Feature {
    /// All that are no lab's own.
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

    /// Its name after `--kinds`.
    pub fn name(self) -> String {
        match self {
            Self::OfLab(name) => name.to_owned(),
            shared => format!("{shared:?}").to_lowercase(),
        }
    }

    /// Those of the lab's features that `words` name; its usual ones, if there are no words.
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

/// One lab's part in `gen` and `hunt`.
pub trait GeneratorProfile {
    /// What its scenarios may hold if the user does not say.
    fn usual(&self) -> &'static [Feature] {
        Feature::SHARED
    }

    /// What they may hold only if the user names it.
    fn on_request(&self) -> &'static [Feature] {
        &[]
    }

    /// Adds the lab's keys, tables and events to a new case.
    ///
    /// Shrinking tries to do without each of them, but leaves the case's own `keys` alone. An event
    /// or a table that names a router goes with that router.
    fn decorate(&self, _case: &mut Case, _features: &[Feature], _random: &mut ChaCha8Rng) {}

    /// Sets what follows from the rest of a case: once it is decorated, and after each cut.
    fn adjust(&self, _case: &mut Case) {}
}

/// The profile of a lab that takes every shared feature and adds nothing.
pub struct DefaultProfile;

impl GeneratorProfile for DefaultProfile {}
