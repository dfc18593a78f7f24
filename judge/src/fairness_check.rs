//! Checks whether a scenario is fair, by running the reference routers in several arrival orders
//! and with several timings.

use std::io;

use routelab_central::{Launch, Observer, Options, State, StepRecord};
use routelab_scenario::Scenario;
use routelab_text::count;

use crate::fairness::Fairness;
use crate::lab::{Lab, ReferenceRouter};
use crate::standard::Standard;
use crate::verdict::Verdict;

/// The most work, as `WorkMeter` counts it, that one run may take before the check gives up.
const MAX_WORK: u64 = 50_000_000;
/// The work budget for one arrival order, summed over the reference routers. A scenario that needs
/// more work is checked in fewer orders.
const WORK_PER_ORDER: u64 = 250_000;
/// The most orders for a scenario with traffic. The work does not include data packets.
const TRAFFIC_ORDERS: u64 = 3;
/// The work that one message counts as.
const MESSAGE_WORK: u64 = 8;

/// Checks whether a scenario is fair in `orders` arrival orders: the default order, and then the
/// orders of seeds 1, 2 and so on. A large scenario is checked in fewer orders.
pub fn check(lab: &'static dyn Lab, scenario: &Scenario, orders: u64) -> io::Result<Fairness> {
    check_with(lab, lab.reference_routers(), scenario, orders)
}

/// The same as [`check`], with only some of the lab's reference routers.
pub(crate) fn check_with(
    lab: &'static dyn Lab,
    routers: &[ReferenceRouter],
    scenario: &Scenario,
    orders: u64,
) -> io::Result<Fairness> {
    if let Some(result) = lab.check_fairness(scenario, orders) {
        return result;
    }
    let standard = Standard::of_lab(scenario, lab)?;
    let call_work = (scenario.routers.len() + scenario.links.len()) as u64;
    let orders = if scenario.traffic.is_some() { orders.min(TRAFFIC_ORDERS) } else { orders };
    let (mut tried, mut work) = (0, 0);
    while tried < orders && (tried == 0 || work < orders.saturating_mul(WORK_PER_ORDER)) {
        let seed = (tried > 0).then_some(tried);
        let variants = if tried == 0 { lab.timing_variants() } else { &[] };
        let references = routers.iter().map(|router| ("the reference router", router));
        for (title, router) in
            references.chain(variants.iter().map(|router| ("a correct router", router)))
        {
            let options = Options { seed, ..Options::new(Launch::InProcess(router.factory())) };
            let mut meter = WorkMeter { call_work, work: 0 };
            let judgement = match standard.judge(scenario, &options, &mut [&mut meter]) {
                Err(_) if meter.work > MAX_WORK => return Ok(Fairness::TooLarge),
                judged => judged?,
            };
            let is_excused = judgement.outcome.failure.is_none()
                && !judgement.findings.is_empty()
                && judgement
                    .findings
                    .iter()
                    .all(|finding| router.may_fail.contains(&finding.criterion.name));
            if judgement.verdict() != Verdict::Passed && !is_excused {
                return Ok(router_fails(
                    &format!("{title} {}", router.name),
                    seed,
                    &judgement.detail(),
                ));
            }
            work += meter.work;
        }
        tried += 1;
    }
    let orders = count(tried, "arrival order");
    let mut tried = format!("every reference router passes under {orders}");
    if let variants @ [_, ..] = lab.timing_variants() {
        tried += &format!(" and {} of timing", count(variants.len(), "variation"));
    }
    Ok(Fairness::Fair(tried))
}

fn router_fails(router: &str, seed: Option<u64>, detail: &str) -> Fairness {
    let mut why = format!("{router} fails it");
    why.extend(seed.map(|seed| format!(" in the order of --seed {seed}")));
    why.extend(detail.lines().map(|line| format!("\n  {line}")));
    Fairness::Unfair(why)
}

/// Estimates a run's processor time in units of work that are the same on every machine. It ends
/// the run with an error when the work exceeds `MAX_WORK`.
struct WorkMeter {
    /// The work that one call of a router counts as.
    call_work: u64,
    work: u64,
}

impl Observer for WorkMeter {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        self.work += record.turns.len() as u64 * self.call_work
            + record.sent().count() as u64 * MESSAGE_WORK;
        if self.work > MAX_WORK { Err(io::ErrorKind::TimedOut.into()) } else { Ok(()) }
    }
}
