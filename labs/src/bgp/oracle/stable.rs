//! Computes stable routes from the true network and its policies alone.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use routelab_central::State;
use routelab_protocol::{Dest, Prefix, Route, RouterId};

use super::speaker::{Choice, Speaker};

/// The maximum number of best-response rounds for each speaker, on average. Some policies have no
/// stable state.
const MAX_ROUNDS: usize = 200;

/// A working link, seen from one end.
struct Adjacency {
    /// The link's index among this speaker's peers. `far` is its index at the other end.
    near: usize,
    far: usize,
    /// The index of the speaker at the other end.
    neighbour: usize,
}

/// Returns a stable table for each running router. If the routers' own next hops form a stable
/// state, that state is returned.
pub(super) fn tables(speakers: &[Speaker], state: &State) -> BTreeMap<RouterId, Vec<Route>> {
    let adjacencies: Vec<_> =
        speakers.iter().map(|speaker| adjacencies_of(speaker, speakers, state)).collect();
    let running =
        || speakers.iter().enumerate().filter(|(_, speaker)| state.network.is_running(speaker.id));
    let prefixes: BTreeSet<_> =
        running().flat_map(|(_, speaker)| speaker.own.iter().copied()).collect();
    let mut tables: BTreeMap<_, _> =
        running().map(|(_, speaker)| (speaker.id, Vec::new())).collect();
    for prefix in prefixes {
        let mut solver = StablePathsSolver {
            speakers,
            adjacencies: &adjacencies,
            prefix,
            chosen: vec![None; speakers.len()],
        };
        solver.solve(|speaker, peer| {
            state
                .route(speaker.id, Dest::Prefix(prefix))
                .is_some_and(|route| route.next_hop == Some(peer))
        });
        solver.solve(|_, _| true);
        for (at, speaker) in running() {
            let row = solver.chosen[at].as_ref().map(|choice| speaker.row(prefix, choice));
            tables.entry(speaker.id).or_default().extend(row);
        }
    }
    tables
}

fn adjacencies_of(speaker: &Speaker, speakers: &[Speaker], state: &State) -> Vec<Adjacency> {
    let adjacencies = state.network.neighbours(speaker.id).filter_map(|adjacency| {
        let neighbour = state.network.index(adjacency.peer)?;
        let (near, far) =
            (speaker.peer_on(adjacency.link)?, speakers[neighbour].peer_on(adjacency.link)?);
        Some(Adjacency { near, far, neighbour })
    });
    adjacencies.collect()
}

/// Solves the stable paths problem for one prefix: the speakers take turns to choose their best
/// route, until no choice changes.
struct StablePathsSolver<'a> {
    speakers: &'a [Speaker],
    adjacencies: &'a [Vec<Adjacency>],
    prefix: Prefix,
    chosen: Vec<Option<Choice>>,
}

impl StablePathsSolver<'_> {
    fn solve(&mut self, listens_to: impl Fn(&Speaker, RouterId) -> bool) {
        let count = self.speakers.len();
        let (mut queue, mut is_queued) = ((0..count).collect::<VecDeque<_>>(), vec![true; count]);
        for _ in 0..MAX_ROUNDS * count {
            let Some(at) = queue.pop_front() else { return };
            is_queued[at] = false;
            let speaker = &self.speakers[at];
            let offers = self.adjacencies[at].iter().filter_map(|adjacency| {
                let (other, best) =
                    (&self.speakers[adjacency.neighbour], &self.chosen[adjacency.neighbour]);
                let best = best.as_ref().filter(|_| listens_to(speaker, other.id))?;
                Some((adjacency.near, other.export(adjacency.far, self.prefix, best).ok()?))
            });
            let choice = speaker.choose(self.prefix, offers);
            if choice != self.chosen[at] {
                self.chosen[at] = choice;
                let neighbours = self.adjacencies[at].iter().map(|adjacency| adjacency.neighbour);
                queue.extend(
                    neighbours
                        .filter(|&neighbour| !std::mem::replace(&mut is_queued[neighbour], true)),
                );
            }
        }
    }
}
