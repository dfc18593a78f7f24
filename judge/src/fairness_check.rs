//! Checks whether a scenario is fair, by running the reference routers in several arrival orders.

use std::io;

use routelab_central::{Launch, Observer, Options, State, StepRecord};
use routelab_scenario::Scenario;
use routelab_text::count;

use crate::fairness::Fairness;
use crate::lab::{Lab, ReferenceRouter};
use crate::standard::Standard;
use crate::verdict::Verdict;

/// A run of more work than this is given up.
const MAX_WORK: u64 = 50_000_000;
/// The work that one arrival order may take, for all routers, before the orders are thinned out.
const WORK_PER_ORDER: u64 = 250_000;
/// The most orders for a scenario with traffic, whose packets the work does not count.
const TRAFFIC_ORDERS: u64 = 3;
/// What a message adds to the work.
const MESSAGE_WORK: u64 = 8;

/// Whether a scenario is fair under `orders` arrival orders: the default one, then those of the
/// seeds from 1. A large scenario gets fewer.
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
        for router in routers {
            let options = Options { seed, ..Options::new(Launch::InProcess(router.factory())) };
            let mut meter = Meter { call_work, work: 0 };
            let judgement = match standard.judge(scenario, &options, &mut [&mut meter]) {
                Err(_) if meter.work > MAX_WORK => return Ok(Fairness::TooLarge),
                judged => judged?,
            };
            if judgement.verdict() != Verdict::Passed {
                return Ok(reference_fails(router.name, seed, &judgement.detail()));
            }
            work += meter.work;
        }
        tried += 1;
    }
    let orders = count(tried, "arrival order");
    Ok(Fairness::Fair(format!("every reference router passes under {orders}")))
}

fn reference_fails(router: &str, seed: Option<u64>, detail: &str) -> Fairness {
    let mut why = format!("the reference router {router} fails it");
    why.extend(seed.map(|seed| format!(" in the order of --seed {seed}")));
    why.extend(detail.lines().map(|line| format!("\n  {line}")));
    Fairness::Unfair(why)
}

/// Counts work in proportion to time, but the same on every machine. Ends a run that takes too much.
struct Meter {
    call_work: u64,
    work: u64,
}

impl Observer for Meter {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        self.work += record.turns.len() as u64 * self.call_work
            + record.sent().count() as u64 * MESSAGE_WORK;
        if self.work > MAX_WORK { Err(io::ErrorKind::TimedOut.into()) } else { Ok(()) }
    }
}
