//! Checks the lab's own keys of `[[expect]]` tables against the run.

use std::collections::BTreeMap;

use routelab_central::describe::path_state;
use routelab_central::{State, StepRecord, Turn};
use routelab_judge::oracle::Check;
use routelab_protocol::mpls::{Patch, PathId, PathState, Signal, Status, Switching};
use routelab_protocol::{Event, RouterId, Settings, Step};
use routelab_scenario::Scenario;
use routelab_text::count;

use super::criteria::RESOURCES;
use crate::mpls::keys::expectations::{LabExpectation, LabExpectations, PathExpectation};

/// The most signalling messages recorded for one path. A path that never comes up is retried for
/// ever.
const MAX_SIGNALS: usize = 100;

/// Records the history of each path, and checks expectations against it.
pub(super) struct ExpectationChecker<'a> {
    scenario: &'a Scenario,
    /// The history of each path, by ingress and path id.
    histories: BTreeMap<RouterId, BTreeMap<PathId, PathHistory>>,
}

/// What has happened to a path since it last started.
#[derive(Default)]
struct PathHistory {
    start: Step,
    first_up: Option<Step>,
    signals: Vec<&'static str>,
}

impl<'a> ExpectationChecker<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, histories: BTreeMap::new() }
    }

    pub fn observe(&mut self, record: &StepRecord) {
        for turn in &record.turns {
            for id in started_paths(turn) {
                let history = PathHistory { start: record.step, ..PathHistory::default() };
                self.histories.entry(turn.router).or_default().insert(id, history);
            }
            let Some(histories) = self.histories.get_mut(&turn.router) else { continue };
            let received = turn.inbox.iter().filter(|message| !message.corrupted);
            let signals = received.chain(&turn.sent).filter_map(|message| message.body.parse());
            for (id, kind) in signals.filter_map(|signal| path_and_type(turn.router, signal)) {
                if let Some(history) = histories.get_mut(&id)
                    && history.signals.len() < MAX_SIGNALS
                {
                    history.signals.push(kind);
                }
            }
            let paths = turn.label_tables.iter().flat_map(|tables| &tables.paths);
            for (id, _) in paths.filter(|(_, path)| path.state == Status::Up) {
                if let Some(history) = histories.get_mut(id) {
                    history.first_up.get_or_insert(record.step);
                }
            }
        }
    }

    /// Checks all expectations of `claim`. Returns the first that fails, or the first of all if
    /// none fails.
    pub fn check(&self, claim: &Settings, state: &State) -> Check {
        let expectations = claim
            .parse::<LabExpectations>()
            .map(|expectations| expectations.all)
            .unwrap_or_default();
        let checks = expectations.iter().map(|expectation| self.check_one(expectation, state));
        let unknown = || Check::new(false, "an expectation of this lab", "none that it knows");
        checks.min_by_key(|check| check.holds).unwrap_or_else(unknown)
    }

    fn check_one(&self, expectation: &LabExpectation, state: &State) -> Check {
        match *expectation {
            LabExpectation::Path(ingress, ref id, ref expectation) => {
                self.check_path(ingress, id, expectation, state).about(ingress, None)
            }
            LabExpectation::Labels(expected) => {
                self.check_total(state, expected, "label", |tables| tables.labels.len())
            }
            LabExpectation::Reservations(expected) => {
                self.check_total(state, expected, "reservation", |tables| tables.reservations.len())
            }
            LabExpectation::Stack(from, to, expected) => {
                let actual = deepest_stack(state, from, to);
                let to = self.scenario.router_name(to);
                let texts = |depth| format!("a stack of {} toward {to}", count(depth, "label"));
                Check::new(actual == expected, texts(expected), texts(actual)).about(from, None)
            }
        }
    }

    fn check_path(
        &self,
        ingress: RouterId,
        id: &PathId,
        expectation: &PathExpectation,
        state: &State,
    ) -> Check {
        let path = state.switching(ingress).paths.get(id);
        let history = self.histories.get(&ingress).and_then(|histories| histories.get(id));
        let texts = |path: &PathState| format!("is {}", path_state(self.scenario, path));
        let actual_state = path.map_or("is not reported".to_owned(), texts);
        let (holds, expected, actual) = match expectation {
            PathExpectation::Up(route) => {
                let holds = path.is_some_and(|path| {
                    path.state == Status::Up && (route.is_empty() || path.route == *route)
                });
                let up = PathState { state: Status::Up, route: route.clone(), failure: None };
                (holds, texts(&up), actual_state)
            }
            &PathExpectation::Down(reason, at) => {
                let holds = path.is_some_and(|path| {
                    path.state == Status::Down
                        && (reason.is_none() || reason == path.failure.map(|failure| failure.why))
                        && (at.is_none() || at == path.failure.map(|failure| failure.at))
                });
                let at = at.map(|at| format!(" at {}", self.scenario.router_name(at)));
                let reason = reason.map(|reason| format!(": {reason}"));
                (
                    holds,
                    format!("is down{}{}", at.unwrap_or_default(), reason.unwrap_or_default()),
                    actual_state,
                )
            }
            &PathExpectation::UpAfter(least, most) => {
                let took = history.and_then(|history| Some(history.first_up? - history.start));
                let after = |steps| format!("{} after its start", count(steps, "step"));
                let bound = if least == most { "exactly" } else { "at most" };
                (
                    took.is_some_and(|steps| (least..=most).contains(&steps)),
                    format!("is up {bound} {}", after(most)),
                    took.map_or(actual_state, |steps| format!("was up {}", after(steps))),
                )
            }
            PathExpectation::Signals(expected) => {
                let actual = history.map(|history| history.signals.join(" ")).unwrap_or_default();
                let texts = |signals: &str| format!("has had the signals \"{signals}\"");
                (actual == expected.join(" "), texts(&expected.join(" ")), texts(&actual))
            }
        };
        Check::new(holds, format!("path {id} {expected}"), format!("path {id} {actual}"))
    }

    /// Checks the total number of labels or reservations. `count_rows` counts them in one router's
    /// tables.
    fn check_total(
        &self,
        state: &State,
        expected: usize,
        noun: &str,
        count_rows: fn(&Switching) -> usize,
    ) -> Check {
        let rows =
            state.network.running().map(|router| (router, count_rows(state.switching(router))));
        let rows: Vec<_> = rows.filter(|(_, rows)| *rows > 0).collect();
        let total: usize = rows.iter().map(|(_, rows)| rows).sum();
        let mut actual = count(total, noun);
        for (at, (router, rows)) in rows.into_iter().enumerate() {
            let separator = if at == 0 { ':' } else { ',' };
            actual += &format!("{separator} {rows} at {}", self.scenario.router_name(router));
        }
        let expected_text = format!("{} in the network", count(expected, noun));
        Check { criterion: Some(RESOURCES), ..Check::new(expected == total, expected_text, actual) }
    }
}

