//! Counts the transient forwarding loops and black holes that occur while the routers converge.

use std::collections::BTreeSet;
use std::io;

use routelab_central::{Network, Observer, State, StepRecord};
use routelab_protocol::{Dest, FastMap, Route, RouterId};
use routelab_scenario::Change;

/// The observer that counts loops and black holes at the end of each step. It follows only the
/// first next hop of each route.
#[derive(Debug, Default)]
pub struct Transients {
    /// The number of times that a destination went from having no loop to having a loop.
    pub loops: u64,
    /// The number of times that a destination went from having no black hole to having one. A black
    /// hole is a next hop that is unreachable or has no route.
    pub black_holes: u64,
    graphs: FastMap<Dest, ForwardingGraph>,
}

/// The next hop of every router toward one destination.
#[derive(Debug, Default)]
struct ForwardingGraph {
    nodes: FastMap<RouterId, Node>,
    black_hole_count: usize,
    had_black_hole: bool,
    /// Whether the graph changed in the current step.
    is_changed: bool,
    /// One router from each loop.
    on_loops: Vec<RouterId>,
    /// The routers whose new next hop may have created a loop.
    loop_candidates: Vec<RouterId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Node {
    hop: Hop,
    /// The number of routers that use this router as their next hop.
    upstream_count: u32,
}

/// What a router does with a packet for one destination.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Hop {
    #[default]
    NoRoute,
    /// The router owns the destination, or the next hop is the destination router.
    Arrives,
    Via(RouterId),
    /// The next hop is not a neighbour over a working link.
    Unreachable,
}

impl Observer for Transients {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        let mut changed = Vec::new();
        let mut set = |graphs: &mut FastMap<Dest, ForwardingGraph>, router, dest, hop| {
            let graph = graphs.entry(dest).or_default();
            if graph.set(router, hop) && !std::mem::replace(&mut graph.is_changed, true) {
                changed.push(dest);
            }
        };
        for router in record.reset_routers() {
            let known = self.graphs.iter().filter(|(_, graph)| graph.nodes.contains_key(&router));
            for dest in known.map(|(dest, _)| *dest).collect::<Vec<_>>() {
                set(&mut self.graphs, router, dest, Hop::NoRoute);
            }
        }
        let affected = routers_with_link_changes(&record.changes, &state.network);
        let whole_tables = affected.iter().map(|&router| (router, state.table(router), &[][..]));
        let turns = record.turns.iter().filter(|turn| turn.changed_routes());
        let edits = turns.map(|turn| (turn.router, &turn.updated[..], &turn.withdrawn[..]));
        for (router, routes, withdrawn) in edits.chain(whole_tables) {
            let peers: Vec<_> =
                state.network.neighbours(router).map(|neighbour| neighbour.peer).collect();
            withdrawn.iter().for_each(|&dest| set(&mut self.graphs, router, dest, Hop::NoRoute));
            routes.iter().for_each(|route| {
                set(&mut self.graphs, router, route.dest, Hop::of(route, &peers))
            });
        }
        changed.into_iter().for_each(|dest| self.count(dest));
        Ok(())
    }
}

impl Transients {
    /// Counts a new loop or black hole toward `dest`, after its graph has changed.
    fn count(&mut self, dest: Dest) {
        let Some(graph) = self.graphs.get_mut(&dest) else { return };
        let had_loop = !graph.on_loops.is_empty();
        graph.find_loops();
        self.loops += u64::from(!had_loop && !graph.on_loops.is_empty());
        self.black_holes += u64::from(!graph.had_black_hole && graph.black_hole_count > 0);
        (graph.had_black_hole, graph.is_changed) = (graph.black_hole_count > 0, false);
        if graph.nodes.is_empty() {
            self.graphs.remove(&dest);
        }
    }
}

/// The routers that may have gained or lost a neighbour.
fn routers_with_link_changes(changes: &[Change], network: &Network) -> BTreeSet<RouterId> {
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
            (Some(hop), _) if !peers.contains(&hop) => Hop::Unreachable,
            (Some(hop), dest) if dest == Dest::Router(hop) => Hop::Arrives,
            (Some(hop), _) => Hop::Via(hop),
        }
    }
}

impl Node {
    fn is_black_hole(self) -> bool {
        self.hop == Hop::Unreachable || (self.hop == Hop::NoRoute && self.upstream_count > 0)
    }
}

impl ForwardingGraph {
    fn node(&self, router: RouterId) -> Node {
        self.nodes.get(&router).copied().unwrap_or_default()
    }

    /// Sets a router's next hop. Returns true if the graph changed, or is empty and can be removed.
    fn set(&mut self, router: RouterId, hop: Hop) -> bool {
        let old = self.node(router).hop;
        if old == hop {
            return self.nodes.is_empty();
        }
        self.edit(router, |node| node.hop = hop);
        if let Hop::Via(next) = old {
            self.edit(next, |node| node.upstream_count -= 1);
        }
        if let Hop::Via(next) = hop {
            self.edit(next, |node| node.upstream_count += 1);
            self.loop_candidates.push(router);
        }
        true
    }

    /// Changes a router's node, and keeps the count of black holes up to date.
    fn edit(&mut self, router: RouterId, edit: impl FnOnce(&mut Node)) {
        let node = self.nodes.entry(router).or_default();
        self.black_hole_count -= usize::from(node.is_black_hole());
        edit(node);
        self.black_hole_count += usize::from(node.is_black_hole());
        if *node == Node::default() {
            self.nodes.remove(&router);
        }
    }

    /// Recomputes `on_loops`. Every loop either existed before, or contains a router that has a new
    /// next hop and is itself a next hop. So the search starts only from those routers.
    fn find_loops(&mut self) {
        let mut starts = std::mem::take(&mut self.loop_candidates);
        starts.append(&mut self.on_loops);
        starts.retain(|&router| self.node(router).upstream_count > 0);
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
