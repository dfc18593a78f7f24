//! The input of every viewer.

use routelab_central::trace::{CheckedExpectation, Comparison, Recording};

use crate::label_tables;

/// A recorded run with its expected results.
#[derive(Debug)]
pub struct Subject {
    /// The run.
    pub recording: Recording,
    /// What the routers should have done, if the run was judged.
    pub comparison: Option<Comparison>,
    /// The results of the scenario's expectations.
    pub expectations: Vec<CheckedExpectation>,
}

impl Subject {
    /// Adds the routers' label tables to the recording, so that they appear as ordinary tables.
    pub fn new(
        mut recording: Recording,
        comparison: Option<Comparison>,
        expectations: Vec<CheckedExpectation>,
    ) -> Self {
        recording.add_derived_edits(label_tables::edits(&recording.scenario, &recording.records));
        Self { recording, comparison, expectations }
    }
}
