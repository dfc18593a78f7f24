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

use routelab_central::{State, StepRecord, Turn};
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_judge::findings::{Criterion, Findings};
use routelab_judge::oracle::Oracle;
use routelab_protocol::{Dest, Event, LinkId, Prefix, Route, RouterId, Step};
use routelab_scenario::Scenario;

use peering::Peering;
use system::System;

const ROUTES: Criterion = Criterion::new(
    "routes",
    "the sessions come up, each speaker takes its best routes, and tells its peers what the policy allows",
);
const MESSAGES: Criterion = Criterion::new(
    "messages",
    "each message is well formed, has the right fields, and is sent in its turn",
);
const TIMERS: Criterion =
    Criterion::new("timers", "the keepalive, hold and connect-retry timers keep their times");
const ROWS: Criterion = Criterion::new(
    "rows",
    "the reported table has the own prefixes, and each cost is the length of the AS path",
);
pub(super) const CRITERIA: &[Criterion] = &[ROUTES, MESSAGES, TIMERS, ROWS];

/// What one speaker has done wrong.
struct Slip {
    criterion: Criterion,
    prefix: Option<Prefix>,
    expected: String,
    actual: String,
    mistake: Mistake,
}

impl Slip {
    fn new(
        criterion: Criterion,
        mistake: Mistake,
        expected: impl Into<String>,
        actual: impl Into<String>,
    ) -> Self {
        Self { criterion, prefix: None, expected: expected.into(), actual: actual.into(), mistake }
    }

    fn about(self, prefix: Prefix) -> Self {
        Self { prefix: Some(prefix), ..self }
    }
}

/// A slip, with the places of its speaker and of the peer.
type SessionSlip = (usize, usize, Slip);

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
    /// The first wrong message or timer on each link. It explains why that session does not come up.
    session_slips: BTreeMap<LinkId, Explanation>,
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
            session_slips: BTreeMap::new(),
        })
    }

    /// The duties that were due before `step`, the oldest first.
    fn overdue(&mut self, step: Step) -> Vec<SessionSlip> {
        if step <= self.earliest_duty {
            return Vec::new();
        }
        let duties = self.peerings.iter().enumerate().flat_map(|(at, peerings)| {
            let system = &self.systems[at];
            peerings.iter().filter_map(move |it| Some((it.next_duty(system)?, at, it)))
        });
        self.earliest_duty = duties.clone().map(|((due, _), ..)| due).min().unwrap_or(Step::MAX);
        let mut overdue: Vec<_> = duties.filter(|((due, _), ..)| *due < step).collect();
        overdue.sort_by_key(|((due, _), ..)| *due);
        let slips = overdue.into_iter().map(|((_, duty), at, peering)| {
            (at, peering.place, peering.neglect(duty, &self.systems[at]))
        });
        slips.collect()
    }

    fn follow(&mut self, at: usize, turn: &Turn, now: Step, slips: &mut Vec<SessionSlip>) {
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
            let found = peering.follow(system, &exchange, now);
            slips.extend(found.into_iter().map(|slip| (at, place, slip)));
            self.last_news[at] = self.last_news[at].max(peering.last_news);
            if let Some((due, _)) = peering.next_duty(system) {
                self.earliest_duty = self.earliest_duty.min(due);
            }
        }
    }

    fn slips_in(&mut self, record: &StepRecord, state: &State) -> Vec<SessionSlip> {
        let (now, place) = (record.step, |router| state.network.index(router));
        let mut slips = self.overdue(now);
        for at in record.reset_routers().filter_map(place) {
            (self.peerings[at], self.wakes[at]) = (Peering::all_of(&self.systems[at]), 0);
        }
        for turn in &record.turns {
            if let Some(at) = place(turn.router) {
                self.follow(at, turn, now, &mut slips);
            }
        }
        // With no mail on its way and no timer set, what is still to be done never will be.
        if record.converged
            && self.wakes.iter().all(|&wake| wake <= now)
            && self.last_arrival <= now
        {
            slips.extend(self.overdue(Step::MAX));
        }
        slips
    }

    fn explain(&self, at: usize, slip: Slip, step: Step) -> Explanation {
        let Slip { prefix, expected, actual, mistake, .. } = slip;
        let (router, dest) = (self.systems[at].id, prefix.map(Dest::Prefix));
        Explanation::at(self.scenario, step, router, dest, expected, actual).because(mistake)
    }

    /// The mistake that keeps a session over a working link from being established.
    fn broken_session(&self, state: &State) -> Option<Explanation> {
        let network = &state.network;
        let is_established = |link, router| {
            let at = network.index(router)?;
            self.peerings[at][self.systems[at].peer_on(link)?]
                .established()
                .filter(|it| it.is_answered)
        };
        let mut slips = self.session_slips.iter();
        let (_, slip) = slips.find(|&(&link, _)| {
            let mut ends = network.members(link);
            ends.any(|router| {
                network.peers_on(router, link).next().is_some()
                    && is_established(link, router).is_none()
            })
        })?;
        Some(slip.clone())
    }

    fn wrong_rib(&self, state: &State, criterion: Criterion) -> Option<(usize, Slip)> {
        state.network.running().find_map(|router| {
            let at = state.network.index(router)?;
            let (system, peerings) = (&self.systems[at], &self.peerings[at][..]);
            let interval = system.steps(system.config.advertisement_interval_us);
            let may_hold_back = state.step < self.last_news[at].saturating_add(interval);
            let ribs = ribs::Ribs { scenario: self.scenario, system, peerings, criterion };
            Some((at, ribs.check(state.table(router), may_hold_back).err()?))
        })
    }
}

impl Oracle for Auditor<'_> {
    fn observe(&mut self, record: &StepRecord, state: &State) {
        for at in record.reset_routers().filter_map(|router| state.network.index(router)) {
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

    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        for (at, peer, slip) in self.slips_in(record, state) {
            let (criterion, link) = (slip.criterion, self.systems[at].config.peers[peer].link);
            // A reference speaker that seems to break a rule is only answering an earlier mistake.
            if self.scenario.routers[at].reference && self.session_slips.contains_key(&link) {
                continue;
            }
            let mut wrong = self.explain(at, slip, record.step);
            if criterion != ROUTES {
                // After one slip the two ends no longer agree on the session's state, so a later slip
                // on that link may be only a result of it.
                wrong = self.session_slips.entry(link).or_insert(wrong).clone();
            }
            findings.add(criterion, wrong);
        }
        if record.converged && findings.is_open(ROUTES) {
            let wrong_rib = |criterion| {
                let (at, slip) = self.wrong_rib(state, criterion)?;
                Some(self.explain(at, slip, record.step))
            };
            findings.add(ROUTES, self.broken_session(state).or_else(|| wrong_rib(ROUTES)));
            if findings.is_open(ROUTES) && findings.is_open(ROWS) {
                findings.add(ROWS, wrong_rib(ROWS));
            }
        }
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        stable::tables(&self.systems, state)
    }
}
