//! The `flooding` router: a link-state protocol, and the default router of the shortest-path lab.
//!
//! Each router lists its own links in a link-state advertisement (LSA). A router floods every new
//! LSA to the neighbours that may not have it. A new neighbour receives the whole link-state
//! database (LSDB), which repairs the LSDBs after a partition or a restart. All routers therefore
//! have the same map of the network, and each router runs Dijkstra's algorithm on that map.

mod lsdb;

use std::cmp::Ordering;
use std::iter::once;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{Hello, RouterId, Step, StepInput, StepOutput};

use crate::neighbours::{NeighbourEvent, NeighbourKey, Neighbours};
use crate::router::{Router, Started};
use crate::spf::{self, ShortestPathTree};
use lsdb::{Lsa, Lsdb};

/// Creates a `flooding` router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    Ok(Box::new(FloodingRouter {
        id: hello.id,
        ties: config.ties,
        show_tables: hello.trace,
        neighbours: Neighbours::new(config),
        lsdb: Lsdb::default(),
        lsdb_changed: false,
        tree: ShortestPathTree::new(),
    }))
}

struct FloodingRouter {
    id: RouterId,
    ties: Ties,
    show_tables: bool,
    neighbours: Neighbours,
    lsdb: Lsdb,
    /// Whether the LSDB has changed since `tree` was computed.
    lsdb_changed: bool,
    tree: ShortestPathTree,
}

impl Router for FloodingRouter {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        for event in self.neighbours.receive(input) {
            match event {
                NeighbourEvent::Up(neighbour) => {
                    self.neighbours.enqueue(neighbour, self.lsdb.origins());
                }
                NeighbourEvent::Received(neighbour, lsas) => {
                    for lsa in lsas {
                        self.on_lsa(neighbour, lsa);
                    }
                }
                // `originate_if_changed` finds these changes.
                NeighbourEvent::Down(_) | NeighbourEvent::CostChanged => {}
            }
        }
        self.originate_if_changed(input.step);

        let mut output = StepOutput::default();
        if self.lsdb_changed {
            self.lsdb_changed = false;
            self.compute_routes(&mut output);
        }
        self.neighbours.send(&mut output, None, |_, origin| self.lsdb.get(origin));
        output
    }
}

impl FloodingRouter {
    fn on_lsa(&mut self, sender: NeighbourKey, lsa: Lsa) {
        let origin = lsa.origin;
        // Our own LSA has either come back around a loop, or dates from before a restart.
        if origin == self.id {
            return;
        }
        let order = self.lsdb.get(origin).map_or(Ordering::Greater, |old| lsa.seq.cmp(&old.seq));
        match order {
            // The LSA is new. Flood it to every neighbour except the sender.
            Ordering::Greater => {
                self.install_and_flood(lsa);
                self.neighbours.cancel_pending(sender, origin);
            }
            // The LSA is a duplicate, so the sender does not need our copy.
            Ordering::Equal => self.neighbours.cancel_pending(sender, origin),
            // The LSA is out of date. Our newer LSA is already on its way to the sender.
            Ordering::Less => {}
        }
    }

    /// Creates and floods a new LSA if this router's links differ from those in its last LSA.
    fn originate_if_changed(&mut self, now: Step) {
        let cheapest = self.neighbours.cheapest_links();
        let links: Vec<_> = cheapest.into_iter().map(|(peer, (_, cost))| (peer, cost)).collect();
        if self.lsdb.get(self.id).is_none_or(|own| own.links != links) {
            self.install_and_flood(Lsa { origin: self.id, seq: now, links });
        }
    }

    fn install_and_flood(&mut self, lsa: Lsa) {
        self.neighbours.enqueue_for_all(lsa.origin);
        self.lsdb.insert(lsa);
        self.lsdb_changed = true;
    }

    fn compute_routes(&mut self, output: &mut StepOutput) {
        let links_of = |router, _| self.lsdb.links_of(router).iter().copied();
        let tree = spf::shortest_paths(self.id, self.ties, links_of);
        spf::report_changes(&self.tree, &tree, output);
        self.tree = tree;
        if self.show_tables {
            let reachable = once(self.id).chain(self.tree.keys().copied());
            output.tables = vec![self.lsdb.lsa_table(), self.lsdb.map_table(reachable)];
        }
    }
}
