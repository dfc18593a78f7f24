//! Finds out whether a wrong answer depends on the order in which a step's messages arrive.

use std::collections::BTreeMap;
use std::io;

use routelab_central::{Observer, State, StepRecord};
use routelab_judge::findings::Criterion;
use routelab_judge::judgement::Judgement;

/// The arrival orders to try: the default order (`None`), and the orders from four seeds.
const ORDERS: [Option<u64>; 5] = [None, Some(1), Some(2), Some(3), Some(4)];
/// The number of scenarios in which the same mistake is retried with other orders.
const SCENARIOS_PER_MISTAKE: usize = 3;

/// Records whether any inbox had messages from several senders. If none did, the seed cannot change
/// the run.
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

/// Reruns the failed scenarios of one submission with other arrival orders.
#[derive(Default)]
pub(super) struct OrderProbe {
    /// The number of times that each mistake has been seen, by the mistake's name.
    tries: BTreeMap<&'static str, usize>,
}

impl OrderProbe {
    /// Returns the criteria that fail with `seed` but pass with another order, each with the seed
    /// of the passing order. `judge` runs the scenario with a given seed.
    pub fn probe(
        &mut self,
        judgement: &Judgement,
        seed: Option<u64>,
        inboxes: &MixedInboxes,
        judge: impl Fn(Option<u64>) -> io::Result<Judgement>,
    ) -> io::Result<Vec<(Criterion, Option<u64>)>> {
        let Some(wrong) = judgement.wrong().filter(|_| inboxes.0) else { return Ok(Vec::new()) };
        let further = judgement.further_findings().map(|finding| &finding.explanation);
        let mut should_retry = false;
        for explanation in [wrong].into_iter().chain(further) {
            let tries = self.tries.entry(explanation.name()).or_default();
            *tries += 1;
            should_retry |= *tries <= SCENARIOS_PER_MISTAKE;
        }
        let mut still_failing: Vec<_> =
            judgement.findings.iter().map(|finding| finding.criterion).collect();
        let mut passing_orders = Vec::new();
        for order in ORDERS.into_iter().filter(|&order| should_retry && order != seed) {
            let other = judge(order)?;
            if other.outcome.failure.is_some() {
                break;
            }
            let met =
                still_failing.extract_if(.., |criterion| other.wrong_on(*criterion).is_none());
            passing_orders.extend(met.map(|criterion| (criterion, order)));
            if still_failing.is_empty() {
                break;
            }
        }
        // If the router is not deterministic, a different result is no evidence about the order.
        if !passing_orders.is_empty() && judge(seed)?.findings != judgement.findings {
            passing_orders.clear();
        }
        Ok(passing_orders)
    }
}
