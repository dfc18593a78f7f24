//! Carries out the scenario's events.

use std::collections::BTreeMap;

use routelab_protocol::{Event, RouterId};
use routelab_scenario::{Action, Change, Notification, TimedEvent};

use super::Engine;
use crate::record::{StepRecord, Turn};

type Turns = BTreeMap<RouterId, Turn>;

impl Engine<'_, '_> {
    /// Makes `timed` happen, and adds what routers are told of it to their `turns`.
    pub(super) fn happen(
        &mut self,
        timed: &TimedEvent,
        record: &mut StepRecord,
        turns: &mut Turns,
    ) {
        let told = match &timed.action {
            Action::Expect(expectation) => return record.expectations.push(expectation.clone()),
            Action::Change(changes, news) => self.change(changes, *news, record, turns),
            Action::Tamper(tamper) => {
                self.post.lanes.arm(tamper.clone());
                Vec::new()
            }
            Action::Tell(router, event) => {
                if matches!(event, Event::Configure { .. }) {
                    self.new_settings.entry(*router).or_default().push(event.clone());
                }
                vec![(*router, event.clone())]
            }
        };
        self.progress.note_event(record.step, self.post.sent());
        record.event_texts.push(timed.words.clone());
        for (router, event) in
            told.into_iter().filter(|(router, _)| self.network.is_running(*router))
        {
            let turn = turns.entry(router).or_default();
            turn.events.push(event);
            turn.event_line.clone_from(&timed.line);
        }
    }

    fn change(
        &mut self,
        changes: &[Change],
        news: Notification,
        record: &mut StepRecord,
        turns: &mut Turns,
    ) -> Vec<(RouterId, Event)> {
        let first = record.changes.len();
        let mut told = Vec::new();
        for &change in changes {
            if self.network.is_needless(change) {
                continue;
            }
            self.post.before_change(change, &self.network, &mut record.lost);
            self.network.apply(change);
            record.changes.push(change);
            match change {
                Change::Router { router, up: true } => {
                    self.starting.insert(router);
                    let settings = self.new_settings.get(&router).into_iter().flatten();
                    told.extend(settings.map(|event| (router, event.clone())));
                }
                Change::Router { router, up: false } => {
                    self.fleet.kill(router);
                    self.timers.cancel(router);
                    self.starting.remove(&router);
                    turns.remove(&router);
                }
                _ => {}
            }
        }
        told.extend(self.beliefs.update(&record.changes[first..], news, &self.network));
        told
    }
}
