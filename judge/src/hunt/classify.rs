//! Tells a router that is wrong from one that depends on arrival order, or on chance.

use std::io;

use super::{Candidate, Failed, Hunter};
use crate::judgement::Judgement;
use crate::verdict::Verdict;

/// How often a run must come out the same to count as repeatable.
const REPEATS: usize = 5;
/// How many seeds are tried, beside the default order.
const SEEDS: u64 = 12;

/// What a failure depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FailureClass {
    /// It fails in every order tried.
    Wrong,
    /// It always fails in one order, and always passes in this one.
    DependsOnOrder(Option<u64>),
    /// One scenario in one order does not always give one result.
    NotRepeatable,
    /// The router hangs or is slow, and there was no time to find out.
    Unknown,
}

impl Hunter<'_> {
    pub(super) fn nature_of(&mut self, failed: &Failed) -> io::Result<FailureClass> {
        let Failed { trap, seed, judgement } = failed;
        if judgement.verdict() == Verdict::TIME_LIMIT {
            return Ok(FailureClass::Unknown);
        }
        if !self.repeats(trap, *seed, judgement)? {
            return Ok(FailureClass::NotRepeatable);
        }
        let severity = self.severity(judgement);
        for other in [None].into_iter().chain((1..=SEEDS).map(Some)) {
            let judgement = self.judge(trap, other)?;
            if self.severity(&judgement) < severity {
                return Ok(match other != *seed && self.repeats(trap, other, &judgement)? {
                    true => FailureClass::DependsOnOrder(other),
                    false => FailureClass::NotRepeatable,
                });
            }
        }
        Ok(FailureClass::Wrong)
    }

    fn repeats(
        &mut self,
        trap: &Candidate,
        seed: Option<u64>,
        first: &Judgement,
    ) -> io::Result<bool> {
        // Debugging output may differ from run to run and do no harm.
        let gist = |it: &Judgement| {
            let failure = it.outcome.failure.as_ref().map(|failure| (failure.id, failure.step));
            (it.verdict(), failure, it.wrong().map(|wrong| wrong.difference.clone()))
        };
        for _ in 0..REPEATS {
            if gist(&self.judge(trap, seed)?) != gist(first) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
