//! Finds out whether a wrong answer depends on the order in which a step's messages arrive.

use std::collections::BTreeMap;
use std::io;

use routelab_central::{Observer, State, StepRecord};
use routelab_judge::findings::Criterion;
use routelab_judge::judgement::Judgement;

/// The orders that are tried: the default one, and those of these seeds.
const ORDERS: [Option<u64>; 5] = [None, Some(1), Some(2), Some(3), Some(4)];
/// In how many scenarios one mistake is tried in other orders.
const SCENARIOS_PER_MISTAKE: usize = 3;

/// Notes whether any inbox of a run had several senders, without which there is only one order.
#[derive(Default)]
pub(super) struct MixedInboxes(bool);

impl Observer for MixedInboxes {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        self.0 |= record
            .turns
            .iter()
            .any(|turn| turn.inbox.windows(2).any(|pair| pair[0].from != pair[1].from));
        Ok(())
    }
}

/// The tries of one submission.
#[derive(Default)]
pub(super) struct OrderProbe {
    tries: BTreeMap<&'static str, usize>,
}

impl OrderProbe {
    /// The criteria that failed in the order `seed` and are met in another, each with that order.
    pub fn probe(
        &mut self,
        judgement: &Judgement,
        seed: Option<u64>,
        inboxes: &MixedInboxes,
        judge: impl Fn(Option<u64>) -> io::Result<Judgement>,
    ) -> io::Result<Vec<(Criterion, Option<u64>)>> {
        let Some(wrong) = judgement.wrong().filter(|_| inboxes.0) else { return Ok(Vec::new()) };
        let further = judgement.further_findings().map(|finding| &finding.explanation);
        let mut is_new = false;
        for explanation in [wrong].into_iter().chain(further) {
            let tries = self.tries.entry(explanation.name()).or_default();
            *tries += 1;
            is_new |= *tries <= SCENARIOS_PER_MISTAKE;
        }
        let mut open: Vec<_> = judgement.findings.iter().map(|finding| finding.criterion).collect();
        let mut found = Vec::new();
        for order in ORDERS.into_iter().filter(|&order| is_new && order != seed) {
            let other = judge(order)?;
            if other.outcome.failure.is_some() {
                break;
            }
            let met = open.extract_if(.., |criterion| other.wrong_on(*criterion).is_none());
            found.extend(met.map(|criterion| (criterion, order)));
            if open.is_empty() {
                break;
            }
        }
        // A router that differs from run to run shows nothing about the order.
        if !found.is_empty() && judge(seed)?.findings != judgement.findings {
            found.clear();
        }
        Ok(found)
    }
}
