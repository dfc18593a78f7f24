//! The label switching state that a router reports: its three label tables, its bandwidth
//! reservations, and the paths for which it is the ingress.

use std::collections::BTreeMap;

use bincode::{Decode, Encode};
use serde::{Deserialize, Serialize};

use super::path::PathState;
use super::types::{
    Bandwidth, EntryId, LABELS, Label, MAX_DEPTH, MAX_NAME, MAX_ROWS, PathId, Priority,
};
use crate::ids::{self, LinkId, RouterId};

/// The complete label switching state of a router. In JSON, every field is optional.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
#[serde(default, deny_unknown_fields, expecting = "an object")]
pub struct Switching {
    /// The entries of each active forwarding equivalence class (FEC). If a FEC has several entries,
    /// its flows are spread over them. RFC 3031 calls this table the FEC-to-NHLFE map.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub fecs: BTreeMap<String, Vec<EntryId>>,
    /// The entry for each incoming label. RFC 3031 calls this table the incoming label map.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<Label, EntryId>,
    /// The entries that the two tables above refer to.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub entries: BTreeMap<EntryId, Entry>,
    /// The bandwidth that is reserved on this router's outgoing links.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reservations: Vec<Reservation>,
    /// The paths for which this router is the ingress. A path is listed from the time that it
    /// starts until the time that it ends.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub paths: BTreeMap<PathId, PathState>,
}

/// An operation on a packet's label stack, and the next hop of the packet. RFC 3031 calls this a
/// next hop label forwarding entry (NHLFE).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    /// The operation on the label stack.
    pub op: Op,
    /// The labels to push, in order, so that the last label ends up on top. The list is empty for a
    /// pop.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<Label>,
    /// The outgoing link. `None` selects the cheapest link to `next_hop`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link: Option<LinkId>,
    /// The neighbour that the packet is sent to. If it is `None`, the same router looks up the new
    /// top label, or forwards the packet by its IP route if no label is left.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "ids::next_hop")]
    pub next_hop: Option<RouterId>,
}

/// The operations on a stack of labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
#[serde(rename_all = "lowercase")]
pub enum Op {
    /// Push the entry's labels.
    Push,
    /// Pop the top label, and then push the entry's labels.
    Swap,
    /// Pop the top label.
    Pop,
}

/// The bandwidth that is reserved on one outgoing link for one traffic class of one path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Encode, Decode)]
#[serde(deny_unknown_fields)]
pub struct Reservation {
    /// The outgoing link.
    pub link: LinkId,
    /// The path that holds the reservation.
    pub path: PathId,
    /// The traffic class.
    #[serde(default)]
    pub class: u8,
    /// The reserved bandwidth.
    pub bandwidth: Bandwidth,
    /// The path's hold priority.
    pub hold: Priority,
}

impl Switching {
    /// The state in which every table is empty.
    pub const EMPTY: Self = Self {
        fecs: BTreeMap::new(),
        labels: BTreeMap::new(),
        entries: BTreeMap::new(),
        reservations: Vec::new(),
        paths: BTreeMap::new(),
    };

    /// The entry for a packet that has `label` on top.
    pub fn entry_for_label(&self, label: Label) -> Option<&Entry> {
        self.entries.get(self.labels.get(&label)?)
    }

    /// The entries of the forwarding equivalence class with this name. A class that is not active
    /// has no entries.
    pub fn entries_for_fec(&self, fec: &str) -> impl Iterator<Item = &Entry> {
        self.fecs.get(fec).into_iter().flatten().filter_map(|id| self.entries.get(id))
    }

    /// Checks that the state is within the size limits. The error text completes a sentence that
    /// begins with "the router".
    pub fn check_size(&self) -> Result<(), String> {
        let rows = self.labels.len()
            + self.entries.len()
            + self.reservations.len()
            + self.fecs.values().map(|entries| entries.len().max(1)).sum::<usize>()
            + self.paths.values().map(|path| path.route.len().max(1)).sum::<usize>();
        let reserving_paths = self.reservations.iter().map(|reservation| &reservation.path);
        let mut names = self.fecs.keys().chain(self.paths.keys()).chain(reserving_paths);
        let outgoing_labels = self.entries.values().flat_map(|entry| &entry.labels);
        let mut labels = self.labels.keys().chain(outgoing_labels);
        if rows > MAX_ROWS {
            Err(format!("has more than {MAX_ROWS} rows in its label tables"))
        } else if names.any(|name| name.len() > MAX_NAME) {
            Err(format!("names a FEC or a path with more than {MAX_NAME} bytes"))
        } else if self.entries.values().any(|entry| entry.labels.len() > MAX_DEPTH) {
            Err(format!("has an entry with more than {MAX_DEPTH} labels"))
        } else if let Some(label) = labels.find(|&label| label > LABELS.end()) {
            Err(format!("has the label {label}, which does not fit in 20 bits"))
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_names_the_limit_that_is_exceeded() {
        let check = |json: &str| serde_json::from_str::<Switching>(json).unwrap().check_size();
        assert_eq!(check(r#"{"entries":{"1":{"op":"push","labels":[1,2,3,1048575]}}}"#), Ok(()));
        for (json, words) in [
            (r#"{"entries":{"1":{"op":"push","labels":[1,2,3,4,5]}}}"#.to_owned(), "4 labels"),
            (r#"{"labels":{"1048576":1}}"#.to_owned(), "20 bits"),
            (format!(r#"{{"fecs":{{"{}":[]}}}}"#, "x".repeat(65)), "64 bytes"),
            (format!(r#"{{"fecs":{{"f":{:?}}}}}"#, vec![1; MAX_ROWS + 1]), "100000 rows"),
        ] {
            assert!(check(&json).unwrap_err().contains(words), "{words}");
        }
    }
}
