//! The marks of a class, and the formats in which they are written.
//!
//! Formats for the staff are built from the [`ClassReport`]. Formats for students are built only
//! from a `StudentView`, which contains no details of hidden scenarios.

mod bundle;
mod folder;
mod gradebook;
mod junit;
mod marks;
mod merge;
mod mistakes;
mod pages;
mod services;
mod student;
mod terminal;

pub use bundle::bundle;
pub use folder::{REPORT_FILE, files};
pub(crate) use folder::{run_page, runs_folder};
pub use gradebook::gradebook;
pub use junit::junit;
pub use marks::MistakeReport;
pub use marks::{
    ClassReport, CriterionMark, CriterionMeaning, GroupMark, Points, Reason, SubmissionReport,
    TestReport,
};
pub use merge::{Merged, merge};
pub use services::{autolab, classroom, gradescope};
pub(crate) use student::visible_tests;
pub use terminal::table;
