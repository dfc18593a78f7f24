//! Delta encoding for a router's debugging tables.

use std::collections::HashMap;
use std::sync::Arc;

use routelab_protocol::Table;
use serde::{Deserialize, Serialize};

/// One version of a table, as a difference from the previous version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TableEdit {
    /// The table's name.
    pub name: String,
    /// The column headings, if they changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub columns: Option<Vec<String>>,
    /// The rows, in order.
    pub rows: Vec<RowRange>,
}

/// Some rows of a table's new version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum RowRange {
    /// Rows copied from the previous version: the index of the first, and their number.
    Kept(usize, usize),
    /// A new row.
    Row(Arc<[String]>),
}

impl TableEdit {
    /// The edit that turns `old` into `new`, or `None` if they are equal.
    pub fn between(old: Option<&Table>, new: &Table) -> Option<Self> {
        if old == Some(new) {
            return None;
        }
        let old_rows = old.map_or(&[][..], |old| &old.rows);
        // Each old row is kept at most once, so that no edit can make a table grow by much.
        let mut places: HashMap<_, _> =
            old_rows.iter().enumerate().rev().map(|(at, row)| (row, at)).collect();
        let mut rows = Vec::new();
        for row in &new.rows {
            match (places.remove(row), rows.last_mut()) {
                (Some(at), Some(RowRange::Kept(first, count))) if at == *first + *count => {
                    *count += 1
                }
                (Some(at), _) => rows.push(RowRange::Kept(at, 1)),
                (None, _) => rows.push(RowRange::Row(row[..].into())),
            }
        }
        let columns = old.is_none_or(|old| old.columns != new.columns).then(|| new.columns.clone());
        Some(Self { name: new.name.clone(), columns, rows })
    }

    /// The new version's rows.
    pub(super) fn apply(&self, old: &[Arc<[String]>]) -> Vec<Arc<[String]>> {
        let rows = self.rows.iter().flat_map(|piece| match piece {
            RowRange::Kept(first, count) => {
                old.get(*first..first.saturating_add(*count)).unwrap_or_default()
            }
            RowRange::Row(row) => std::slice::from_ref(row),
        });
        rows.take(old.len() + self.rows.len()).cloned().collect()
    }
}
