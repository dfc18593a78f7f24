//! Applies the scenario's events to the network.

use std::collections::BTreeMap;

use routelab_protocol::{Event, RouterId};
use routelab_scenario::{Action, Change, Notification, TimedEvent};

use super::Engine;
use crate::record::{StepRecord, Turn};

type Turns = BTreeMap<RouterId, Turn>;

impl Engine<'_, '_> {
    /// Applies `timed`, and adds the events that it causes to the routers' `turns`.
    pub(super) fn apply_event(
        &mut self,
        timed: &TimedEvent,
        record: &mut StepRecord,
        turns: &mut Turns,
    ) {
        let reported = match &timed.action {
            Action::Expect(expectation) => return record.expectations.push(expectation.clone()),
            Action::Change(changes, notification) => {
                self.change(changes, *notification, record, turns)
            }
            Action::Tamper(rule) => {
                self.message_queue.link_model.add_fault_rule(rule.clone());
                Vec::new()
            }
            Action::Tell(router, event) => {
                if matches!(event, Event::Configure { .. }) {
                    self.new_settings.entry(*router).or_default().push(event.clone());
                }
                vec![(*router, event.clone())]
            }
        };
        self.convergence.record_event(record.step, self.message_queue.sent());
        record.event_texts.push(timed.words.clone());
        for (router, event) in
            reported.into_iter().filter(|(router, _)| self.network.is_running(*router))
        {
            let turn = turns.entry(router).or_default();
            turn.events.push(event);
            turn.event_line.clone_from(&timed.line);
        }
    }

    fn change(
        &mut self,
        changes: &[Change],
        notification: Notification,
        record: &mut StepRecord,
        turns: &mut Turns,
    ) -> Vec<(RouterId, Event)> {
        let first = record.changes.len();
        let mut reported = Vec::new();
        for &change in changes {
            if self.network.is_redundant(change) {
                continue;
            }
            self.message_queue.before_change(change, &self.network, &mut record.lost);
            self.network.apply(change);
            record.changes.push(change);
            match change {
                Change::Router { router, up: true } => {
                    self.starting.insert(router);
                    let settings = self.new_settings.get(&router).into_iter().flatten();
                    reported.extend(settings.map(|event| (router, event.clone())));
                }
                Change::Router { router, up: false } => {
                    self.routers.kill(router);
                    self.timers.cancel(router);
                    self.starting.remove(&router);
                    turns.remove(&router);
                }
                _ => {}
            }
        }
        reported.extend(self.reported_links.update(
            &record.changes[first..],
            notification,
            &self.network,
        ));
        reported
    }
}
