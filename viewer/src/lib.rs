//! The viewers of a recorded run: the terminal [`stepper`], the text of [`show`], and the HTML
//! [`Page`].
//!
//! Each takes a [`Subject`]: a recorded run with its expected results. The stepper and `show` share
//! one model of a router at a step, in `snapshot`. The page packs the whole run for its script to
//! draw.
//!
//! These items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

mod label_tables;
mod label_traces;
mod page;
pub mod show;
mod snapshot;
pub mod stepper;
mod subject;

pub use page::Page;
pub use snapshot::Position;
pub use subject::Subject;
