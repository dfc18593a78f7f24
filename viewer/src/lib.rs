//! The viewers of a recorded run: the terminal [`stepper`], the text of [`show`], and the HTML [`Page`].
//!
//! Each takes a [`Subject`], which is a run and what it should have done. The stepper and `show` share
//! one model of a router at a step, in `moment`. The page packs the whole run for a script to draw.
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

mod label_tables;
mod moment;
mod page;
pub mod show;
pub mod stepper;
mod subject;
mod trails;

pub use moment::Place;
pub use page::Page;
pub use subject::Subject;
