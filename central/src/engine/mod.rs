//! The step engine. Each step applies the scenario's events, calls every router that has a message,
//! an event or an expired timer, and queues the messages that the routers send.

mod convergence;
mod event_queue;
mod events;
#[cfg(test)]
mod fault_tests;
mod link_events;
mod link_model;
mod message_queue;
#[cfg(test)]
mod tests;
mod timers;
mod traffic;

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::{Event, RouterId, Step, StepOutput};
use routelab_scenario::Scenario;

use crate::limits::Limits;
use crate::network::Network;
use crate::observer::Observer;
use crate::options::Options;
use crate::outcome::Outcome;
use crate::record::{StepRecord, Turn, Violation};
use crate::routers::{Answer, Routers, Stop};
use crate::state::{record_label_changes, record_route_changes};
use convergence::ConvergenceDetector;
use event_queue::EventQueue;
use link_events::ReportedLinks;
use message_queue::MessageQueue;
use timers::Timers;
use traffic::Traffic;

/// Later wake-up times are reduced to this one, so that sums of steps cannot overflow.
const LAST_WAKE: Step = 1 << 52;

/// Runs `scenario` to its end. A router's failure is part of the outcome; an error means that
/// routelab itself, or an observer, failed.
pub fn run(
    scenario: &Scenario,
    options: &Options,
    observers: &mut [&mut dyn Observer],
) -> io::Result<Outcome> {
    let mut engine = Engine {
        scenario,
        options,
        observers,
        routers: Routers::new(scenario, options),
        network: Network::new(scenario),
        reported_links: ReportedLinks::new(scenario.medium),
        message_queue: MessageQueue::new(scenario, options),
        timers: Timers::default(),
        event_queue: EventQueue::new(scenario),
        convergence: ConvergenceDetector::new(scenario),
        traffic: Traffic::new(scenario),
        starting: BTreeSet::new(),
        new_settings: BTreeMap::new(),
        held: None,
        outcome: Outcome::new(scenario),
    };
    let ended = engine.run_steps();
    if let Some(record) = engine.held.take() {
        engine.publish(&record)?;
    }
    let Engine { routers, mut outcome, observers, .. } = engine;
    drop(routers);
    match ended {
        Ok(()) => {}
        Err(Stop::Router(failure)) => outcome.failure = Some(*failure),
        Err(Stop::Harness(error)) => return Err(error),
    }
    observers.iter_mut().try_for_each(|observer| observer.finish(&outcome))?;
    Ok(outcome)
}

struct Engine<'a, 'o> {
    scenario: &'a Scenario,
    options: &'a Options,
    observers: &'a mut [&'o mut dyn Observer],
    routers: Routers<'a>,
    /// The network in the current step. The copy in `outcome` follows the published records, so it
    /// may be one step behind.
    network: Network,
    reported_links: ReportedLinks,
    message_queue: MessageQueue<'a>,
    timers: Timers,
    event_queue: EventQueue<'a>,
    convergence: ConvergenceDetector,
    traffic: Traffic<'a>,
    /// The routers that start in the present step.
    starting: BTreeSet<RouterId>,
    /// The `configure` events sent to each router so far. A router receives them again when it
    /// restarts.
    new_settings: BTreeMap<RouterId, Vec<Event>>,
    /// The classic wire gives a step's tables during the next step, so its record waits here.
    held: Option<StepRecord>,
    outcome: Outcome,
}

impl Engine<'_, '_> {
    fn run_steps(&mut self) -> Result<(), Stop> {
        let mut step = self.scenario.first_step();
        loop {
            let mut record = StepRecord { step, ..StepRecord::default() };
            let called = self.prepare(&mut record).and_then(|()| self.call_routers(&mut record));
            let checked = called.and_then(|()| self.check_progress(&mut record));
            if checked.is_err() {
                self.traffic.stop(&mut record)?;
            }
            if let Some(previous) = self.held.take() {
                self.publish(&previous)?;
            }
            if self.routers.is_classic() {
                record.unreported = self.network.running().collect();
                self.held = Some(record);
            } else {
                self.publish(&record)?;
                if let Some(transmissions) = &mut self.message_queue.link_model.transmissions {
                    self.traffic.follow(&record, &self.outcome.state, transmissions);
                    transmissions.clear();
                }
            }
            checked?;
            match self.next_step(step) {
                Some(next) => step = next,
                None => return self.shut_down_routers(step),
            }
        }
    }

    /// Applies the step's events, and creates a turn for each router that must be called.
    fn prepare(&mut self, record: &mut StepRecord) -> Result<(), Stop> {
        let step = record.step;
        let mut turns = BTreeMap::<RouterId, Turn>::new();
        self.starting.clear();
        self.message_queue.begin_step();
        if let Some(costs) = self.traffic.advance(record, &self.network)? {
            self.apply_event(&costs, record, &mut turns);
        }
        while let Some(timed) = self.event_queue.take_due(step) {
            self.apply_event(timed, record, &mut turns);
        }
        let always_called =
            self.network.running().take(if self.routers.is_classic() { usize::MAX } else { 0 });
        let inboxes = self.message_queue.deliver(step);
        let mut called: Vec<_> = always_called.chain(self.timers.take_due(step)).collect();
        called.extend(
            self.starting.iter().chain(turns.keys()).chain(inboxes.iter().map(|inbox| &inbox.0)),
        );
        called.sort_unstable();
        called.dedup();
        let mut inboxes = inboxes.into_iter().peekable();
        let open = |router| {
            let inbox = inboxes.next_if(|(to, _)| *to == router).unwrap_or_default().1;
            Turn { router, inbox, ..turns.remove(&router).unwrap_or_default() }
        };
        record.turns = called.into_iter().map(open).collect();
        record.unreported = record.turns.iter().map(|turn| turn.router).collect();
        self.routers.start(&self.starting, record)
    }

