//! Grades a class.
//!
//! ```text
//! Suite + Submissions ─► class::Grading ─► report::ClassReport ─► gradebook, feedback pages, JSON
//! ```
//!
//! A [`suite::Suite`] lists scenarios and says what each is worth. A [`submission::Submission`] is one
//! student's folder or archive. [`class::Grading`] unpacks and builds each submission, has
//! `routelab_judge` judge it on each scenario, and turns the judgements into marks. [`report`] writes
//! the marks in each output format. [`starter`] assembles the projects that students begin with.
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod class;
pub mod report;
pub mod starter;
pub mod submission;
pub mod suite;
