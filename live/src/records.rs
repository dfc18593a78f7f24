//! Tells a live router's steps as the engine would have. Only its own end of a link is seen, so
//! every message is said to take one step.

use std::{io, mem};

use routelab_central::{Message, Observer, Outcome, StepRecord, Turn};
use routelab_protocol::{Incoming, Outgoing, RouterId, Step, StepOutput};
use routelab_scenario::{Change, Scenario};

use crate::medium::{News, OWN_ID};

pub(crate) struct Records<'a, 'o> {
    observers: &'a mut [&'o mut dyn Observer],
    outcome: Outcome,
    /// The latest step. What neighbours sent in it is known only in the next.
    open: StepRecord,
}

impl<'a, 'o> Records<'a, 'o> {
    pub fn new(scenario: &Scenario, observers: &'a mut [&'o mut dyn Observer]) -> Self {
        let mut open = StepRecord::default();
        // Where neighbours have to be found, none is on a link until it is.
        for (link, spec) in (0..).zip(&scenario.links).filter(|_| scenario.medium.carrier_only) {
            let others = spec.ends.iter().map(|end| end.router).filter(|&router| router != OWN_ID);
            open.changes.extend(others.map(|router| Change::End { link, router, up: false }));
        }
        Self { observers, outcome: Outcome::new(scenario), open }
    }

    pub fn add(&mut self, news: News, mut output: StepOutput) -> io::Result<()> {
        let News { input, changes, happenings, warnings } = news;
        let step = input.step;
        self.advance_to(step - 1)?;
        // A neighbour was there when it sent, a step before it was heard.
        let (earlier, changes): (Vec<_>, _) = changes.into_iter().partition(|change| {
            matches!(*change, Change::Router { router, up: true } | Change::End { router, up: true, .. } if router != OWN_ID)
        });
        self.open.changes.extend(earlier);
        for Incoming { from, link, body } in input.inbox {
            let message =
                Message { id: 0, from, to: OWN_ID, link, due: Some(step), body, corrupted: false };
            self.turn(from).sent.push(message);
        }
        self.advance_to(step)?;

        let mut turn = mem::take(self.turn(OWN_ID));
        routelab_central::note_route_changes(
            self.outcome.state.table(OWN_ID),
            &mut output,
            &mut turn,
        );
        let mut network = self.outcome.state.network.clone();
        changes.iter().for_each(|&change| network.apply(change));
        for Outgoing { to, link, body } in output.send {
            let Some(link) = link else { continue };
            let is_meant =
                |router: &RouterId| *router != OWN_ID && to.is_none_or(|it| it == *router);
            let peers = network.peers_on(OWN_ID, link).map(|way| way.peer).filter(is_meant);
            let mut receivers: Vec<_> = peers.map(|peer| (peer, Some(step + 1))).collect();
            if receivers.is_empty() {
                // It was sent all the same, and counts as lost.
                receivers.extend(network.members(link).find(is_meant).map(|router| (router, None)));
            }
            turn.sent.extend(receivers.into_iter().map(|(to, due)| {
                let (link, body) = (Some(link), body.clone());
                Message { id: 0, from: OWN_ID, to, link, due, body, corrupted: false }
            }));
        }
        *self.turn(OWN_ID) =
            Turn { events: input.events, wake: output.wake, tables: output.tables, ..turn };
        (self.open.changes, self.open.event_texts) = (changes, [happenings, warnings].concat());
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.advance_to(self.open.step + 2)?;
        self.observers.iter_mut().try_for_each(|observer| observer.finish(&self.outcome))
    }

    fn turn(&mut self, router: RouterId) -> &mut Turn {
        let turns = &mut self.open.turns;
        let at = turns.binary_search_by_key(&router, |turn| turn.router).unwrap_or_else(|at| {
            turns.insert(at, Turn { router, ..Turn::default() });
            at
        });
        &mut turns[at]
    }

    /// Publishes the steps before `step`, and delivers their messages.
    fn advance_to(&mut self, step: Step) -> io::Result<()> {
        while self.open.step < step {
            let mut record = mem::take(&mut self.open);
            let sent = record.turns.iter_mut().flat_map(|turn| &mut turn.sent);
            for (message, id) in sent.zip(self.outcome.messages..) {
                message.id = id;
                if message.due.is_some() {
                    self.turn(message.to).inbox.push(message.clone());
                }
            }
            self.open.step = if self.open.turns.is_empty() { step } else { record.step + 1 };
            if !(record.turns.is_empty() && record.changes.is_empty()) {
                self.outcome.add(&record);
                let state = &self.outcome.state;
                self.observers.iter_mut().try_for_each(|observer| observer.step(&record, state))?;
            }
        }
        Ok(())
    }
}
