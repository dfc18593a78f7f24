//! Remembers the tables that a router has sent to the viewers, so that only changes are sent.

use std::collections::BTreeMap;

use routelab_protocol::Table;

/// The most recently sent version of each table.
#[derive(Default)]
pub(crate) struct ShownTables {
    by_name: BTreeMap<String, Table>,
}

impl ShownTables {
    /// Returns the `tables` that differ from their last version, and records them as sent.
    pub fn keep_changed(&mut self, mut tables: Vec<Table>) -> Vec<Table> {
        tables.retain(|table| self.by_name.get(&table.name) != Some(table));
        for table in &tables {
            self.by_name.insert(table.name.clone(), table.clone());
        }
        tables
    }
}
