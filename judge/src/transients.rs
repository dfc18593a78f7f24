//! Counts the loops and black holes that come and go while the routers settle.

use std::collections::BTreeSet;
use std::io;

use routelab_central::{Network, Observer, State, StepRecord};
use routelab_protocol::{Dest, FastMap, Route, RouterId};
use routelab_scenario::Change;

/// An observer that follows each destination's first next hops, at the end of each step.
#[derive(Debug, Default)]
pub struct Transients {
    /// How often the next hops toward a destination came to form a circle, having formed none.
    pub loops: u64,
    /// How often a destination came to have a next hop that is out of reach or has no route.
    pub black_holes: u64,
    trees: FastMap<Dest, Tree>,
}

/// Where each router sends the packets for one destination.
#[derive(Debug, Default)]
struct Tree {
    nodes: FastMap<RouterId, Node>,
    holes: usize,
    had_hole: bool,
    /// In the present step.
    is_changed: bool,
    /// A router on each loop.
    on_loops: Vec<RouterId>,
    /// The routers whose new hop may have closed a loop.
    suspects: Vec<RouterId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Node {
    hop: Hop,
    /// How many routers send here.
    feeders: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Hop {
    #[default]
    NoRoute,
    /// The packet is here, or one working link from the router that it is for.
    Arrives,
    Via(RouterId),
    Dead,
}

impl Observer for Transients {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        let mut changed = Vec::new();
        let mut set = |trees: &mut FastMap<Dest, Tree>, router, dest, hop| {
            let tree = trees.entry(dest).or_default();
            if tree.set(router, hop) && !std::mem::replace(&mut tree.is_changed, true) {
                changed.push(dest);
            }
        };
        for router in record.reset_routers() {
            let known = self.trees.iter().filter(|(_, tree)| tree.nodes.contains_key(&router));
            for dest in known.map(|(dest, _)| *dest).collect::<Vec<_>>() {
                set(&mut self.trees, router, dest, Hop::NoRoute);
            }
        }
        let rewired = rewired(&record.changes, &state.network);
        let whole = rewired.iter().map(|&router| (router, state.table(router), &[][..]));
        let turns = record.turns.iter().filter(|turn| turn.changed_routes());
        let edits = turns.map(|turn| (turn.router, &turn.updated[..], &turn.withdrawn[..]));
        for (router, routes, withdrawn) in edits.chain(whole) {
            let peers: Vec<_> = state.network.neighbours(router).map(|way| way.peer).collect();
            withdrawn.iter().for_each(|&dest| set(&mut self.trees, router, dest, Hop::NoRoute));
            routes.iter().for_each(|it| set(&mut self.trees, router, it.dest, Hop::of(it, &peers)));
        }
        changed.into_iter().for_each(|dest| self.count(dest));
        Ok(())
    }
}

impl Transients {
    fn count(&mut self, dest: Dest) {
        let Some(tree) = self.trees.get_mut(&dest) else { return };
        let had_loop = !tree.on_loops.is_empty();
        tree.find_loops();
        self.loops += u64::from(!had_loop && !tree.on_loops.is_empty());
        self.black_holes += u64::from(!tree.had_hole && tree.holes > 0);
        (tree.had_hole, tree.is_changed) = (tree.holes > 0, false);
        if tree.nodes.is_empty() {
            self.trees.remove(&dest);
        }
    }
}

/// The routers that may have gained or lost a neighbour.
fn rewired(changes: &[Change], network: &Network) -> BTreeSet<RouterId> {
    let links = changes.iter().flat_map(|change| match change {
        Change::Router { router, .. } => network.links_of(*router),
        Change::Link { link, .. } | Change::End { link, .. } => std::slice::from_ref(link),
        Change::Cost { .. } | Change::Delay { .. } => &[],
    });
    links.flat_map(|&link| network.members(link)).collect()
}

impl Hop {
    fn of(route: &Route, peers: &[RouterId]) -> Self {
        match (route.next_hop, route.dest) {
            (None, Dest::Prefix(_)) => Hop::Arrives,
            (None, Dest::Router(_)) => Hop::NoRoute,
            (Some(hop), _) if !peers.contains(&hop) => Hop::Dead,
            (Some(hop), dest) if dest == Dest::Router(hop) => Hop::Arrives,
            (Some(hop), _) => Hop::Via(hop),
        }
    }
}

impl Node {
    fn is_hole(self) -> bool {
        self.hop == Hop::Dead || (self.hop == Hop::NoRoute && self.feeders > 0)
    }
}

impl Tree {
    fn node(&self, router: RouterId) -> Node {
        self.nodes.get(&router).copied().unwrap_or_default()
    }

    /// Tells whether the tree needs another look.
    fn set(&mut self, router: RouterId, hop: Hop) -> bool {
        let old = self.node(router).hop;
        if old == hop {
            return self.nodes.is_empty();
        }
        self.edit(router, |node| node.hop = hop);
        if let Hop::Via(next) = old {
            self.edit(next, |node| node.feeders -= 1);
        }
        if let Hop::Via(next) = hop {
            self.edit(next, |node| node.feeders += 1);
            self.suspects.push(router);
        }
        true
    }

    fn edit(&mut self, router: RouterId, edit: impl FnOnce(&mut Node)) {
        let node = self.nodes.entry(router).or_default();
        self.holes -= usize::from(node.is_hole());
        edit(node);
        self.holes += usize::from(node.is_hole());
        if *node == Node::default() {
            self.nodes.remove(&router);
        }
    }

    /// A loop is an old one, or passes through a router that has a new hop and is itself a hop.
    fn find_loops(&mut self) {
        let mut starts = std::mem::take(&mut self.suspects);
        starts.append(&mut self.on_loops);
        starts.retain(|&router| self.node(router).feeders > 0);
        let mut walk_of = FastMap::default();
        for (walk, mut here) in starts.into_iter().enumerate() {
            while let Hop::Via(next) = self.node(here).hop {
                if let Some(&earlier) = walk_of.get(&here) {
                    self.on_loops.extend((earlier == walk).then_some(here));
                    break;
                }
                walk_of.insert(here, walk);
                here = next;
            }
        }
    }
}
