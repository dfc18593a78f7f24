//! `distance-vector`: the distributed Bellman-Ford algorithm.
//!
//! A router's cost to a destination is the least, over its neighbours, of the link's cost plus what
//! the neighbour offers. It cannot see whether an offer rests on its own earlier one, so after a
//! failure costs may count up to `infinity`. `horizon` prevents that between two routers, though
//! not around three.

mod horizon;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{Hello, RouterId, StepInput, StepOutput};

use crate::spf::{self, Path, Tree};
use crate::vectors::Vectors;
use crate::{Router, Started};
use horizon::Horizon;

/// Makes the router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    Ok(Box::new(DistanceVector {
        id: hello.id,
        config,
        show_tables: hello.trace,
        vectors: Vectors::new(hello.id, config),
        horizon: Horizon::default(),
        tree: Tree::default(),
    }))
}

struct DistanceVector {
    id: RouterId,
    config: Config,
    show_tables: bool,
    vectors: Vectors,
    horizon: Horizon,
    tree: Tree,
}

impl Router for DistanceVector {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        let mut output = StepOutput::default();
        let has_news = self.vectors.receive(input);
        if has_news {
            let tree = self.best_offers();
            spf::report_changes(&self.tree, &tree, &mut output);
            self.tree = tree;
            output.tables.extend(self.show_tables.then(|| self.vectors.table()));
        }
        if has_news || self.horizon.next_lapse().is_some_and(|step| step <= input.step) {
            self.horizon.tell(&mut self.vectors, &self.tree, &self.config, input.step);
        }
        self.vectors.send(&mut output, self.horizon.next_lapse());
        output
    }
}

impl DistanceVector {
    /// The Bellman-Ford equation, for every destination.
    fn best_offers(&self) -> Tree {
        let mut offers = Vec::new();
        for (next_hop, link_cost, vector) in self.vectors.offers() {
            for (dest, distance) in vector.iter() {
                let cost = link_cost.saturating_add(distance.cost);
                let predecessor = distance.predecessor.unwrap_or(self.id);
                if dest != self.id && cost < self.config.infinity {
                    offers.push((dest, Path { cost, next_hop, predecessor }));
                }
            }
        }
        let ties = self.config.ties;
        offers.sort_by_key(|(_, path)| path.rank(ties));

        let mut tree = Tree::default();
        for (dest, path) in offers {
            // Several neighbours may offer the lowest predecessor. The path then goes the way of
            // the one to that predecessor, which is cheaper and so has been chosen already.
            let follows_predecessor = ties == Ties::LowestPredecessor
                && tree.get(path.predecessor).is_some_and(|it| it.next_hop == path.next_hop);
            let replaces = |best: &Path| follows_predecessor && path.rank(ties) == best.rank(ties);
            if tree.get(dest).is_none_or(replaces) {
                tree.insert(dest, path);
            }
        }
        tree
    }
}
