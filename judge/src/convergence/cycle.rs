//! Finds the cycle of route changes in a run that oscillates.

use std::collections::VecDeque;

use routelab_central::{StepRecord, describe};
use routelab_protocol::{Dest, Route, RouterId, Step};
use routelab_scenario::Scenario;
use serde::Serialize;

/// How many route changes are remembered. A cycle must fit three times.
const KEPT_CHANGES: usize = 30_000;
const ROUNDS: usize = 3;

/// A router's new route to a destination, or the loss of it.
type Edit = (RouterId, Dest, Option<Route>);

/// The latest steps in which tables changed, since the last event.
#[derive(Default)]
pub(super) struct Recent {
    steps: VecDeque<(Step, Vec<Edit>)>,
    changes: usize,
}

/// One round of changes that repeat.
#[derive(Debug, Serialize)]
pub(super) struct Cycle {
    /// The steps that the last round took.
    pub period: Step,
    pub changes: Vec<Swing>,
}

#[derive(Debug, Serialize)]
pub(super) struct Swing {
    pub step: Step,
    pub router: String,
    pub dest: String,
    pub route: String,
}

impl Recent {
    pub fn note(&mut self, record: &StepRecord) {
        if !record.event_texts.is_empty() {
            *self = Self::default();
        }
        let edits = record.turns.iter().flat_map(|turn| {
            let updated = turn.updated.iter().map(|it| (turn.router, it.dest, Some(it.clone())));
            updated.chain(turn.withdrawn.iter().map(|&dest| (turn.router, dest, None)))
        });
        let edits: Vec<_> = edits.take(KEPT_CHANGES + 1).collect();
        if !edits.is_empty() {
            self.changes += edits.len();
            self.steps.push_back((record.step, edits));
        }
        while self.changes > KEPT_CHANGES
            && let Some((_, edits)) = self.steps.pop_front()
        {
            self.changes -= edits.len();
        }
    }

    /// The shortest round that the later half of the changes repeats, if it still went on at `end`.
    pub fn cycle(&self, scenario: &Scenario, end: Step) -> Option<Cycle> {
        let all = self.steps.len();
        let latest = || self.steps.iter().rev();
        let length = (1..=all / ROUNDS).find(|&length| {
            let span = (all / 2).max(ROUNDS * length) - length;
            latest().zip(latest().skip(length)).take(span).all(|(a, b)| a.1 == b.1)
        })?;
        let last = latest().next()?.0;
        let period = last - latest().nth(length)?.0;
        let swings = self.steps.range(all - length..).flat_map(|(step, edits)| {
            edits.iter().map(|(router, dest, route)| Swing {
                step: *step,
                router: scenario.router_name(*router),
                dest: scenario.dest_name(*dest),
                route: describe::route(scenario, route.as_ref()),
            })
        });
        (end - last <= 2 * period).then(|| Cycle { period, changes: swings.collect() })
    }
}
