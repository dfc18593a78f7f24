//! A whole run in memory, with fast access to any step.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::Arc;

use routelab_protocol::{RouterId, Step, Table};
use routelab_scenario::Scenario;

use super::RunInfo;
use super::table_edit::TableEdit;
use crate::failure::Failure;
use crate::observer::Observer;
use crate::outcome::Outcome;
use crate::record::{Message, StepRecord};
use crate::state::State;

/// The number of saved states from which a seek can start.
const CHECKPOINTS: usize = 16;

/// A run loaded from a trace. In its methods, `index` is an index into `records`.
#[derive(Clone, Debug)]
pub struct Recording {
    /// The scenario that was run.
    pub scenario: Scenario,
    /// How the routers were started.
    pub about: RunInfo,
    /// The steps in which something happened. The routers' debugging tables are not stored in the
    /// turns; use [`tables_at`](Self::tables_at).
    pub records: Vec<StepRecord>,
    /// How the run ended.
    pub end: End,
    /// The edits to each router's debugging tables and label tables, with the index of their
    /// record.
    edits: BTreeMap<RouterId, Vec<(usize, TableEdit)>>,
    /// The state before every `stride`th record.
    checkpoints: Vec<State>,
    stride: usize,
    longest_flight: Step,
}

/// How a recorded run ended.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// The run finished.
    Complete,
    /// A router failed.
    Failed(Box<Failure>),
    /// The trace is truncated.
    Cut,
}

impl Recording {
    pub(super) fn new(scenario: Scenario, about: RunInfo) -> Self {
        let (records, edits, checkpoints) = Default::default();
        Self {
            scenario,
            about,
            records,
            end: End::Cut,
            edits,
            checkpoints,
            stride: 1,
            longest_flight: 0,
        }
    }

    /// Adds edits to the record that is about to be added.
    pub(super) fn add_edits(&mut self, router: RouterId, edits: Vec<TableEdit>) {
        let index = self.records.len();
        self.edits.entry(router).or_default().extend(edits.into_iter().map(|edit| (index, edit)));
    }

    /// Adds tables that a viewer derives from the records, as edits with the index of their record.
    pub fn add_derived_edits(&mut self, edits: Vec<(RouterId, usize, TableEdit)>) {
        for (router, index, edit) in edits {
            self.edits.entry(router).or_default().push((index, edit));
        }
        self.edits.values_mut().for_each(|edits| edits.sort_by_key(|(index, _)| *index));
    }

    pub(super) fn index(&mut self) {
        self.stride = self.records.len() / CHECKPOINTS + 1;
        let mut state = State::new(&self.scenario);
        for (index, record) in self.records.iter().enumerate() {
            if index % self.stride == 0 {
                self.checkpoints.push(state.clone());
            }
            state.apply(record);
            let flights =
                record.sent().filter_map(|message| Some(message.due?.saturating_sub(record.step)));
            self.longest_flight = flights.fold(self.longest_flight, Step::max);
        }
    }

    /// The index of the last record at or before `step`, or 0 if there is none.
    pub fn index_at(&self, step: Step) -> usize {
        self.records.partition_point(|record| record.step <= step).saturating_sub(1)
    }

    /// The network and the routing tables once the first `records` records have happened.
    pub fn state_after(&self, records: usize) -> State {
        let records = records.min(self.records.len());
        let checkpoint = (records / self.stride).min(self.checkpoints.len().saturating_sub(1));
        let mut state =
            self.checkpoints.get(checkpoint).cloned().unwrap_or_else(|| State::new(&self.scenario));
        self.records[checkpoint * self.stride..records]
            .iter()
            .for_each(|record| state.apply(record));
        state
    }

    /// Every edit to the router's debugging tables, with its record's index. A start or a crash of
    /// the router clears all its tables.
    pub fn table_edits(&self, router: RouterId) -> &[(usize, TableEdit)] {
        self.edits.get(&router).map_or(&[], Vec::as_slice)
    }

    /// The router's debugging tables at the end of a record, in the order in which they first
    /// appeared.
    pub fn tables_at(&self, router: RouterId, index: usize) -> Vec<Table> {
        let so_far = self.records.get(..=index).unwrap_or(&self.records);
        let since = so_far
            .iter()
            .rposition(|record| record.reset_routers().any(|reset| reset == router))
            .unwrap_or(0);
        let mut tables = Vec::<(Table, Vec<Arc<[String]>>)>::new();
        for (_, edit) in
            self.table_edits(router).iter().filter(|(at, _)| (since..=index).contains(at))
        {
            let place =
                tables.iter().position(|(table, _)| table.name == edit.name).unwrap_or_else(|| {
                    tables
                        .push((Table { name: edit.name.clone(), ..Table::default() }, Vec::new()));
                    tables.len() - 1
                });
            let (table, rows) = &mut tables[place];
            edit.columns.iter().for_each(|columns| table.columns.clone_from(columns));
            *rows = edit.apply(rows);
        }
        let whole = |(table, rows): (Table, Vec<Arc<[String]>>)| Table {
            rows: rows.iter().map(|row| row.to_vec()).collect(),
            ..table
        };
        tables.into_iter().map(whole).collect()
    }

    /// Every version of the router's debugging tables in full, with its step.
    pub fn table_versions(&self, router: RouterId) -> impl Iterator<Item = (Step, Table)> {
        let mut latest = BTreeMap::<&str, (Vec<String>, Vec<Arc<[String]>>)>::new();
        self.table_edits(router).iter().filter_map(move |(index, edit)| {
            let (columns, rows) = latest.entry(&edit.name).or_default();
            edit.columns.iter().for_each(|new| columns.clone_from(new));
            *rows = edit.apply(rows);
            let rows = rows.iter().map(|row| row.to_vec()).collect();
            let table = Table { name: edit.name.clone(), columns: columns.clone(), rows };
            Some((self.records.get(*index)?.step, table))
        })
    }

    /// The messages in flight at the end of a record, each with the step in which it was sent.
    pub fn in_flight(&self, index: usize) -> Vec<(Step, &Message)> {
        let Some(now) = self.records.get(index).map(|record| record.step) else {
            return Vec::new();
        };
        let recent = &self.records[self.index_at(now.saturating_sub(self.longest_flight))..=index];
        let lost: BTreeSet<_> = recent.iter().flat_map(|record| &record.lost).collect();
        let sent =
            recent.iter().flat_map(|record| record.sent().map(|message| (record.step, message)));
        sent.filter(|(_, message)| message.due > Some(now) && !lost.contains(&message.id)).collect()
    }

    /// Plays the records to `observers`, as the engine did. If the trace is truncated,
    /// [`Observer::finish`] is not called.
    pub fn play(&self, observers: &mut [&mut dyn Observer]) -> io::Result<Outcome> {
        let mut outcome = Outcome::new(&self.scenario);
        for record in &self.records {
            outcome.add(record);
            observers.iter_mut().try_for_each(|observer| observer.step(record, &outcome.state))?;
        }
        if let End::Failed(failure) = &self.end {
            outcome.failure = Some(Failure::clone(failure));
        }
        if self.end != End::Cut {
            observers.iter_mut().try_for_each(|observer| observer.finish(&outcome))?;
        }
        Ok(outcome)
    }
}
