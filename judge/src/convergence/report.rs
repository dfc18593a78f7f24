//! The convergence report of a run, and its text form.

use std::iter::once;

use routelab_protocol::Step;
use routelab_text::{columns, count, excerpt};
use serde::Serialize;

use super::cycle::Cycle;

const SHOWN_PHASES: usize = 20;
const SHOWN_CHANGES: usize = 24;

/// How the routers converged after each event of a run.
#[derive(Debug, Default, Serialize)]
pub struct ConvergenceReport {
    pub(super) loops: u64,
    pub(super) black_holes: u64,
    #[serde(rename = "settling")]
    pub(super) phases: Vec<PhaseSummary>,
    /// The number of later phases that did not fit in `phases`.
    #[serde(skip)]
    pub(super) omitted_phases: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) cycle: Option<Cycle>,
}

/// The figures of one phase, which lasts from one step with events to the next such step.
#[derive(Debug, Default, Serialize)]
pub(super) struct PhaseSummary {
    pub step: Step,
    pub events: Vec<String>,
    /// The number of steps until the last table change, or `None` if the routers did not converge.
    #[serde(rename = "settled_after")]
    pub converged_after: Option<Step>,
    pub messages: u64,
    pub loops: u64,
    pub black_holes: u64,
}

impl ConvergenceReport {
    /// Formats a table with one row for each step that had events. `step_us` is the length of a
    /// step in microseconds.
    pub fn table(&self, step_us: u64) -> String {
        let heading = ["step", "event", "converged after", "messages", "loops", "black holes"];
        let rows = self.phases.iter().take(SHOWN_PHASES).map(|phase| phase.cells(step_us));
        let mut text = "\nConvergence\n".to_owned()
            + &columns(once(heading.map(str::to_owned).to_vec()).chain(rows));
        let more = self.phases.len().saturating_sub(SHOWN_PHASES) as u64 + self.omitted_phases;
        if more > 0 {
            let (loops, holes) = (count(self.loops, "loop"), count(self.black_holes, "black hole"));
            text += &format!("  and {more} more; in all {loops} and {holes}\n");
        }
        text
    }

    /// Formats the route changes that repeat. The text is empty if the routes did not oscillate.
    pub fn oscillation(&self) -> String {
        let Some(cycle) = &self.cycle else { return String::new() };
        let rows = cycle.changes.iter().take(SHOWN_CHANGES).map(|change| {
            vec![
                format!("step {}", change.step),
                format!("{} to {}", change.router, change.dest),
                change.route.clone(),
            ]
        });
        let period = count(cycle.period, "step");
        let mut text = format!("\nThe routes oscillate: these changes repeat every {period}\n");
        text += &columns(rows);
        if let more @ 1.. = cycle.changes.len().saturating_sub(SHOWN_CHANGES) {
            text += &format!("  and {more} more, which --json lists\n");
        }
        text
    }
}

impl PhaseSummary {
    fn cells(&self, step_us: u64) -> Vec<String> {
        let mut event = excerpt(self.events.first().map_or("", String::as_str), 60);
        if let more @ 1.. = self.events.len().saturating_sub(1) {
            event += &format!(", and {more} more");
        }
        let converged = match self.converged_after {
            None => "not converged".to_owned(),
            Some(0) => "at once".to_owned(),
            Some(steps) => {
                format!("{} ({})", count(steps, "step"), format_duration(steps, step_us))
            }
        };
        let counts = [self.messages, self.loops, self.black_holes].map(|count| count.to_string());
        [self.step.to_string(), event, converged].into_iter().chain(counts).collect()
    }
}

fn format_duration(steps: Step, step_us: u64) -> String {
    let micros = steps as f64 * step_us as f64;
    let mut units = [(1e6, "s"), (1e3, "ms")].into_iter();
    let (size, unit) = units.find(|(size, _)| micros >= *size).unwrap_or((1.0, "µs"));
    format!("{} {unit}", (micros / size * 1000.0).round() / 1000.0)
}
