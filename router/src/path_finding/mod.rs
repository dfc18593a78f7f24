//! `path-finding`: Bellman-Ford in which each entry also names the destination's predecessor.
//!
//! Followed backward, the predecessors in a neighbour's vector spell out its whole path. A router
//! takes an offer only if it reaches every router on that path through the same neighbour. So it
//! never takes a path through itself, and costs cannot count to infinity; and bad news about one
//! router rules out at once all that lies behind it.

use std::collections::BTreeMap;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{Cost, Hello, RouterId, StepInput, StepOutput};

use crate::spf::{self, Tree};
use crate::vectors::{Distance, Vector, Vectors};
use crate::{Router, Started};

/// Makes the router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    Ok(Box::new(PathFinding {
        id: hello.id,
        ties: config.ties,
        show_tables: hello.trace,
        vectors: Vectors::new(hello.id, config),
        tree: Tree::default(),
    }))
}

struct PathFinding {
    id: RouterId,
    ties: Ties,
    show_tables: bool,
    vectors: Vectors,
    tree: Tree,
}

impl Router for PathFinding {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        let mut output = StepOutput::default();
        if self.vectors.receive(input) {
            let tree = self.best_paths();
            spf::report_changes(&self.tree, &tree, &mut output);
            self.vectors.tell(|way, _| vector_for(way.peer, &tree));
            self.tree = tree;
            output.tables.extend(self.show_tables.then(|| self.vectors.table()));
        }
        self.vectors.send(&mut output, None);
        output
    }
}

impl PathFinding {
    /// Grows the tree from this router outward. Beyond each router that it reaches, only the
    /// neighbour through which it got there is believed.
    fn best_paths(&self) -> Tree {
        // The links that leave a router, by that router and the neighbour that told of them.
        let mut links = BTreeMap::<_, Vec<_>>::new();
        for (peer, link_cost, vector) in self.vectors.offers() {
            links.entry((self.id, None)).or_default().push((peer, link_cost));
            for (dest, distance) in vector.iter() {
                if let Some((predecessor, cost)) = last_link(distance, vector) {
                    links.entry((predecessor, Some(peer))).or_default().push((dest, cost));
                }
            }
        }
        spf::tree(self.id, self.ties, |router, next_hop| {
            links.get(&(router, next_hop)).into_iter().flatten().copied()
        })
    }
}

/// Where the last link of an offered path begins, and its cost. None while a lost update leaves
/// the entry at odds with its predecessor's.
fn last_link(distance: &Distance, vector: &Vector) -> Option<(RouterId, Cost)> {
    let predecessor = distance.predecessor?;
    let cost = distance.cost - vector.get(predecessor)?.cost;
    (cost > 0).then_some((predecessor, cost))
}

/// The paths through `peer` are left out, as it could only reject them.
fn vector_for(peer: RouterId, tree: &Tree) -> Vector {
    let useful = tree.iter().filter(|(_, path)| path.next_hop != peer);
    useful
        .map(|(dest, it)| (dest, Distance { cost: it.cost, predecessor: Some(it.predecessor) }))
        .collect()
}
