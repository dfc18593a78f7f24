//! The `path-finding` router: Bellman-Ford in which each entry also names the destination's
//! predecessor, the last router before the destination.
//!
//! Following the predecessors in a neighbour's vector backwards gives the neighbour's whole path.
//! A router accepts a path only if it reaches every router on that path through the same
//! neighbour. This rule has two effects:
//!
//! - A router never accepts a path through itself, so costs cannot count to infinity.
//! - When one router becomes unreachable, all paths through that router are rejected at once.

use std::collections::BTreeMap;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{Cost, Hello, RouterId, StepInput, StepOutput};

use crate::router::{Router, Started};
use crate::spf::{self, ShortestPathTree};
use crate::vectors::{Distance, Vector, VectorExchange};

/// Creates a `path-finding` router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    Ok(Box::new(PathFindingRouter {
        id: hello.id,
        ties: config.ties,
        show_tables: hello.trace,
        vectors: VectorExchange::new(hello.id, config),
        tree: ShortestPathTree::new(),
    }))
}

struct PathFindingRouter {
    id: RouterId,
    ties: Ties,
    show_tables: bool,
    vectors: VectorExchange,
    tree: ShortestPathTree,
}

impl Router for PathFindingRouter {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        let mut output = StepOutput::default();
        let may_have_changed = self.vectors.receive(input);
        if may_have_changed {
            let tree = self.best_paths();
            spf::report_changes(&self.tree, &tree, &mut output);
            self.vectors.advertise(|neighbour, _| vector_for(neighbour.peer, &tree));
            self.tree = tree;
            if self.show_tables {
                output.tables.push(self.vectors.table());
            }
        }
        self.vectors.send(&mut output, None);
        output
    }
}

impl PathFindingRouter {
    /// Runs Dijkstra's algorithm on the links that the received vectors imply. A path that begins
    /// with one neighbour may continue only over links from that neighbour's vector.
    fn best_paths(&self) -> ShortestPathTree {
        // The key is the router at which the links start, and the neighbour that advertised them.
        let mut links = BTreeMap::<(RouterId, Option<RouterId>), Vec<(RouterId, Cost)>>::new();
        for (peer, link_cost, vector) in self.vectors.received_vectors() {
            links.entry((self.id, None)).or_default().push((peer, link_cost));
            for (&dest, distance) in vector {
                if let Some((predecessor, cost)) = last_link(distance, vector) {
                    links.entry((predecessor, Some(peer))).or_default().push((dest, cost));
                }
            }
        }
        spf::shortest_paths(self.id, self.ties, |router, next_hop| {
            links.get(&(router, next_hop)).into_iter().flatten().copied()
        })
    }
}

/// The last link of an advertised path: the router at which the link starts, and the link's cost.
/// Returns `None` if the entry contradicts its predecessor's entry, as it may after a lost update.
fn last_link(distance: &Distance, vector: &Vector) -> Option<(RouterId, Cost)> {
    let predecessor = distance.predecessor?;
    let cost = distance.cost - vector.get(&predecessor)?.cost;
    (cost > 0).then_some((predecessor, cost))
}

/// The vector to advertise to `peer`. It omits the paths through `peer`, which `peer` would reject.
fn vector_for(peer: RouterId, tree: &ShortestPathTree) -> Vector {
    let mut vector = Vector::new();
    for (&dest, path) in tree {
        if path.next_hop != peer {
            vector.insert(dest, Distance { cost: path.cost, predecessor: Some(path.predecessor) });
        }
    }
    vector
}
