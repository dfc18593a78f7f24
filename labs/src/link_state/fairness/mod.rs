//! Whether an event file is fair to grade with. Every reading of the homework must give the same log
//! under many arrival orders, and that log must end on the true shortest paths.

mod model;
mod truth;

use std::{fmt, io};

use routelab_central::{Launch, Options};
use routelab_judge::diff::{Difference, Ends};
use routelab_judge::fairness::Fairness;
use routelab_scenario::Scenario;
use routelab_text::count;

use super::log::ClassicLog;
pub use model::Reading;

/// A scenario of more [`work`] than this is not run at all.
const MAX_WORK: u64 = 5_000_000;
/// The [`work`] that one arrival order may take before the orders are thinned out.
const WORK_PER_ORDER: u64 = 40_000;

/// One run of the model router.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Trial {
    /// How it read the homework.
    pub reading: Reading,
    /// The arrival order.
    pub seed: Option<u64>,
}

/// Why a scenario would mark correct routers by luck.
#[derive(Clone, Debug, PartialEq)]
enum Unfairness {
    /// This run's log departs from that of the reference's reading in the default order.
    Disagreement(Trial, Difference),
    /// The protocol leaves this route wrong for good.
    StaleRoute(Difference),
    /// This run failed, as when a packet goes in circles.
    Failure(Trial, String),
}

/// Runs every reading in the default order and in those of the seeds from 1: `orders` in all.
pub(super) fn check(scenario: &Scenario, orders: u64) -> io::Result<Fairness> {
    let work = work(scenario);
    if work > MAX_WORK {
        return Ok(Fairness::TooLarge);
    }
    let orders = (orders.saturating_mul(WORK_PER_ORDER) / work.max(WORK_PER_ORDER)).max(1);
    // Reading (c) only renumbers packets, so on equal tables no order changes what it does.
    let trials = (0..orders).flat_map(|order| {
        let seed = (order > 0).then_some(order);
        let readings = Reading::all().into_iter();
        readings
            .filter(move |reading| seed.is_none() || !reading.drop_takes_number)
            .map(move |reading| Trial { reading, seed })
    });
    let unfair = |why: Unfairness| Ok(Fairness::Unfair(why.to_string()));
    let mut first: Option<ClassicLog> = None;
    let mut stale = None;
    for trial in trials {
        let launch = Launch::InProcess(trial.reading.routers(scenario));
        let (log, outcome) =
            ClassicLog::of_run(scenario, &Options { seed: trial.seed, ..Options::new(launch) })?;
        if let Some(failure) = outcome.failure {
            return unfair(Unfairness::Failure(trial, failure.headline()));
        }
        match &first {
            None => (first, stale) = (Some(log), truth::first_stale_route(&outcome.state)),
            Some(first) if *first == log => {}
            Some(first) => {
                if let Some(cell) = first.compare(&log, Ends::Lenient).first.into_iter().next() {
                    return unfair(Unfairness::Disagreement(trial, cell));
                }
            }
        }
    }
    let fair =
        Fairness::Fair(format!("all readings agree under {}", count(orders, "arrival order")));
    stale.map_or(Ok(fair), |route| unfair(Unfairness::StaleRoute(route)))
}

/// In proportion to the time of one run: after each event, each router floods and computes.
fn work(scenario: &Scenario) -> u64 {
    let [events, routers, links] =
        [scenario.timeline.len(), scenario.routers.len(), scenario.links.len()].map(|n| n as u64);
    (events * routers).saturating_mul(routers * routers / 8 + links + 8)
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.seed {
            Some(seed) => write!(f, "{}, in the order of --seed {seed}", self.reading),
            None => write!(f, "{}, in the default order", self.reading),
        }
    }
}

impl fmt::Display for Unfairness {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Disagreement(trial, cell) => {
                writeln!(f, "correct routers disagree at {}", cell.place())?;
                writeln!(f, "  {} under {}", cell.expected, Trial::default())?;
                write!(f, "  {} under {trial}", cell.actual)
            }
            Self::StaleRoute(cell) => {
                writeln!(f, "the protocol leaves a stale route at {}", cell.place())?;
                writeln!(f, "  {} under {}", cell.actual, Trial::default())?;
                write!(f, "  {} is the truth", cell.expected)
            }
            Self::Failure(trial, why) => write!(f, "a correct router fails under {trial}\n  {why}"),
        }
    }
}
