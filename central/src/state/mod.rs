//! The state that results from the records so far: the true network and every routing table.

mod label_walk;
mod routes;
mod walk;

use std::collections::BTreeMap;
use std::sync::Arc;

use routelab_protocol::label_switching::Switching;
use routelab_protocol::{Dest, Route, RouterId, Step, StepOutput};
use routelab_scenario::Scenario;

use crate::network::Network;
use crate::record::{StepRecord, Turn};
pub use label_walk::{LabelEnd, LabelHop, LabelWalk};
pub use routes::record_route_changes;
use routes::{edit, find};
pub use walk::{Walk, WalkEnd};

/// The network and the tables at the end of a step.
#[derive(Clone, Debug)]
pub struct State {
    /// The last step applied.
    pub step: Step,
    /// The true network.
    pub network: Network,
    /// In the scenario's order, each sorted by destination.
    tables: Vec<Vec<Route>>,
    /// The label tables of the routers that have reported any.
    switching: BTreeMap<RouterId, Arc<Switching>>,
}

impl State {
    /// The state before the scenario's first step.
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            step: scenario.first_step() - 1,
            network: Network::new(scenario),
            tables: vec![Vec::new(); scenario.routers.len()],
            switching: BTreeMap::new(),
        }
    }

    /// Advances the state to the end of `record`'s step.
    pub fn apply(&mut self, record: &StepRecord) {
        self.step = record.step;
        record.changes.iter().for_each(|&change| self.network.apply(change));
        for router in record.reset_routers() {
            if let Some(index) = self.network.index(router) {
                self.tables[index].clear();
                self.switching.remove(&router);
            }
        }
        let reported =
            record.turns.iter().filter_map(|turn| Some((turn.router, turn.label_tables.clone()?)));
        self.switching.extend(reported);
        for turn in record.turns.iter().filter(|turn| turn.changed_routes()) {
            if let Some(index) = self.network.index(turn.router) {
                edit(&mut self.tables[index], &turn.withdrawn, &turn.updated);
            }
        }
    }

    /// The router's table, by destination.
    pub fn table(&self, router: RouterId) -> &[Route] {
        self.network.index(router).map_or(&[], |index| &self.tables[index])
    }

    /// The router's label tables, reservations and paths.
    pub fn switching(&self, router: RouterId) -> &Switching {
        static EMPTY: Switching = Switching::EMPTY;
        self.switching.get(&router).map_or(&EMPTY, |tables| tables)
    }

    /// The router's route to exactly `dest`.
    pub fn route(&self, router: RouterId, dest: Dest) -> Option<&Route> {
        find(self.table(router), dest)
    }
}

/// Stores the answer's label tables in `turn` if they differ from `old`. For a router that has just
/// started, `old` is `None`.
pub(crate) fn record_label_changes(
    old: Option<&Switching>,
    answer: &mut StepOutput,
    turn: &mut Turn,
) -> Result<(), String> {
    let Some(mut new) = routelab_protocol::label_switching::take_tables(answer) else {
        return Ok(());
    };
    new.check_size()?;
    new.reservations.sort_unstable();
    if *new != *old.unwrap_or(&Switching::EMPTY) {
        turn.label_tables = Some(new.into());
    }
    Ok(())
}
