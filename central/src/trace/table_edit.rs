//! A new version of a router's own table, told by how it differs from the one before.

use std::collections::HashMap;
use std::sync::Arc;

use routelab_protocol::Table;
use serde::{Deserialize, Serialize};

/// One version of a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TableEdit {
    /// The table.
    pub name: String,
    /// Its headings, if they are new.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub columns: Option<Vec<String>>,
    /// Its rows, in order.
    pub rows: Vec<Piece>,
}

/// Some rows of a table's new version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Piece {
    /// Rows of the version before: the first one's place, and how many.
    Kept(usize, usize),
    /// A new row.
    Row(Arc<[String]>),
}

impl TableEdit {
    /// What makes `new` of `old`; none if they are the same.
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
                (Some(at), Some(Piece::Kept(first, count))) if at == *first + *count => *count += 1,
                (Some(at), _) => rows.push(Piece::Kept(at, 1)),
                (None, _) => rows.push(Piece::Row(row[..].into())),
            }
        }
        let columns = old.is_none_or(|old| old.columns != new.columns).then(|| new.columns.clone());
        Some(Self { name: new.name.clone(), columns, rows })
    }

    /// The new version's rows.
    pub(super) fn apply(&self, old: &[Arc<[String]>]) -> Vec<Arc<[String]>> {
        let rows = self.rows.iter().flat_map(|piece| match piece {
            Piece::Kept(first, count) => {
                old.get(*first..first.saturating_add(*count)).unwrap_or_default()
            }
            Piece::Row(row) => std::slice::from_ref(row),
        });
        rows.take(old.len() + self.rows.len()).cloned().collect()
    }
}
