//! Puts the changes of a router's own tables into lines.

use std::collections::BTreeMap;

use routelab_protocol::Table;
use routelab_text::printable;

/// One table that is worth following.
pub(crate) struct Subject {
    pub table: &'static str,
    /// What a line calls one of its rows.
    pub noun: &'static str,
    /// The columns that tell its rows apart.
    pub key: &'static [&'static str],
    /// The columns whose changes are told.
    pub shown: &'static [&'static str],
}

/// Each subject, with what was last said of each of its keys.
pub(crate) struct Watch(Vec<(&'static Subject, BTreeMap<String, String>)>);

impl Watch {
    pub fn new(subjects: &'static [Subject]) -> Self {
        Self(subjects.iter().map(|subject| (subject, BTreeMap::new())).collect())
    }

    /// A line for each key that is new, changed or gone in `tables`.
    pub fn changes(&mut self, tables: &[Table]) -> Vec<String> {
        let mut lines = Vec::new();
        for (subject, said) in &mut self.0 {
            let Some(table) = tables.iter().find(|it| it.name == subject.table) else { continue };
            let now = subject.read(table);
            let gone = said.keys().filter(|key| !now.contains_key(*key)).map(|key| (key, "gone"));
            let changed = now.iter().filter(|(key, words)| said.get(*key) != Some(words));
            for (key, words) in gone.chain(changed.map(|(key, words)| (key, words.as_str()))) {
                lines.push(printable(&format!("{} {key}: {words}", subject.noun)));
            }
            *said = now;
        }
        lines
    }
}

impl Subject {
    fn read(&self, table: &Table) -> BTreeMap<String, String> {
        let mut rows = BTreeMap::<String, String>::new();
        for row in &table.rows {
            let cell = |name: &&str| {
                let at = table.columns.iter().position(|column| column == name)?;
                row.get(at).map(String::as_str).filter(|cell| !matches!(*cell, "" | "-"))
            };
            let key: Vec<_> = self.key.iter().filter_map(cell).collect();
            let labelled = |name: &&str| Some(format!("{} {}", name.to_lowercase(), cell(name)?));
            let shown: Vec<_> = self.shown.iter().filter_map(labelled).collect();
            let words = rows.entry(key.join(" ")).or_default();
            words.push_str(if words.is_empty() { "" } else { "; " });
            words.push_str(&shown.join(", "));
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_changes_is_told() {
        let mut watch =
            Watch::new(&[Subject { table: "t", noun: "route", key: &["To"], shown: &["Via"] }]);
        let mut show = |rows: &[[&str; 3]]| {
            let rows = rows.iter().map(|row| row.map(str::to_owned));
            watch.changes(&[Table::new("t", ["To", "Via", "Age"], rows)])
        };
        let first = show(&[["a", "x", "1"], ["a", "y", "1"], ["b", "x", "1"], ["c", "x", "1"]]);
        assert_eq!(first, ["route a: via x; via y", "route b: via x", "route c: via x"]);
        assert_eq!(show(&[["a", "y", "2"], ["b", "x", "2"]]), ["route c: gone", "route a: via y"]);
    }
}
