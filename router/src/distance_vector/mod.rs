//! The `distance-vector` router: the distributed Bellman-Ford algorithm.
//!
//! For each neighbour, a router adds the cost of the link to the cost that the neighbour advertises
//! for a destination. The lowest sum is the router's own cost to that destination.
//!
//! A router cannot see whether a neighbour's path leads back through the router itself. After a
//! failure, costs may therefore count up to the `infinity` setting. Split horizon prevents this
//! between two routers, but not in a loop of three or more.

mod split_horizon;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{Hello, RouterId, StepInput, StepOutput};

use crate::router::{Router, Started};
use crate::spf::{self, Path, ShortestPathTree};
use crate::vectors::VectorExchange;
use split_horizon::SplitHorizon;

/// Creates a `distance-vector` router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    Ok(Box::new(DistanceVectorRouter {
        id: hello.id,
        config,
        show_tables: hello.trace,
        vectors: VectorExchange::new(hello.id, config),
        split_horizon: SplitHorizon::default(),
        tree: ShortestPathTree::new(),
    }))
}

struct DistanceVectorRouter {
    id: RouterId,
    config: Config,
    show_tables: bool,
    vectors: VectorExchange,
    split_horizon: SplitHorizon,
    tree: ShortestPathTree,
}

impl Router for DistanceVectorRouter {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        let now = input.step;
        let mut output = StepOutput::default();
        let may_have_changed = self.vectors.receive(input);
        if may_have_changed {
            let tree = self.best_paths();
            spf::report_changes(&self.tree, &tree, &mut output);
            self.tree = tree;
            if self.show_tables {
                output.tables.push(self.vectors.table());
            }
        }
        let entry_has_expired = self.split_horizon.next_expiry().is_some_and(|step| step <= now);
        if may_have_changed || entry_has_expired {
            self.split_horizon.advertise(&mut self.vectors, &self.tree, &self.config, now);
        }
        self.vectors.send(&mut output, self.split_horizon.next_expiry());
        output
    }
}

impl DistanceVectorRouter {
    /// Solves the Bellman-Ford equation for every destination.
    fn best_paths(&self) -> ShortestPathTree {
        let ties = self.config.ties;
        let mut candidates = self.candidate_paths();
        candidates.sort_by_key(|(_, path)| path.rank(ties));

        // The first candidate for a destination has the lowest rank.
        let mut tree = ShortestPathTree::new();
        for (dest, path) in candidates {
            let Some(best) = tree.get(&dest) else {
                tree.insert(dest, path);
                continue;
            };
            // Several neighbours may advertise the same lowest predecessor. Prefer the neighbour
            // that is also the next hop to that predecessor. The path to the predecessor is
            // cheaper, so it is already in the tree.
            let is_tie = ties == Ties::LowestPredecessor && path.rank(ties) == best.rank(ties);
            let hop_to_predecessor = tree.get(&path.predecessor).map(|path| path.next_hop);
            if is_tie && hop_to_predecessor == Some(path.next_hop) {
                tree.insert(dest, path);
            }
        }
        tree
    }

    /// Every path that a neighbour advertises and that costs less than `infinity`, with its
    /// destination.
    fn candidate_paths(&self) -> Vec<(RouterId, Path)> {
        let mut candidates = Vec::new();
        for (next_hop, link_cost, vector) in self.vectors.received_vectors() {
            for (&dest, distance) in vector {
                let cost = link_cost.saturating_add(distance.cost);
                let predecessor = distance.predecessor.unwrap_or(self.id);
                if dest != self.id && cost < self.config.infinity {
                    candidates.push((dest, Path { cost, next_hop, predecessor }));
                }
            }
        }
        candidates
    }
}