    fn call_routers(&mut self, record: &mut StepRecord) -> Result<(), Stop> {
        let step = record.step;
        for turn in &record.turns {
            self.routers.send_input(step, turn)?;
        }
        for at in 0..record.turns.len() {
            let mut answer = Answer::default();
            let collected = self.routers.collect(step, &mut record.turns[at], &mut answer);
            self.take_late_table(record.turns[at].router, &mut answer);
            let taken = collected.and_then(|()| self.take_answer(record, at, answer));
            if taken.is_err() {
                record.unreported.drain(..at);
                return taken;
            }
        }
        record.unreported.clear();
        Ok(())
    }

    fn take_answer(
        &mut self,
        record: &mut StepRecord,
        at: usize,
        answer: Answer,
    ) -> Result<(), Stop> {
        let Answer { mut output, violations, .. } = answer;
        let (step, turn) = (record.step, &mut record.turns[at]);
        let router = turn.router;
        record.violations.extend(violations.into_iter().map(|kind| Violation {
            step,
            router,
            kind,
        }));

        let is_new = self.starting.contains(&router);
        let table = if is_new { &[] } else { self.outcome.state.table(router) };
        record_route_changes(table, &mut output, turn);
        let rows = || {
            table.len() - turn.withdrawn.len()
                + turn
                    .updated
                    .iter()
                    .filter(|route| {
                        table.binary_search_by_key(&route.dest, |old| old.dest).is_err()
                    })
                    .count()
        };
        if table.len() + turn.updated.len() > Limits::ROUTES && rows() > Limits::ROUTES {
            let cause = format!("has more than {} routes in its table", Limits::ROUTES);
            return Err(self.routers.blame(
                router,
                step,
                Fault::new(FailureKind::OutputLimit, cause),
            ));
        }
        let labels = (!is_new).then(|| self.outcome.state.switching(router));
        if let Err(cause) = record_label_changes(labels, &mut output, turn) {
            let fault = Fault::new(FailureKind::OutputLimit, cause);
            return Err(self.routers.blame(router, step, fault));
        }

        if let Some(wake) = output.wake {
            turn.wake = Some(wake);
            self.timers.set(router, wake.min(LAST_WAKE).max(step + 1));
        }
        if self.options.trace {
            turn.tables = output.tables;
        }
        turn.sent.reserve_exact(output.send.len());
        for outgoing in output.send {
            let refused =
                self.message_queue.send(step, turn, outgoing, &self.network, &self.reported_links);
            record.violations.extend(refused.map(|kind| Violation { step, router, kind }));
            if let Some(fault) = self.message_queue.overflow() {
                return Err(self.routers.blame(router, step, fault));
            }
        }
        Ok(())
    }

    /// Adds a table from the classic wire to the held record of the previous step.
    fn take_late_table(&mut self, router: RouterId, answer: &mut Answer) {
        let (Some(held), Some(late)) = (&mut self.held, answer.late_table.take()) else { return };
        if late.routes.is_some()
            && let Some(turn) = held.turns.iter_mut().find(|turn| turn.router == router)
        {
            let mut output = StepOutput { routes: late.routes, ..StepOutput::default() };
            record_route_changes(self.outcome.state.table(router), &mut output, turn);
        }
        held.violations.extend(late.violation.map(|kind| Violation {
            step: held.step,
            router,
            kind,
        }));
        held.unreported.retain(|&other| other != router);
    }

    /// Records whether the routers have converged, and stops the run if they take too long.
    fn check_progress(&mut self, record: &mut StepRecord) -> Result<(), Stop> {
        let (in_flight, waiting) =
            (self.message_queue.next_due().is_some(), self.timers.next().is_some());
        record.converged =
            self.convergence.record_step(record, in_flight, waiting, self.message_queue.sent());
        if self.convergence.is_converged() {
            self.event_queue.on_convergence(record);
        }
        match self.convergence.check_timeout(
            record,
            self.message_queue.sent(),
            self.traffic.is_flowing(),
        ) {
            Some((router, mut fault)) => {
                if self.traffic.waits_for_routers() {
                    fault.cause += "; so the traffic, which has no `start`, never began";
                }
                Err(self.routers.blame(router, record.step, fault))
            }
            None => Ok(()),
        }
    }

    /// The next step in which anything is due, or `None` if the run is over.
    fn next_step(&self, step: Step) -> Option<Step> {
        let earliest_end = Some(self.scenario.ending.not_before).filter(|&end| end > step);
        let earliest_end = earliest_end.into_iter().chain(self.traffic.next_step()).min();
        if self.convergence.is_converged() && self.event_queue.is_done() && earliest_end.is_none() {
            return None;
        } else if self.routers.is_classic() {
            return Some(step + 1);
        }
        let (event, quiet) = (self.event_queue.next_step(step), self.convergence.quiet_at());
        [earliest_end, event, quiet, self.message_queue.next_due(), self.timers.next()]
            .into_iter()
            .flatten()
            .min()
    }

    fn shut_down_routers(&mut self, step: Step) -> Result<(), Stop> {
        if self.routers.is_classic() {
            for router in self.network.running().collect::<Vec<_>>() {
                let mut answer = Answer::default();
                self.routers.last_table(router, step, &mut answer)?;
                self.take_late_table(router, &mut answer);
            }
        }
        self.routers.shut_down(step)
    }

    fn publish(&mut self, record: &StepRecord) -> io::Result<()> {
        self.outcome.add(record);
        self.observers
            .iter_mut()
            .try_for_each(|observer| observer.step(record, &self.outcome.state))
    }
}
