//! Checks the lab's own expectations. An oracle shows it each record, and hands it each claim.

use std::collections::BTreeMap;

use routelab_central::describe::path_words;
use routelab_central::{State, StepRecord, Turn};
use routelab_judge::oracle::Check;
use routelab_protocol::mpls::{Patch, PathId, PathState, Signal, Status, Switching};
use routelab_protocol::{Event, RouterId, Settings, Step};
use routelab_scenario::Scenario;
use routelab_text::count;

use super::criteria::RESOURCES;
use super::expectation_keys::{PathWish, Wish, Wishes};

/// A path that never comes up is asked for without end.
const KEPT_SIGNALS: usize = 100;

pub(super) struct Expectations<'a> {
    scenario: &'a Scenario,
    /// By ingress, and by path.
    lives: BTreeMap<RouterId, BTreeMap<PathId, Life>>,
}

/// What has become of a path since it last started.
#[derive(Default)]
struct Life {
    start: Step,
    first_up: Option<Step>,
    signals: Vec<&'static str>,
}

impl<'a> Expectations<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, lives: BTreeMap::new() }
    }

    pub fn observe(&mut self, record: &StepRecord) {
        for turn in &record.turns {
            for id in started(turn) {
                let life = Life { start: record.step, ..Life::default() };
                self.lives.entry(turn.router).or_default().insert(id, life);
            }
            let Some(lives) = self.lives.get_mut(&turn.router) else { continue };
            let received = turn.inbox.iter().filter(|message| !message.corrupted);
            let signals = received.chain(&turn.sent).filter_map(|message| message.body.parse());
            for (id, kind) in signals.filter_map(|signal| gist(turn.router, signal)) {
                let life = lives.get_mut(&id).filter(|it| it.signals.len() < KEPT_SIGNALS);
                life.into_iter().for_each(|life| life.signals.push(kind));
            }
            let paths = turn.label_tables.iter().flat_map(|tables| &tables.paths);
            for (id, _) in paths.filter(|(_, path)| path.state == Status::Up) {
                if let Some(life) = lives.get_mut(id) {
                    life.first_up.get_or_insert(record.step);
                }
            }
        }
    }

    /// The first of the claim's wishes that fails, or else the first.
    pub fn check(&self, claim: &Settings, state: &State) -> Check {
        let wishes = claim.parse::<Wishes>().map(|it| it.all).unwrap_or_default();
        let checks = wishes.iter().map(|wish| self.check_one(wish, state));
        let unknown = || Check::new(false, "an expectation of this lab", "none that it knows");
        checks.min_by_key(|check| check.holds).unwrap_or_else(unknown)
    }

    fn check_one(&self, wish: &Wish, state: &State) -> Check {
        match *wish {
            Wish::Path(ingress, ref id, ref wish) => {
                self.check_path(ingress, id, wish, state).about(ingress, None)
            }
            Wish::Labels(expected) => self.tally(state, expected, "label", |it| it.labels.len()),
            Wish::Reservations(expected) => {
                self.tally(state, expected, "reservation", |it| it.reservations.len())
            }
            Wish::Stack(from, to, expected) => {
                let actual = deepest_stack(state, from, to);
                let to = self.scenario.router_name(to);
                let words = |depth| format!("a stack of {} toward {to}", count(depth, "label"));
                Check::new(actual == expected, words(expected), words(actual)).about(from, None)
            }
        }
    }

    fn check_path(&self, ingress: RouterId, id: &PathId, wish: &PathWish, state: &State) -> Check {
        let path = state.switching(ingress).paths.get(id);
        let life = self.lives.get(&ingress).and_then(|lives| lives.get(id));
        let words = |path: &PathState| format!("is {}", path_words(self.scenario, path));
        let is = path.map_or("is not reported".to_owned(), words);
        let (holds, expected, actual) = match wish {
            PathWish::Up(route) => {
                let holds = path.is_some_and(|it| {
                    it.state == Status::Up && (route.is_empty() || it.route == *route)
                });
                let up = PathState { state: Status::Up, route: route.clone(), failure: None };
                (holds, words(&up), is)
            }
            &PathWish::Down(why, at) => {
                let holds = path.is_some_and(|it| {
                    it.state == Status::Down
                        && (why.is_none() || why == it.failure.map(|it| it.why))
                        && (at.is_none() || at == it.failure.map(|it| it.at))
                });
                let at = at.map(|at| format!(" at {}", self.scenario.router_name(at)));
                let why = why.map(|why| format!(": {why}"));
                (holds, format!("is down{}{}", at.unwrap_or_default(), why.unwrap_or_default()), is)
            }
            &PathWish::UpAfter(least, most) => {
                let took = life.and_then(|life| Some(life.first_up? - life.start));
                let after = |steps| format!("{} after its start", count(steps, "step"));
                let bound = if least == most { "exactly" } else { "at most" };
                (
                    took.is_some_and(|steps| (least..=most).contains(&steps)),
                    format!("is up {bound} {}", after(most)),
                    took.map_or(is, |steps| format!("was up {}", after(steps))),
                )
            }
            PathWish::Signals(expected) => {
                let actual = life.map(|life| life.signals.join(" ")).unwrap_or_default();
                let words = |signals: &str| format!("has had the signals \"{signals}\"");
                (actual == expected.join(" "), words(&expected.join(" ")), words(&actual))
            }
        };
        Check::new(holds, format!("path {id} {expected}"), format!("path {id} {actual}"))
    }

    fn tally(
        &self,
        state: &State,
        expected: usize,
        noun: &str,
        of: fn(&Switching) -> usize,
    ) -> Check {
        let rows = state.network.running().map(|router| (router, of(state.switching(router))));
        let rows: Vec<_> = rows.filter(|(_, rows)| *rows > 0).collect();
        let total: usize = rows.iter().map(|(_, rows)| rows).sum();
        let mut actual = count(total, noun);
        for (at, (router, rows)) in rows.into_iter().enumerate() {
            let sign = if at == 0 { ':' } else { ',' };
            actual += &format!("{sign} {rows} at {}", self.scenario.router_name(router));
        }
        let in_words = format!("{} in the network", count(expected, noun));
        Check { criterion: Some(RESOURCES), ..Check::new(expected == total, in_words, actual) }
    }
}

fn started(turn: &Turn) -> impl Iterator<Item = PathId> {
    turn.events.iter().flat_map(|event| match event {
        Event::Configure { config } => config.parse::<Patch>().unwrap_or_default().start,
        _ => Vec::new(),
    })
}

/// The path that a signal of `router`'s own is about, and its type.
fn gist(router: RouterId, signal: Signal) -> Option<(PathId, &'static str)> {
    let (trail, kind) = match signal {
        Signal::Request { trail, .. } => (trail, "request"),
        Signal::Setup { trail, .. } => (trail, "setup"),
        Signal::Release(trail) => (trail, "release"),
        Signal::Withdraw(trail) => (trail, "withdraw"),
        Signal::Notify { trail, .. } => (trail, "notify"),
        Signal::Relay { from, to, signal, .. } if from == router || to == router => {
            return gist(router, *signal);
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
