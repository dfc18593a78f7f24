//! The MPLS lab's router: link-state discovery, and signalling in the manner of CR-LDP.
//!
//! ```text
//! discovery ─► database ─► constrained ─► ingress ◄─► signalling ─► held ─► tables
//!                                                      │       ▲
//!                                              admission       upkeep
//! ```
//!
//! All that a router knows of the paths through it is in `held`. Its label tables, its
//! reservations and the free bandwidth that it advertises are worked out from that in each step,
//! so to forget an instance of a path is to free all that it had.

mod admission;
mod constrained;
mod database;
mod discovery;
mod held;
mod ingress;
mod labels;
mod path;
mod post;
mod show;
mod signalling;
mod tables;
#[cfg(test)]
mod tests;
mod upkeep;

use std::collections::BTreeMap;

use routelab_protocol::mpls::{Config, Lsp, PathId, Switching};
use routelab_protocol::{Cost, Event, Hello, Outgoing, RouterId, Step, StepInput, StepOutput};

use crate::neighbours::{Neighbours, Way};
use crate::spf::Tree;
use crate::{Router, Started};
use database::Database;
use held::Held;
use labels::Labels;
use path::Path;

/// Makes the router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    Ok(Box::new(Mpls {
        id: hello.id,
        now: 0,
        show_tables: hello.trace,
        neighbours: discovery::neighbours(&config),
        ways: BTreeMap::new(),
        database: Database::default(),
        is_tree_stale: false,
        tree: Tree::default(),
        paths: config.paths.iter().map(|it| (it.id.clone(), Path::new(it.clone()))).collect(),
        held: BTreeMap::new(),
        labels: Labels::new(config.tables.labels.keys().copied()),
        next_refresh: 0,
        outbox: Vec::new(),
        reported: Switching::default(),
        config,
    }))
}

struct Mpls {
    id: RouterId,
    config: Config,
    now: Step,
    show_tables: bool,
    neighbours: Neighbours,
    /// The ways to neighbours that work, with their costs.
    ways: BTreeMap<Way, Cost>,
    database: Database,
    is_tree_stale: bool,
    /// The IP routes.
    tree: Tree,
    /// The paths of which this router is the ingress.
    paths: BTreeMap<PathId, Path>,
    /// The instances of paths that are set up here, its own among them.
    held: BTreeMap<Lsp, Held>,
    labels: Labels,
    next_refresh: Step,
    outbox: Vec<Outgoing>,
    reported: Switching,
}

impl Router for Mpls {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        self.now = input.step;
        let lost = self.discover(input);
        self.drop_broken(&lost);
        for event in &input.events {
            if let Event::Configure { config } = event
                && let Ok(patch) = config.parse()
            {
                self.on_patch(&patch);
            }
        }
        input.inbox.iter().for_each(|mail| self.on_mail(mail));
        // A tunnel may have gone with that mail.
        self.drop_broken(&[]);
        self.drop_overdue();
        self.tend_paths();
        self.refresh_if_due();
        self.advertise_if_changed();

        let send = std::mem::take(&mut self.outbox);
        let mut output = StepOutput { send, ..StepOutput::default() };
        self.report_routes(&mut output);
        self.report_switching(&mut output);
        if self.show_tables {
            output.tables = self.own_tables();
        }
        let deadlines = self.paths.values().filter_map(Path::deadline);
        let deadline = deadlines.chain(self.upkeep_deadline()).min();
        self.neighbours.send(&mut output, deadline, |_, origin| self.database.get(origin));
        output
    }
}

impl Mpls {
    /// The step that lies `steps` ahead, and at least one.
    fn after(&self, steps: Step) -> Step {
        self.now.saturating_add(steps.max(1))
    }
}
