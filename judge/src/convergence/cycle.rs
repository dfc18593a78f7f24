//! Finds the cycle of route changes in a run that oscillates.

use std::collections::VecDeque;

use routelab_central::{StepRecord, describe};
use routelab_protocol::{Dest, Route, RouterId, Step};
use routelab_scenario::Scenario;
use serde::Serialize;

/// The most route changes that are stored. A cycle is found only if `ROUNDS` repetitions fit.
const KEPT_CHANGES: usize = 30_000;
/// How many times a sequence of changes must occur to count as a cycle.
const ROUNDS: usize = 3;

/// A router, a destination and the new route. `None` means that the route was withdrawn.
type RouteChange = (RouterId, Dest, Option<Route>);

/// The most recent steps in which routing tables changed, since the last event.
#[derive(Default)]
pub(super) struct RecentChanges {
    steps: VecDeque<(Step, Vec<RouteChange>)>,
    /// The total number of route changes in `steps`.
    changes: usize,
}

/// One repetition of a repeating sequence of route changes.
#[derive(Debug, Serialize)]
pub(super) struct Cycle {
    /// The length of the last repetition, in steps.
    pub period: Step,
    pub changes: Vec<CycleChange>,
}

/// One route change in a cycle, with names in place of ids.
#[derive(Debug, Serialize)]
pub(super) struct CycleChange {
    pub step: Step,
    pub router: String,
    pub dest: String,
    pub route: String,
}

impl RecentChanges {
    pub fn note(&mut self, record: &StepRecord) {
        if !record.event_texts.is_empty() {
            *self = Self::default();
        }
        let changes = record.turns.iter().flat_map(|turn| {
            let updated =
                turn.updated.iter().map(|route| (turn.router, route.dest, Some(route.clone())));
            updated.chain(turn.withdrawn.iter().map(|&dest| (turn.router, dest, None)))
        });
        let changes: Vec<_> = changes.take(KEPT_CHANGES + 1).collect();
        if !changes.is_empty() {
            self.changes += changes.len();
            self.steps.push_back((record.step, changes));
        }
        while self.changes > KEPT_CHANGES
            && let Some((_, changes)) = self.steps.pop_front()
        {
            self.changes -= changes.len();
        }
    }

    /// Finds the shortest cycle that the later half of the stored changes repeats. Returns `None`
    /// if there is no such cycle, or if the changes stopped more than two periods before step
    /// `end`.
    pub fn cycle(&self, scenario: &Scenario, end: Step) -> Option<Cycle> {
        let stored = self.steps.len();
        let latest = || self.steps.iter().rev();
        let length = (1..=stored / ROUNDS).find(|&length| {
            let compared = (stored / 2).max(ROUNDS * length) - length;
            let mut pairs = latest().zip(latest().skip(length)).take(compared);
            pairs.all(|((_, later), (_, earlier))| later == earlier)
        })?;
        let last = latest().next()?.0;
        let period = last - latest().nth(length)?.0;
        let changes = self.steps.range(stored - length..).flat_map(|(step, changes)| {
            changes.iter().map(|(router, dest, route)| CycleChange {
                step: *step,
                router: scenario.router_name(*router),
                dest: scenario.dest_name(*dest),
                route: describe::route(scenario, route.as_ref()),
            })
        });
        (end - last <= 2 * period).then(|| Cycle { period, changes: changes.collect() })
    }
}
