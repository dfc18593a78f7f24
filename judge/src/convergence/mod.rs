//! How the routers settled after each event, or went round in circles: what `run` tells of a lab
//! with rules.

mod cycle;
mod text;

use std::io;

use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_protocol::Step;
use routelab_protocol::fault::FailureKind;
use routelab_scenario::Scenario;
use serde::Serialize;

use crate::phase::Phase;
use crate::transients::Transients;
use cycle::{Cycle, Recent};

/// How many rows a story keeps.
const KEPT_ROWS: usize = 1000;

/// The observer that writes a [`Story`].
pub struct Settling<'a> {
    scenario: &'a Scenario,
    transients: Transients,
    phase: Phase,
    recent: Recent,
    /// What it has seen so far.
    pub story: Story,
}

/// What happened on the way to the final tables.
#[derive(Debug, Default, Serialize)]
pub struct Story {
    loops: u64,
    black_holes: u64,
    settling: Vec<Row>,
    #[serde(skip)]
    rows_left_out: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycle: Option<Cycle>,
}

/// One step with events, and what followed until the next.
#[derive(Debug, Default, Serialize)]
struct Row {
    step: Step,
    events: Vec<String>,
    /// The steps until the last change to a table; none if the routers had not settled.
    settled_after: Option<Step>,
    messages: u64,
    loops: u64,
    black_holes: u64,
}

impl<'a> Settling<'a> {
    /// For one run of `scenario`.
    pub fn new(scenario: &'a Scenario) -> Self {
        let (transients, phase, recent, story) = Default::default();
        Self { scenario, transients, phase, recent, story }
    }
}

impl Observer for Settling<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.transients.step(record, state)?;
        self.phase.note(record);
        self.recent.note(record);
        let (story, Transients { loops, black_holes, .. }) = (&mut self.story, &self.transients);
        if !record.event_texts.is_empty() {
            let events = record.event_texts.clone();
            match story.settling.len() {
                KEPT_ROWS => story.rows_left_out += 1,
                _ => story.settling.push(Row { step: record.step, events, ..Row::default() }),
            }
        }
        if let Some(row) = story.settling.last_mut().filter(|_| story.rows_left_out == 0) {
            row.messages = self.phase.messages;
            row.loops += loops - story.loops;
            row.black_holes += black_holes - story.black_holes;
            let steps = Some(self.phase.steps());
            row.settled_after = steps.filter(|_| record.converged || row.settled_after == steps);
        }
        (story.loops, story.black_holes) = (*loops, *black_holes);
        Ok(())
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        if outcome.failure.as_ref().is_some_and(|it| it.fault.kind == FailureKind::NeverConverged) {
            self.story.cycle = self.recent.cycle(self.scenario, outcome.state.step);
        }
        Ok(())
    }
}
