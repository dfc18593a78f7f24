//! The basic types of label switching, and their limits.

use std::ops::RangeInclusive;

/// An MPLS label. A label has a meaning only at the router that receives it.
pub type Label = u32;
/// The id of an [`Entry`](crate::mpls::Entry) in one router's table.
pub type EntryId = u32;
/// The name of a label-switched path. It is unique in the network.
pub type PathId = String;
/// A bandwidth in bits per second.
pub type Bandwidth = u64;
/// The setup priority or the hold priority of a path, or the priority of a forwarding equivalence
/// class. It is in the range [`PRIORITIES`], and a lower number is a better priority.
pub type Priority = u8;

/// The labels that may be assigned: all 20-bit values except those that RFC 3032 §2.1 reserves.
pub const LABELS: RangeInclusive<Label> = 16..=(1 << 20) - 1;
/// The valid priorities, from the best to the worst.
pub const PRIORITIES: RangeInclusive<Priority> = 1..=7;
/// The valid traffic classes.
pub const CLASSES: RangeInclusive<u8> = 0..=7;
/// The maximum number of labels on a packet.
pub const MAX_DEPTH: usize = 4;
/// The maximum length in bytes of the name of a path or of a forwarding equivalence class.
pub const MAX_NAME: usize = 64;
/// The maximum number of rows in one router's label tables. Each item of a list counts as a row.
pub(super) const MAX_ROWS: usize = 100_000;
