//! The BGP oracle.
//!
//! It judges each speaker only by the events and messages that this speaker received. So the
//! speaker that it reports is the cause of the error, and a correct speaker cannot fail because of
//! a delay, a loss or a choice between stable states.
//!
//! Three local checks are enough: every session over a working link is established, every table has
//! the best received routes, and every peer was sent exactly what the export rules allow. The
//! routes are then a stable state. By induction from the AS that originates a prefix, each path
//! exists, has no loop and is valley-free.

mod criteria;
mod decoder;
mod error;
mod messages;
mod ribs;
mod session;
mod speaker;
mod stable;
mod timers;

use std::collections::BTreeMap;

use routelab_central::{State, StepRecord, Turn};
use routelab_judge::explanation::Explanation;
use routelab_judge::findings::{Criterion, Findings};
use routelab_judge::oracle::Oracle;
use routelab_protocol::{Dest, Event, LinkId, Route, RouterId, Step};
use routelab_scenario::Scenario;

pub(super) use criteria::CRITERIA;
use criteria::{ROUTES, ROWS};
use error::SpeakerError;
use session::Session;
use speaker::Speaker;

/// An error, with the indices of its speaker and of the peer.
type SessionError = (usize, usize, SpeakerError);

pub(super) struct BgpOracle<'a> {
    scenario: &'a Scenario,
    /// The speakers' policies, in the scenario's order.
    speakers: Vec<Speaker>,
    /// For each speaker, its side of each of its sessions.
    sessions: Vec<Vec<Session>>,
    /// For each speaker, the last step in which its routes may have changed.
    last_route_change: Vec<Step>,
    /// For each speaker, the step in which it asked to be called.
    wakes: Vec<Step>,
    last_arrival: Step,
    /// No session has a deadline before this step.
    earliest_deadline: Step,
    /// The first wrong message or timer on each link. It explains why that session does not come up.
    session_errors: BTreeMap<LinkId, Explanation>,
}

