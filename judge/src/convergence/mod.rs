//! Records how the routers converged after each event, or how their routes oscillated. `routelab
//! run` prints the result for the labs that have the `reports_convergence` capability.

mod cycle;
mod report;

use std::io;

use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_protocol::fault::FailureKind;
use routelab_scenario::Scenario;

use crate::phase::Phase;
use crate::transients::Transients;
use cycle::RecentChanges;
pub use report::ConvergenceReport;
use report::PhaseSummary;

/// The most phases that a report stores.
const KEPT_PHASES: usize = 1000;

/// The observer that builds a [`ConvergenceReport`].
pub struct ConvergenceObserver<'a> {
    scenario: &'a Scenario,
    transients: Transients,
    phase: Phase,
    recent: RecentChanges,
    /// The report for the steps so far.
    pub report: ConvergenceReport,
}

impl<'a> ConvergenceObserver<'a> {
    /// Creates an observer for one run of `scenario`.
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            transients: Transients::default(),
            phase: Phase::default(),
            recent: RecentChanges::default(),
            report: ConvergenceReport::default(),
        }
    }
}

impl Observer for ConvergenceObserver<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.transients.step(record, state)?;
        self.phase.note(record);
        self.recent.note(record);
        let report = &mut self.report;
        let Transients { loops, black_holes, .. } = self.transients;
        if !record.event_texts.is_empty() {
            if report.phases.len() == KEPT_PHASES {
                report.omitted_phases += 1;
            } else {
                let events = record.event_texts.clone();
                report.phases.push(PhaseSummary {
                    step: record.step,
                    events,
                    ..PhaseSummary::default()
                });
            }
        }
        if report.omitted_phases == 0
            && let Some(summary) = report.phases.last_mut()
        {
            summary.messages = self.phase.messages;
            summary.loops += loops - report.loops;
            summary.black_holes += black_holes - report.black_holes;
            let steps = self.phase.steps();
            // A phase that has converged stays converged unless a table changes again.
            let has_converged = record.converged || summary.converged_after == Some(steps);
            summary.converged_after = has_converged.then_some(steps);
        }
        report.loops = loops;
        report.black_holes = black_holes;
        Ok(())
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        let failure_kind = outcome.failure.as_ref().map(|failure| failure.fault.kind);
        if failure_kind == Some(FailureKind::NeverConverged) {
            self.report.cycle = self.recent.cycle(self.scenario, outcome.state.step);
        }
        Ok(())
    }
}
