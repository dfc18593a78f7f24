//! Builds the classic log of a run in memory, as the run goes.

use std::io;

use routelab_central::{Observer, Options, Outcome, State, StepRecord};
use routelab_protocol::wire::classic;
use routelab_protocol::{Dest, RouterId, Step};
use routelab_scenario::Scenario;

use super::model::{ClassicLog, TableRow, Tables};
use super::writer;

pub(crate) struct LogRecorder {
    /// The log. If a router failed, it ends before the step with incomplete tables.
    pub log: ClassicLog,
    destinations: Vec<RouterId>,
    tables: Tables,
    next_step: Step,
}

impl ClassicLog {
    /// Runs `scenario`, and returns its log.
    pub fn of_run(scenario: &Scenario, options: &Options) -> io::Result<(Self, Outcome)> {
        let mut recorder = LogRecorder::new(scenario);
        let outcome = routelab_central::run(scenario, options, &mut [&mut recorder])?;
        Ok((recorder.log, outcome))
    }
}

impl LogRecorder {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            log: ClassicLog::default(),
            destinations: writer::destinations(scenario),
            tables: Tables::new(),
            next_step: scenario.first_step(),
        }
    }
}

impl Observer for LogRecorder {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        for quiet in self.next_step..record.step {
            self.log.tables.insert(quiet, self.tables.clone());
        }
        if !record.unreported.is_empty() {
            self.next_step = Step::MAX;
            return Ok(());
        }
        self.next_step = record.step + 1;
        for turn in &record.turns {
            let router = turn.router;
            if turn.changed_routes() || !self.tables.contains_key(&router) {
                let rows = self.destinations.iter().map(|&dest| {
                    let route = state.route(router, Dest::Router(dest));
                    let (cost, next_hop) = classic::row(router, dest, route);
                    TableRow { dest, cost, next_hop }
                });
                self.tables.insert(router, rows.collect());
            }
        }
        self.log.tables.insert(record.step, self.tables.clone());
        let mut hops: Vec<_> = writer::hops(record).map(|(_, hop)| hop).collect();
        if !hops.is_empty() {
            hops.sort_unstable();
            self.log.hops.insert(record.step, hops);
        }
        Ok(())
    }
}
