//! Tracks table changes and messages since the latest event.

use routelab_central::StepRecord;
use routelab_protocol::{Dest, RouterId, Step};

/// The part of a run from one step with events to the next such step.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phase {
    /// The step in which the phase's events happened.
    pub start: Step,
    /// The step, router and destination of the latest table change in the phase. The destination is
    /// `None` if only label tables changed.
    pub last_change: Option<(Step, RouterId, Option<Dest>)>,
    /// The number of messages sent in the phase.
    pub messages: u64,
}

impl Phase {
    /// Adds one step's record. A record that has events begins a new phase.
    pub fn note(&mut self, record: &StepRecord) {
        if !record.event_texts.is_empty() {
            *self = Self { start: record.step, ..Self::default() };
        }
        self.messages += record.turns.iter().map(|turn| turn.sent.len() as u64).sum::<u64>();
        let change = record.turns.iter().find_map(|turn| {
            let dest =
                turn.updated.first().map(|route| route.dest).or(turn.withdrawn.first().copied());
            turn.changed_tables().then_some((record.step, turn.router, dest))
        });
        self.last_change = change.or(self.last_change);
    }

    /// The number of steps from the start of the phase to its last table change.
    pub fn steps(&self) -> Step {
        self.last_change.map_or(0, |(step, ..)| step - self.start)
    }
}
