//! Computes stable routes from the true network and its policies alone.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use routelab_central::State;
use routelab_protocol::{Dest, Prefix, Route, RouterId};

use super::system::{Choice, System};

/// Policies may have no stable state, so a system gets only so many turns, on average.
const TURNS: usize = 200;

/// One working link, from one end.
struct Way {
    /// The link's place among the peers of this end, and among those of the other.
    near: usize,
    far: usize,
    /// The other end's place among the systems.
    neighbour: usize,
}

/// A stable table for each running router. If the routers' next hops are stable, it has those.
pub(super) fn tables(systems: &[System], state: &State) -> BTreeMap<RouterId, Vec<Route>> {
    let ways: Vec<_> = systems.iter().map(|system| ways_of(system, systems, state)).collect();
    let running = || systems.iter().enumerate().filter(|(_, it)| state.network.is_running(it.id));
    let prefixes: BTreeSet<_> = running().flat_map(|(_, it)| it.own.iter().copied()).collect();
    let mut tables: BTreeMap<_, _> = running().map(|(_, it)| (it.id, Vec::new())).collect();
    for prefix in prefixes {
        let mut game = Game { systems, ways: &ways, prefix, chosen: vec![None; systems.len()] };
        game.play(|system, peer| {
            state.route(system.id, Dest::Prefix(prefix)).is_some_and(|it| it.next_hop == Some(peer))
        });
        game.play(|_, _| true);
        for (at, system) in running() {
            let row = game.chosen[at].as_ref().map(|choice| system.row(prefix, choice));
            tables.entry(system.id).or_default().extend(row);
        }
    }
    tables
}

fn ways_of(system: &System, systems: &[System], state: &State) -> Vec<Way> {
    let ways = state.network.neighbours(system.id).filter_map(|way| {
        let neighbour = state.network.index(way.peer)?;
        let (near, far) = (system.peer_on(way.link)?, systems[neighbour].peer_on(way.link)?);
        Some(Way { near, far, neighbour })
    });
    ways.collect()
}

/// The systems take turns to pick their best route to one prefix, until none wants to change.
struct Game<'a> {
    systems: &'a [System],
    ways: &'a [Vec<Way>],
    prefix: Prefix,
    chosen: Vec<Option<Choice>>,
}

impl Game<'_> {
    fn play(&mut self, listens_to: impl Fn(&System, RouterId) -> bool) {
        let count = self.systems.len();
        let (mut queue, mut is_queued) = ((0..count).collect::<VecDeque<_>>(), vec![true; count]);
        for _ in 0..TURNS * count {
            let Some(at) = queue.pop_front() else { return };
            is_queued[at] = false;
            let system = &self.systems[at];
            let offers = self.ways[at].iter().filter_map(|way| {
                let (other, best) = (&self.systems[way.neighbour], &self.chosen[way.neighbour]);
                let best = best.as_ref().filter(|_| listens_to(system, other.id))?;
                Some((way.near, other.export(way.far, self.prefix, best).ok()?))
            });
            let choice = system.choose(self.prefix, offers);
            if choice != self.chosen[at] {
                self.chosen[at] = choice;
                let neighbours = self.ways[at].iter().map(|way| way.neighbour);
                queue.extend(neighbours.filter(|&it| !std::mem::replace(&mut is_queued[it], true)));
            }
        }
    }
}
