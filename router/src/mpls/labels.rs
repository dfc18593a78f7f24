//! Allocates the labels that this router expects on incoming packets.

use std::collections::BTreeSet;

use routelab_protocol::mpls::{LABELS, Label};

/// Tracks which of the router's labels are in use.
pub(super) struct LabelAllocator {
    in_use: BTreeSet<Label>,
    /// The label at which the next search for a free label starts.
    next: Label,
}

impl LabelAllocator {
    /// `static_labels` are the labels that the scenario configures by hand. They are never
    /// allocated.
    pub fn new(static_labels: impl Iterator<Item = Label>) -> Self {
        Self { in_use: static_labels.collect(), next: *LABELS.start() }
    }

    /// Returns a free label, or `None` if all labels are in use.
    ///
    /// Labels are allocated in round-robin order, so a freed label is not reused soon. A packet
    /// that is still travelling on a removed path is then dropped, and does not enter a different
    /// path.
    pub fn allocate(&mut self) -> Option<Label> {
        let mut round_robin = (self.next..=*LABELS.end()).chain(*LABELS.start()..self.next);
        let label = round_robin.find(|label| !self.in_use.contains(label))?;
        self.in_use.insert(label);
        self.next = label + 1;
        Some(label)
    }

    pub fn free(&mut self, label: Label) {
        self.in_use.remove(&label);
    }
}
