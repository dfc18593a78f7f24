//! Converts the steps of a live router into the records that the simulation engine would produce.
//! Only the local end of a link can be observed, so every message is recorded with a delay of one
//! step.

use std::{io, mem};

use routelab_central::{Message, Observer, Outcome, StepRecord, Turn};
use routelab_protocol::{Incoming, Outgoing, RouterId, Step, StepOutput};
use routelab_scenario::{Change, Scenario};

use crate::transport::{LIVE_ROUTER_ID, NetworkActivity};

/// Builds the step records, and passes them to the observers.
pub(crate) struct RecordBuilder<'a, 'o> {
    observers: &'a mut [&'o mut dyn Observer],
    outcome: Outcome,
    /// The record of the latest step. The record stays open because the messages that neighbours
    /// sent in a step are known only in the next step.
    open_record: StepRecord,
}

impl<'a, 'o> RecordBuilder<'a, 'o> {
    pub fn new(scenario: &Scenario, observers: &'a mut [&'o mut dyn Observer]) -> Self {
        let mut open_record = StepRecord::default();
        // If the protocol discovers its neighbours, each neighbour starts detached from its link.
        for (link, spec) in (0..).zip(&scenario.links).filter(|_| scenario.medium.carrier_only) {
            let others =
                spec.ends.iter().map(|end| end.router).filter(|&router| router != LIVE_ROUTER_ID);
            open_record.changes.extend(others.map(|router| Change::End {
                link,
                router,
                up: false,
            }));
        }
        Self { observers, outcome: Outcome::new(scenario), open_record }
    }

    /// Records one step of the live router.
    pub fn add(&mut self, activity: NetworkActivity, mut output: StepOutput) -> io::Result<()> {
        let NetworkActivity { input, changes, event_texts, warnings } = activity;
        let step = input.step;
        self.advance_to(step - 1)?;
        // A neighbour sent its message one step before the message arrived, so the neighbour must
        // be recorded as up in that earlier step.
        let (earlier, changes): (Vec<_>, _) = changes.into_iter().partition(|change| {
            matches!(*change, Change::Router { router, up: true } | Change::End { router, up: true, .. } if router != LIVE_ROUTER_ID)
        });
        self.open_record.changes.extend(earlier);
        for Incoming { from, link, body } in input.inbox {
            let message = Message {
                id: 0,
                from,
                to: LIVE_ROUTER_ID,
                link,
                due: Some(step),
                body,
                corrupted: false,
            };
            self.turn(from).sent.push(message);
        }
        self.advance_to(step)?;

        let mut turn = mem::take(self.turn(LIVE_ROUTER_ID));
        routelab_central::record_route_changes(
            self.outcome.state.table(LIVE_ROUTER_ID),
            &mut output,
            &mut turn,
        );
        let mut network = self.outcome.state.network.clone();
        changes.iter().for_each(|&change| network.apply(change));
        for Outgoing { to, link, body } in output.send {
            let Some(link) = link else { continue };
            let is_receiver = |router: &RouterId| {
                *router != LIVE_ROUTER_ID && to.is_none_or(|receiver| receiver == *router)
            };
            let peers = network
                .peers_on(LIVE_ROUTER_ID, link)
                .map(|neighbour| neighbour.peer)
                .filter(is_receiver);
            let mut receivers: Vec<_> = peers.map(|peer| (peer, Some(step + 1))).collect();
            if receivers.is_empty() {
                // No receiver is attached. The message was still sent, so record it as lost.
                receivers
                    .extend(network.members(link).find(is_receiver).map(|router| (router, None)));
            }
            turn.sent.extend(receivers.into_iter().map(|(to, due)| {
                let (link, body) = (Some(link), body.clone());
                Message { id: 0, from: LIVE_ROUTER_ID, to, link, due, body, corrupted: false }
            }));
        }
        *self.turn(LIVE_ROUTER_ID) =
            Turn { events: input.events, wake: output.wake, tables: output.tables, ..turn };
        self.open_record.changes = changes;
        self.open_record.event_texts = [event_texts, warnings].concat();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.advance_to(self.open_record.step + 2)?;
        self.observers.iter_mut().try_for_each(|observer| observer.finish(&self.outcome))
    }

    /// The router's turn in the open record. The turn is created if necessary.
    fn turn(&mut self, router: RouterId) -> &mut Turn {
        let turns = &mut self.open_record.turns;
        let index =
            turns.binary_search_by_key(&router, |turn| turn.router).unwrap_or_else(|index| {
                turns.insert(index, Turn { router, ..Turn::default() });
                index
            });
        &mut turns[index]
    }

    /// Passes the records of the steps before `step` to the observers, and delivers their messages.
    fn advance_to(&mut self, step: Step) -> io::Result<()> {
        while self.open_record.step < step {
            let mut record = mem::take(&mut self.open_record);
            let sent = record.turns.iter_mut().flat_map(|turn| &mut turn.sent);
            for (message, id) in sent.zip(self.outcome.messages..) {
                message.id = id;
                if message.due.is_some() {
                    self.turn(message.to).inbox.push(message.clone());
                }
            }
            self.open_record.step =
                if self.open_record.turns.is_empty() { step } else { record.step + 1 };
            if !(record.turns.is_empty() && record.changes.is_empty()) {
                self.outcome.add(&record);
                let state = &self.outcome.state;
                self.observers.iter_mut().try_for_each(|observer| observer.step(&record, state))?;
            }
        }
        Ok(())
    }
}
