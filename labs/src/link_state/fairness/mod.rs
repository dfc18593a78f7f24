//! Checks whether an event file is fair to grade with. Every valid interpretation of the homework
//! must give the same log under many arrival orders, and that log must end with the true shortest
//! paths.

mod model;
mod truth;

use std::{fmt, io};

use routelab_central::{Launch, Options};
use routelab_judge::diff::{Difference, Ends};
use routelab_judge::fairness::Fairness;
use routelab_scenario::Scenario;
use routelab_text::count;

use super::log::ClassicLog;
pub use model::Interpretation;

/// A scenario with more [`work`] than this is not checked.
const MAX_WORK: u64 = 5_000_000;
/// If one run takes more [`work`] than this, fewer arrival orders are tried.
const WORK_PER_ORDER: u64 = 40_000;

/// One run of the model router.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Trial {
    /// The interpretation of the homework that the router follows.
    pub interpretation: Interpretation,
    /// The arrival order.
    pub seed: Option<u64>,
}

/// The reason why a correct router could fail a scenario.
#[derive(Clone, Debug, PartialEq)]
enum Unfairness {
    /// This run's log differs from the log of the reference interpretation in the default order.
    Disagreement(Trial, Difference),
    /// The protocol never corrects this wrong route.
    StaleRoute(Difference),
    /// This run failed, for example because a packet loops.
    Failure(Trial, String),
}

/// Runs every interpretation in `orders` arrival orders: the default order, then seeds 1, 2 and so
/// on.
pub(super) fn check(scenario: &Scenario, orders: u64) -> io::Result<Fairness> {
    let work = work(scenario);
    if work > MAX_WORK {
        return Ok(Fairness::TooLarge);
    }
    let orders = (orders.saturating_mul(WORK_PER_ORDER) / work.max(WORK_PER_ORDER)).max(1);
    // Interpretation (c) only renumbers packets, so one arrival order is enough for it.
    let trials = (0..orders).flat_map(|order| {
        let seed = (order > 0).then_some(order);
        let interpretations = Interpretation::all().into_iter();
        interpretations
            .filter(move |interpretation| seed.is_none() || !interpretation.drop_takes_number)
            .map(move |interpretation| Trial { interpretation, seed })
    });
    let unfair = |why: Unfairness| Ok(Fairness::Unfair(why.to_string()));
    let mut first: Option<ClassicLog> = None;
    let mut stale = None;
    for trial in trials {
        let launch = Launch::InProcess(trial.interpretation.routers(scenario));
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

/// An estimate of the time of one run: after each event, each router floods and computes its
/// routes.
fn work(scenario: &Scenario) -> u64 {
    let [events, routers, links] =
        [scenario.timeline.len(), scenario.routers.len(), scenario.links.len()].map(|n| n as u64);
    (events * routers).saturating_mul(routers * routers / 8 + links + 8)
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.seed {
            Some(seed) => write!(f, "{}, in the order of --seed {seed}", self.interpretation),
            None => write!(f, "{}, in the default order", self.interpretation),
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
