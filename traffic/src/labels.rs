//! A packet's label stack for multiprotocol label switching (MPLS), and the operations on it.

use std::num::NonZeroU32;

use routelab_protocol::mpls::{Entry, Label, MAX_DEPTH, Op, Switching};

/// Limits how many table entries one router applies to one packet. The limit allows one push, and
/// then a swap and a pop for every label of a full stack.
const MAX_ENTRIES_APPLIED: usize = 2 * MAX_DEPTH + 1;

/// A packet's label stack. The top label is at index 0. Each label is stored as its value plus one,
/// so that an empty slot needs no extra space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Labels([Option<NonZeroU32>; MAX_DEPTH]);

/// The reason why a router cannot switch a labelled packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LabelFault {
    /// The router has no entry for this label.
    Unknown(Label),
    /// An entry pushes more labels than the stack can hold.
    TooDeep,
    /// The router's entries form a loop: each leads to another entry, and none has a next hop.
    Circle,
}

impl Labels {
    /// The top label, which the next router looks up.
    pub fn top(&self) -> Option<Label> {
        self.0[0].map(|stored| stored.get() - 1)
    }

    /// The labels from the bottom of the stack to the top.
    pub fn to_vec(self) -> Vec<Label> {
        self.0.iter().rev().flatten().map(|stored| stored.get() - 1).collect()
    }

    /// Applies one router's table entries to the stack, until an entry has a next hop. If the
    /// packet was assigned to a forwarding equivalence class (FEC), `fec_entry` is applied first.
    ///
    /// Returns the entry that has the next hop. Returns `None` if the stack is empty and no entry
    /// had a next hop. The packet is then forwarded by its IP route.
    pub fn switch<'a>(
        &mut self,
        tables: &'a Switching,
        mut fec_entry: Option<&'a Entry>,
    ) -> Result<Option<&'a Entry>, LabelFault> {
        for _ in 0..=MAX_ENTRIES_APPLIED {
            let entry = match (fec_entry.take(), self.top()) {
                (Some(entry), _) => entry,
                (None, Some(top)) => tables.entry_for_label(top).ok_or(LabelFault::Unknown(top))?,
                (None, None) => return Ok(None),
            };
            if entry.op != Op::Push {
                self.pop();
            }
            if entry.op != Op::Pop {
                for &label in &entry.labels {
                    self.push(label)?;
                }
            }
            if entry.next_hop.is_some() {
                return Ok(Some(entry));
            }
        }
        Err(LabelFault::Circle)
    }

    fn pop(&mut self) {
        self.0[0] = None;
        self.0.rotate_left(1);
    }

    fn push(&mut self, label: Label) -> Result<(), LabelFault> {
        if self.0[MAX_DEPTH - 1].is_some() {
            return Err(LabelFault::TooDeep);
        }
        self.0.rotate_right(1);
        self.0[0] = Some(NonZeroU32::MIN.saturating_add(label));
        Ok(())
    }
}
