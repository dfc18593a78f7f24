//! Formats label tables as text, and finds the rows that change in each step.

use std::collections::BTreeMap;

use routelab_central::StepRecord;
use routelab_central::describe::{label_entry, path_state, word};
use routelab_protocol::RouterId;
use routelab_protocol::label_switching::{EntryId, Switching};
use routelab_scenario::Scenario;

/// A router's label tables as text. For example, the key `label 16` has the value `swap 20 via C`.
type LabelRows = BTreeMap<String, String>;

/// Tracks the label tables of all routers during a run.
#[derive(Default)]
pub struct LabelChanges(BTreeMap<RouterId, LabelRows>);

impl LabelChanges {
    /// Returns the rows that `record` changes, each as its router, key and new value. The value of
    /// a removed row is `none`.
    pub fn follow(
        &mut self,
        scenario: &Scenario,
        record: &StepRecord,
    ) -> Vec<(RouterId, String, String)> {
        record.reset_routers().for_each(|router| _ = self.0.remove(&router));
        let mut changes = Vec::new();
        for turn in &record.turns {
            let Some(tables) = &turn.label_tables else { continue };
            let new = rows(scenario, tables);
            let old = self.0.insert(turn.router, new.clone()).unwrap_or_default();
            let removed = old.keys().filter(|row_key| !new.contains_key(*row_key));
            let mut changed: LabelRows =
                removed.map(|row_key| (row_key.clone(), "none".to_owned())).collect();
            changed
                .extend(new.into_iter().filter(|(row_key, value)| old.get(row_key) != Some(value)));
            changes
                .extend(changed.into_iter().map(|(row_key, value)| (turn.router, row_key, value)));
        }
        changes
    }
}

fn rows(scenario: &Scenario, tables: &Switching) -> LabelRows {
    let entry = |id: &EntryId| match tables.entries.get(id) {
        Some(entry) => label_entry(scenario, entry),
        None => format!("missing entry {id}"),
    };
    let mut rows = LabelRows::new();
    for (fec, ids) in tables.fecs.iter().filter(|(_, ids)| !ids.is_empty()) {
        let entries: Vec<_> = ids.iter().map(entry).collect();
        rows.insert(format!("fec {}", word(fec)), entries.join(" or "));
    }
    rows.extend(tables.labels.iter().map(|(label, id)| (format!("label {label}"), entry(id))));
    for reservation in &tables.reservations {
        let link = scenario.link_name(reservation.link);
        let value = rows.entry(format!("reserve {}", word(&reservation.path))).or_default();
        let and = if value.is_empty() { "" } else { " and " };
        let (bandwidth, link) = (reservation.bandwidth, word(&link));
        *value += &format!(
            "{and}{bandwidth} on {link} class {} hold {}",
            reservation.class, reservation.hold
        );
    }
    for (id, path) in &tables.paths {
        rows.insert(format!("path {}", word(id)), path_state(scenario, path));
    }
    rows
}
