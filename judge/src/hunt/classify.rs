//! Classifies a failure: it happens in every arrival order, in only some orders, or at random.

use std::io;

use super::HuntState;
use super::candidate::{Candidate, FailedRun};
use crate::judgement::Judgement;
use crate::verdict::Verdict;

/// The number of repeated runs that must give the same result for it to count as repeatable.
const REPEATS: usize = 5;
/// The number of seeds that are tried in addition to the default order.
const SEEDS: u64 = 12;

/// What a failure depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FailureClass {
    /// The router fails in every arrival order that was tried.
    Wrong,
    /// The router always fails in one arrival order, but always passes in the order of this seed.
    /// `None` is the default order.
    DependsOnOrder(Option<u64>),
    /// The same scenario in the same arrival order gives different results.
    NotRepeatable,
    /// The router hangs or is slow, so there was no time to classify the failure.
    Unknown,
}

impl HuntState<'_> {
    /// Runs the failing scenario again in several arrival orders, to classify the failure.
    pub(super) fn classify(&mut self, failed: &FailedRun) -> io::Result<FailureClass> {
        let FailedRun { candidate, seed, judgement } = failed;
        if judgement.verdict() == Verdict::TIME_LIMIT {
            return Ok(FailureClass::Unknown);
        }
        if !self.is_repeatable(candidate, *seed, judgement)? {
            return Ok(FailureClass::NotRepeatable);
        }
        let severity = self.severity(judgement);
        for other in [None].into_iter().chain((1..=SEEDS).map(Some)) {
            let judgement = self.judge(candidate, other)?;
            if self.severity(&judgement) < severity {
                let depends_on_order =
                    other != *seed && self.is_repeatable(candidate, other, &judgement)?;
                return Ok(if depends_on_order {
                    FailureClass::DependsOnOrder(other)
                } else {
                    FailureClass::NotRepeatable
                });
            }
        }
        Ok(FailureClass::Wrong)
    }

    /// Whether `REPEATS` more runs all give the same result as the run `first`.
    fn is_repeatable(
        &mut self,
        candidate: &Candidate,
        seed: Option<u64>,
        first: &Judgement,
    ) -> io::Result<bool> {
        // Debugging output is left out of the comparison, because it may harmlessly differ.
        let summarise = |run: &Judgement| {
            let failure = run.outcome.failure.as_ref().map(|failure| (failure.id, failure.step));
            (run.verdict(), failure, run.wrong().map(|wrong| wrong.difference.clone()))
        };
        for _ in 0..REPEATS {
            if summarise(&self.judge(candidate, seed)?) != summarise(first) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
