//! What the routers have done since the latest event.

use routelab_central::StepRecord;
use routelab_protocol::{Dest, RouterId, Step};

/// The stretch of a run from one step with events to the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phase {
    /// The step of its events.
    pub start: Step,
    /// The latest change to a table in it. One to label tables alone has no destination.
    pub last_change: Option<(Step, RouterId, Option<Dest>)>,
    /// The messages sent in it.
    pub messages: u64,
}

impl Phase {
    /// Moves on to `record`, which begins a new phase if it has events.
    pub fn note(&mut self, record: &StepRecord) {
        if !record.event_texts.is_empty() {
            *self = Self { start: record.step, ..Self::default() };
        }
        self.messages += record.turns.iter().map(|turn| turn.sent.len() as u64).sum::<u64>();
        let change = record.turns.iter().find_map(|turn| {
            let dest = turn.updated.first().map(|it| it.dest).or(turn.withdrawn.first().copied());
            turn.changed_tables().then_some((record.step, turn.router, dest))
        });
        self.last_change = change.or(self.last_change);
    }

    /// For how many steps after the events the tables went on changing.
    pub fn steps(&self) -> Step {
        self.last_change.map_or(0, |(step, ..)| step - self.start)
    }
}
