//! The scenarios that a hunt works on.

use routelab_scenario::Scenario;

use crate::generate::Shrinkable;
use crate::judgement::Judgement;
use crate::standard::Standard;

/// A generated scenario that is valid and has passed a quick fairness check.
pub(super) struct Candidate {
    pub case: Box<dyn Shrinkable>,
    pub scenario: Scenario,
    pub standard: Standard,
}

/// A run of a candidate that the router failed.
pub(super) struct FailedRun {
    pub candidate: Candidate,
    /// The seed of the arrival order, or `None` for the default order.
    pub seed: Option<u64>,
    pub judgement: Judgement,
}