fn started_paths(turn: &Turn) -> impl Iterator<Item = PathId> {
    turn.events.iter().flat_map(|event| match event {
        Event::Configure { config } => config.parse::<Patch>().unwrap_or_default().start,
        _ => Vec::new(),
    })
}

/// The path id and the type of a signalling message. Returns `None` for a message that is not about
/// one path, or that `router` only relays.
fn path_and_type(router: RouterId, signal: Signal) -> Option<(PathId, &'static str)> {
    let (trail, kind) = match signal {
        Signal::Request { trail, .. } => (trail, "request"),
        Signal::Setup { trail, .. } => (trail, "setup"),
        Signal::Release(trail) => (trail, "release"),
        Signal::Withdraw(trail) => (trail, "withdraw"),
        Signal::Notify { trail, .. } => (trail, "notify"),
        Signal::Relay { from, to, signal, .. } if from == router || to == router => {
            return path_and_type(router, *signal);
        }
        _ => return None,
    };
    Some((trail.lsp.path, kind))
}

/// The most labels that the packets of any active FEC have from one router to the next.
fn deepest_stack(state: &State, from: RouterId, to: RouterId) -> usize {
    let walks = state.network.running().flat_map(|ingress| {
        let tables = state.switching(ingress);
        let entries = tables.fecs.keys().flat_map(|fec| tables.entries_for_fec(fec));
        entries.map(move |entry| state.walk_entry(ingress, entry))
    });
    let hops = walks.flat_map(|walk| walk.hops).filter(|hop| (hop.from, hop.to) == (from, to));
    hops.map(|hop| hop.labels.len()).max().unwrap_or(0)
}
