//! Describes the changes in a router's debugging tables as lines of text.

use std::collections::BTreeMap;

use routelab_protocol::Table;
use routelab_text::printable;

/// A debugging table whose changes are printed.
pub(crate) struct WatchedTable {
    pub table: &'static str,
    /// The word for one row in the output, such as "route".
    pub noun: &'static str,
    /// The columns that identify a row.
    pub key: &'static [&'static str],
    /// The columns whose changes are printed.
    pub shown: &'static [&'static str],
}

/// Each watched table, with the text that was last printed for each row key.
pub(crate) struct TableWatcher(Vec<(&'static WatchedTable, BTreeMap<String, String>)>);

impl TableWatcher {
    pub fn new(watched_tables: &'static [WatchedTable]) -> Self {
        Self(watched_tables.iter().map(|watched| (watched, BTreeMap::new())).collect())
    }

    /// Returns a line for each row key that was added, changed or removed in `tables`.
    pub fn changes(&mut self, tables: &[Table]) -> Vec<String> {
        let mut lines = Vec::new();
        for (watched, previous) in &mut self.0 {
            let Some(table) = tables.iter().find(|table| table.name == watched.table) else {
                continue;
            };
            let current = watched.read(table);
            let removed =
                previous.keys().filter(|key| !current.contains_key(*key)).map(|key| (key, "gone"));
            let changed = current.iter().filter(|(key, text)| previous.get(*key) != Some(text));
            for (key, text) in removed.chain(changed.map(|(key, text)| (key, text.as_str()))) {
                lines.push(printable(&format!("{} {key}: {text}", watched.noun)));
            }
            *previous = current;
        }
        lines
    }
}

impl WatchedTable {
    /// The text for each row key of `table`. Rows with the same key are joined with `;`.
    fn read(&self, table: &Table) -> BTreeMap<String, String> {
        let mut rows = BTreeMap::<String, String>::new();
        for row in &table.rows {
            let cell = |name: &&str| {
                let index = table.columns.iter().position(|column| column == name)?;
                row.get(index).map(String::as_str).filter(|cell| !matches!(*cell, "" | "-"))
            };
            let key: Vec<_> = self.key.iter().filter_map(cell).collect();
            let labelled = |name: &&str| Some(format!("{} {}", name.to_lowercase(), cell(name)?));
            let shown: Vec<_> = self.shown.iter().filter_map(labelled).collect();
            let text = rows.entry(key.join(" ")).or_default();
            text.push_str(if text.is_empty() { "" } else { "; " });
            text.push_str(&shown.join(", "));
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_changed_rows_are_reported() {
        let mut watch = TableWatcher::new(&[WatchedTable {
            table: "t",
            noun: "route",
            key: &["To"],
            shown: &["Via"],
        }]);
        let mut show = |rows: &[[&str; 3]]| {
            let rows = rows.iter().map(|row| row.map(str::to_owned));
            watch.changes(&[Table::new("t", ["To", "Via", "Age"], rows)])
        };
        let first = show(&[["a", "x", "1"], ["a", "y", "1"], ["b", "x", "1"], ["c", "x", "1"]]);
        assert_eq!(first, ["route a: via x; via y", "route b: via x", "route c: via x"]);
        assert_eq!(show(&[["a", "y", "2"], ["b", "x", "2"]]), ["route c: gone", "route a: via y"]);
    }
}
