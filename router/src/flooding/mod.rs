//! `flooding`: link state, the shortest-path lab's default router.
//!
//! Each router advertises its own links. Every advertisement that is news is passed on to the
//! neighbours that may lack it, and a new neighbour is sent them all, which is what heals a
//! partition or a restart. All routers thus hold one map, and each runs Dijkstra's algorithm on it.

mod database;

use std::cmp::Ordering;
use std::iter::once;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{Hello, RouterId, Step, StepInput, StepOutput};

use crate::neighbours::{Neighbours, News, Way};
use crate::spf::{self, Tree};
use crate::{Router, Started};
use database::{Database, Lsa};

/// Makes the router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    Ok(Box::new(Flooding {
        id: hello.id,
        ties: config.ties,
        show_tables: hello.trace,
        neighbours: Neighbours::new(config),
        database: Database::default(),
        is_tree_stale: false,
        tree: Tree::default(),
    }))
}

struct Flooding {
    id: RouterId,
    ties: Ties,
    show_tables: bool,
    neighbours: Neighbours,
    database: Database,
    is_tree_stale: bool,
    tree: Tree,
}

impl Router for Flooding {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        for news in self.neighbours.receive(input) {
            match news {
                News::Met(way) => self.neighbours.owe(way, self.database.origins()),
                News::Heard(way, lsas) => lsas.into_iter().for_each(|lsa| self.on_lsa(way, lsa)),
                News::Lost(_) | News::NewCost => {}
            }
        }
        self.advertise_if_changed(input.step);

        let mut output = StepOutput::default();
        if std::mem::take(&mut self.is_tree_stale) {
            self.compute_routes(&mut output);
        }
        self.neighbours.send(&mut output, None, |_, origin| self.database.get(origin));
        output
    }
}

impl Flooding {
    fn on_lsa(&mut self, way: Way, lsa: Lsa) {
        let origin = lsa.origin;
        // One of our own can only be an echo, or from before a restart.
        if origin == self.id {
            return;
        }
        match self.database.get(origin).map_or(Ordering::Greater, |held| lsa.seq.cmp(&held.seq)) {
            Ordering::Greater => {
                self.flood(lsa);
                self.neighbours.spare(way, origin);
            }
            Ordering::Equal => self.neighbours.spare(way, origin),
            // The newer one is already on its way to that neighbour.
            Ordering::Less => {}
        }
    }

    fn advertise_if_changed(&mut self, now: Step) {
        let cheapest = self.neighbours.cheapest();
        let links: Box<_> = cheapest.into_iter().map(|(peer, (_, cost))| (peer, cost)).collect();
        if self.database.get(self.id).is_none_or(|own| own.links != links) {
            self.flood(Lsa { origin: self.id, seq: now, links });
        }
    }

    fn flood(&mut self, lsa: Lsa) {
        self.neighbours.owe_all(lsa.origin);
        self.database.store(lsa);
        self.is_tree_stale = true;
    }

    fn compute_routes(&mut self, output: &mut StepOutput) {
        let tree = spf::tree(self.id, self.ties, |router, _| self.database.links_of(router));
        spf::report_changes(&self.tree, &tree, output);
        self.tree = tree;
        if self.show_tables {
            let reached = once(self.id).chain(self.tree.ids());
            output.tables = vec![self.database.table(), self.database.map(reached)];
        }
    }
}
