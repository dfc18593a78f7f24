//! Grades the submissions of a class.
//!
//! ```text
//! Suite + Submissions ─► class::Grading ─► report::ClassReport ─► gradebook, feedback pages, JSON
//! ```
//!
//! A [`suite::Suite`] lists scenarios and the points for each. A [`submission::Submission`] is one
//! student's folder or archive. [`class::Grading`] unpacks and builds each submission, runs it on
//! each scenario, and converts the judgements of `routelab_judge` into marks. A mark is a score
//! with the reasons for any lost points. [`report`] writes the marks in each output format.
//! [`starter`] assembles the projects that students begin with.
//!
//! The items of this crate are public only for routelab's own crates, and may change in any
//! release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod class;
pub mod report;
pub mod starter;
pub mod submission;
pub mod suite;