impl<'a> BgpOracle<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let speakers = scenario.routers.iter().map(|router| Speaker::new(scenario, router));
        let speakers = speakers.collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            scenario,
            sessions: speakers.iter().map(Session::all_of).collect(),
            last_route_change: vec![0; speakers.len()],
            wakes: vec![0; speakers.len()],
            speakers,
            last_arrival: 0,
            earliest_deadline: Step::MAX,
            session_errors: BTreeMap::new(),
        })
    }

    /// The errors for all deadlines that passed before `step`, oldest first.
    fn overdue(&mut self, step: Step) -> Vec<SessionError> {
        if step <= self.earliest_deadline {
            return Vec::new();
        }
        let deadlines = self.sessions.iter().enumerate().flat_map(|(at, sessions)| {
            let speaker = &self.speakers[at];
            sessions
                .iter()
                .filter_map(move |session| Some((session.next_deadline(speaker)?, at, session)))
        });
        self.earliest_deadline =
            deadlines.clone().map(|((due, _), ..)| due).min().unwrap_or(Step::MAX);
        let mut overdue: Vec<_> = deadlines.filter(|((due, _), ..)| *due < step).collect();
        overdue.sort_by_key(|((due, _), ..)| *due);
        let errors = overdue.into_iter().map(|((_, required), at, session)| {
            (at, session.index, session.missed_deadline(required, &self.speakers[at]))
        });
        errors.collect()
    }

    fn follow(&mut self, at: usize, turn: &Turn, now: Step, errors: &mut Vec<SessionError>) {
        let speaker = &self.speakers[at];
        if let Some(wake) = turn.wake {
            self.wakes[at] = wake.max(now + 1);
        }
        self.last_arrival =
            turn.sent.iter().filter_map(|message| message.due).fold(self.last_arrival, Step::max);
        if !turn.events.is_empty() {
            self.last_route_change[at] = now;
        }
        for (index, exchange) in session::exchanges(speaker, turn) {
            let session = &mut self.sessions[at][index];
            let found = session.follow(speaker, &exchange, now);
            errors.extend(found.into_iter().map(|error| (at, index, error)));
            self.last_route_change[at] = self.last_route_change[at].max(session.last_route_change);
            if let Some((due, _)) = session.next_deadline(speaker) {
                self.earliest_deadline = self.earliest_deadline.min(due);
            }
        }
    }

    fn errors_in(&mut self, record: &StepRecord, state: &State) -> Vec<SessionError> {
        let (now, index) = (record.step, |router| state.network.index(router));
        let mut errors = self.overdue(now);
        for at in record.reset_routers().filter_map(index) {
            (self.sessions[at], self.wakes[at]) = (Session::all_of(&self.speakers[at]), 0);
        }
        for turn in &record.turns {
            if let Some(at) = index(turn.router) {
                self.follow(at, turn, now, &mut errors);
            }
        }
        // With no message in flight and no timer set, every remaining deadline will be missed.
        if record.converged
            && self.wakes.iter().all(|&wake| wake <= now)
            && self.last_arrival <= now
        {
            errors.extend(self.overdue(Step::MAX));
        }
        errors
    }

    fn explain(&self, at: usize, error: SpeakerError, step: Step) -> Explanation {
        let SpeakerError { prefix, expected, actual, mistake, .. } = error;
        let (router, dest) = (self.speakers[at].id, prefix.map(Dest::Prefix));
        Explanation::at(self.scenario, step, router, dest, expected, actual).because(*mistake)
    }

    /// The mistake that keeps a session over a working link from being established.
    fn broken_session(&self, state: &State) -> Option<Explanation> {
        let network = &state.network;
        let is_established = |link, router| {
            let at = network.index(router)?;
            self.sessions[at][self.speakers[at].peer_on(link)?]
                .established()
                .filter(|connection| connection.is_answered)
        };
        let mut errors = self.session_errors.iter();
        let (_, error) = errors.find(|&(&link, _)| {
            let mut ends = network.members(link);
            ends.any(|router| {
                network.peers_on(router, link).next().is_some()
                    && is_established(link, router).is_none()
            })
        })?;
        Some(error.clone())
    }

    fn wrong_rib(&self, state: &State, criterion: Criterion) -> Option<(usize, SpeakerError)> {
        state.network.running().find_map(|router| {
            let at = state.network.index(router)?;
            let (speaker, sessions) = (&self.speakers[at], &self.sessions[at][..]);
            let interval = speaker.steps(speaker.config.advertisement_interval_us);
            let mrai_is_running = state.step < self.last_route_change[at].saturating_add(interval);
            let ribs = ribs::Ribs { scenario: self.scenario, speaker, sessions, criterion };
            Some((at, ribs.check(state.table(router), mrai_is_running).err()?))
        })
    }
}

impl Oracle for BgpOracle<'_> {
    fn observe(&mut self, record: &StepRecord, state: &State) {
        for at in record.reset_routers().filter_map(|router| state.network.index(router)) {
            self.speakers[at].restart();
        }
        for turn in &record.turns {
            for event in &turn.events {
                if let Event::Configure { config } = event
                    && let Some(at) = state.network.index(turn.router)
                {
                    self.speakers[at].configure(config.parse().unwrap_or_default());
                }
            }
        }
    }

    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        for (at, peer, error) in self.errors_in(record, state) {
            let (criterion, link) = (error.criterion, self.speakers[at].config.peers[peer].link);
            // A reference speaker that seems to break a rule is only reacting to an earlier
            // mistake.
            if self.scenario.routers[at].reference && self.session_errors.contains_key(&link) {
                continue;
            }
            let mut wrong = self.explain(at, error, record.step);
            if criterion != ROUTES {
                // After one error the two ends disagree about the session's state, so a later error
                // on that link may only be a consequence.
                wrong = self.session_errors.entry(link).or_insert(wrong).clone();
            }
            findings.add(criterion, wrong);
        }
        if record.converged && findings.is_open(ROUTES) {
            let wrong_rib = |criterion| {
                let (at, error) = self.wrong_rib(state, criterion)?;
                Some(self.explain(at, error, record.step))
            };
            findings.add(ROUTES, self.broken_session(state).or_else(|| wrong_rib(ROUTES)));
            if findings.is_open(ROUTES) && findings.is_open(ROWS) {
                findings.add(ROWS, wrong_rib(ROWS));
            }
        }
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        stable::tables(&self.speakers, state)
    }
}
