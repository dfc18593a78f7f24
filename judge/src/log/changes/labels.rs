//! Label tables in words, and how they change from step to step.

use std::collections::BTreeMap;

use routelab_central::StepRecord;
use routelab_central::describe::{entry_words, path_words, word};
use routelab_protocol::RouterId;
use routelab_protocol::label_switching::{EntryId, Switching};
use routelab_scenario::Scenario;

/// What each row says, by what it is about: `label 16` is `swap 20 via C`.
type Rows = BTreeMap<String, String>;

/// Follows the label tables through a run.
#[derive(Default)]
pub struct LabelChanges(BTreeMap<RouterId, Rows>);

impl LabelChanges {
    /// The rows that `record` changes: whose, about what, and what it now says, or `none`.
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
            let gone = old.keys().filter(|about| !new.contains_key(*about));
            let mut changed: Rows = gone.map(|about| (about.clone(), "none".to_owned())).collect();
            changed.extend(new.into_iter().filter(|(about, says)| old.get(about) != Some(says)));
            changes.extend(changed.into_iter().map(|(about, says)| (turn.router, about, says)));
        }
        changes
    }
}

fn rows(scenario: &Scenario, tables: &Switching) -> Rows {
    let entry = |id: &EntryId| match tables.entries.get(id) {
        Some(entry) => entry_words(scenario, entry),
        None => format!("missing entry {id}"),
    };
    let mut rows = Rows::new();
    for (fec, ids) in tables.fecs.iter().filter(|(_, ids)| !ids.is_empty()) {
        let entries: Vec<_> = ids.iter().map(entry).collect();
        rows.insert(format!("fec {}", word(fec)), entries.join(" or "));
    }
    rows.extend(tables.labels.iter().map(|(label, id)| (format!("label {label}"), entry(id))));
    for it in &tables.reservations {
        let link = scenario.link_name(it.link);
        let says = rows.entry(format!("reserve {}", word(&it.path))).or_default();
        let and = if says.is_empty() { "" } else { " and " };
        let (bandwidth, link) = (it.bandwidth, word(&link));
        *says += &format!("{and}{bandwidth} on {link} class {} hold {}", it.class, it.hold);
    }
    for (id, path) in &tables.paths {
        rows.insert(format!("path {}", word(id)), path_words(scenario, path));
    }
    rows
}
