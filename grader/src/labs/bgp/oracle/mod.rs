//! The lab's oracle.
//!
//! It holds each speaker to what that speaker was told and has heard, so the one that it blames is
//! the cause, and no delay, loss or choice among stable states can make it blame a right one.
//!
//! If every peering over a working link is up, every table is the best of what was heard, and every
//! peer was told just what the rules export, then the routes are a stable state. Each path then
//! exists, has no loop and has no valley, by induction from the AS that owns the prefix.

mod peering;
mod ribs;
mod sent;
mod stable;
mod system;
mod timers;

use std::collections::BTreeMap;

use routelab_central::{Scenario, State, StepRecord, Turn};
use routelab_protocol::dissect::Dissector;
use routelab_protocol::{Dest, Event, Prefix, Route, RouterId, Step, bgp};

use crate::judge::{Explanation, Mistake};
use crate::labs::Oracle;
use peering::Peering;
use system::System;

/// What one speaker has done wrong.
struct Slip {
    prefix: Option<Prefix>,
    expected: String,
    actual: String,
    mistake: Mistake,
}

impl Slip {
    fn new(mistake: Mistake, expected: impl Into<String>, actual: impl Into<String>) -> Self {
        Self { prefix: None, expected: expected.into(), actual: actual.into(), mistake }
    }

    fn about(self, prefix: Prefix) -> Self {
        Self { prefix: Some(prefix), ..self }
    }
}

pub(super) struct Auditor<'a> {
    scenario: &'a Scenario,
    /// In the scenario's order.
    systems: Vec<System>,
    /// For each system, its side of each of its peerings.
    peerings: Vec<Vec<Peering>>,
    /// For each system, the last step in which it had news of routes.
    last_news: Vec<Step>,
    /// For each system, the step in which it has asked to be called.
    wakes: Vec<Step>,
    last_arrival: Step,
    /// No peering has a duty that is due before this step.
    earliest_duty: Step,
}

impl<'a> Auditor<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let systems = scenario.routers.iter().map(|router| System::new(scenario, router));
        let systems = systems.collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            scenario,
            peerings: systems.iter().map(Peering::all_of).collect(),
            last_news: vec![0; systems.len()],
            wakes: vec![0; systems.len()],
            systems,
            last_arrival: 0,
            earliest_duty: Step::MAX,
        })
    }

    /// The first of the duties that were due before `step`.
    fn overdue(&mut self, step: Step) -> Option<(usize, Slip)> {
        if step <= self.earliest_duty {
            return None;
        }
        let duties = self.peerings.iter().enumerate().flat_map(|(at, peerings)| {
            let system = &self.systems[at];
            peerings.iter().filter_map(move |it| Some((it.next_duty(system)?, at, it)))
        });
        let first = duties.min_by_key(|((due, _), ..)| *due);
        self.earliest_duty = first.map_or(Step::MAX, |((due, _), ..)| due);
        let ((_, duty), at, peering) = first.filter(|_| self.earliest_duty < step)?;
        Some((at, peering.neglect(duty, &self.systems[at])))
    }

    fn follow(&mut self, at: usize, turn: &Turn, now: Step) -> Result<(), Slip> {
        let system = &self.systems[at];
        if let Some(wake) = turn.wake {
            self.wakes[at] = wake.max(now + 1);
        }
        self.last_arrival =
            turn.sent.iter().filter_map(|it| it.due).fold(self.last_arrival, Step::max);
        if !turn.events.is_empty() {
            self.last_news[at] = now;
        }
        for (place, exchange) in peering::exchanges(system, turn) {
            let peering = &mut self.peerings[at][place];
            peering.follow(system, &exchange, now)?;
            self.last_news[at] = self.last_news[at].max(peering.last_news);
            if let Some((due, _)) = peering.next_duty(system) {
                self.earliest_duty = self.earliest_duty.min(due);
            }
        }
        Ok(())
    }

    fn first_slip(&mut self, record: &StepRecord, state: &State) -> Option<(usize, Slip)> {
        let (now, place) = (record.step, |router| state.network.index(router));
        if let Some(found) = self.overdue(now) {
            return Some(found);
        }
        for at in record.wiped().filter_map(place) {
            (self.peerings[at], self.wakes[at]) = (Peering::all_of(&self.systems[at]), 0);
        }
        for turn in &record.turns {
            let at = place(turn.router)?;
            if let Err(slip) = self.follow(at, turn, now) {
                return Some((at, slip));
            }
        }
        if !record.settled {
            return None;
        }
        // With no mail on its way and no timer set, what is still to be done never will be.
        let is_asleep = self.wakes.iter().all(|&wake| wake <= now) && self.last_arrival <= now;
        is_asleep.then(|| self.overdue(Step::MAX)).flatten().or_else(|| self.wrong_rib(state))
    }

    fn wrong_rib(&self, state: &State) -> Option<(usize, Slip)> {
        state.network.running().find_map(|router| {
            let at = state.network.index(router)?;
            let (system, peerings) = (&self.systems[at], &self.peerings[at][..]);
            let interval = system.steps(system.config.advertisement_interval_us);
            let may_hold_back = state.step < self.last_news[at].saturating_add(interval);
            let ribs = ribs::Ribs { scenario: self.scenario, system, peerings };
            Some((at, ribs.check(state.table(router), may_hold_back).err()?))
        })
    }
}

impl Oracle for Auditor<'_> {
    fn observe(&mut self, record: &StepRecord, state: &State) {
        for at in record.wiped().filter_map(|router| state.network.index(router)) {
            self.systems[at].restart();
        }
        for turn in &record.turns {
            for event in &turn.events {
                if let Event::Configure { config } = event
                    && let Some(at) = state.network.index(turn.router)
                {
                    self.systems[at].configure(config.parse().unwrap_or_default());
                }
            }
        }
    }

    fn judge(&mut self, record: &StepRecord, state: &State) -> Option<Explanation> {
        let (at, Slip { prefix, expected, actual, mistake }) = self.first_slip(record, state)?;
        let (router, dest) = (self.systems[at].id, prefix.map(Dest::Prefix));
        let wrong = Explanation::at(self.scenario, record.step, router, dest, expected, actual);
        Some(wrong.because(mistake))
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        stable::tables(&self.systems, state)
    }

    fn dissector(&self) -> Dissector {
        bgp::dissect
    }
}
