//! Runs the data plane beside the routers. Packets see all the changes of a step at the step's
//! first nanosecond.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use routelab_protocol::label_switching::Fec;
use routelab_protocol::{Dest, LinkId, RouterId, Step};
use routelab_scenario::{Action, Change, Notification, Scenario, TimedEvent};
use routelab_traffic::{Nanos, Plan, Plane, Report, Wire};

use crate::network::Network;
use crate::record::StepRecord;
use crate::state::State;

/// The maximum number of new costs listed in an event's description.
const NAMED_COSTS: usize = 8;

/// A routing message on a link: the link, the sender and the size in bytes.
pub(super) type Transmission = (LinkId, RouterId, usize);

pub(super) struct Traffic<'a> {
    scenario: &'a Scenario,
    step_ns: Nanos,
    stage: Stage<'a>,
}

enum Stage<'a> {
    Waiting(&'a Plan),
    Flowing(Box<Flowing>),
    Over,
}

struct Flowing {
    plane: Plane,
    /// The time at which the data plane started.
    start: Nanos,
    /// The address to look up in routing tables for each of the data plane's targets.
    addresses: Vec<Dest>,
    /// The forwarding equivalence classes (FECs) of each ingress router.
    fecs: BTreeMap<RouterId, Vec<Fec>>,
}

impl<'a> Traffic<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let stage = scenario.traffic.as_ref().map_or(Stage::Over, Stage::Waiting);
        Self { scenario, step_ns: scenario.step_us.max(1).saturating_mul(1000), stage }
    }

    pub fn is_flowing(&self) -> bool {
        matches!(self.stage, Stage::Flowing(_))
    }

    pub fn waits_for_routers(&self) -> bool {
        matches!(self.stage, Stage::Waiting(Plan { start: None, .. }))
    }

    /// The step in which the traffic starts, or in which the current measurement period ends.
    pub fn next_step(&self) -> Option<Step> {
        let step = match &self.stage {
            Stage::Waiting(plan) => plan.start? / self.step_ns,
            Stage::Flowing(flowing) => {
                flowing.start.saturating_add(flowing.plane.period_end()?).div_ceil(self.step_ns)
            }
            Stage::Over => return None,
        };
        Some(step as Step)
    }

    /// Simulates the packets up to `record`'s step. Returns an event if the measured load changes
    /// link costs.
    pub fn advance(
        &mut self,
        record: &mut StepRecord,
        network: &Network,
    ) -> io::Result<Option<TimedEvent>> {
        let now = self.time_of(record.step);
        let Stage::Flowing(flowing) = &mut self.stage else { return Ok(None) };
        // When the clock saturates, end all remaining periods.
        let until = if now == Nanos::MAX { now } else { now.saturating_sub(flowing.start) };
        let reports = flowing.plane.advance(until);
        self.add(reports, record)?;
        Ok(if record.measures.is_empty() { None } else { self.new_costs(record.step, network) })
    }

    /// Stops the traffic early, because a router has failed.
    pub fn stop(&mut self, record: &mut StepRecord) -> io::Result<()> {
        let Stage::Flowing(flowing) = &mut self.stage else { return Ok(()) };
        let reports = flowing.plane.stop();
        self.add(reports, record)
    }

    /// Starts the data plane if it is due, and passes it the changes of the step.
    pub fn follow(&mut self, record: &StepRecord, state: &State, sent: &[Transmission]) {
        let (scenario, now, network) = (self.scenario, self.time_of(record.step), &state.network);
        let is_due = self.next_step().map_or(record.converged, |step| step <= record.step);
        let (mut routers, mut links) = (BTreeSet::new(), BTreeSet::new());
        if let (Stage::Waiting(plan), true) = (&self.stage, is_due) {
            self.stage =
                Stage::Flowing(Flowing::new(scenario, plan, plan.start.unwrap_or(now)).into());
            routers.extend(network.running());
            links.extend(0..scenario.links.len() as LinkId);
        }
        let Stage::Flowing(flowing) = &mut self.stage else { return };
        for change in &record.changes {
            match *change {
                Change::Router { router, .. } => {
                    routers.insert(router);
                    links.extend(network.links_of(router));
                }
                Change::Link { link, .. }
                | Change::End { link, .. }
                | Change::Delay { link, .. }
                | Change::Cost { link, .. } => _ = links.insert(link),
            }
            flowing.fail(*change, scenario, network);
        }
        for link in links {
            routers.extend(network.members(link));
            flowing.set_ends(link, scenario, network, |router| {
                network.interface_cost(router, link).is_some()
            });
        }
        routers.extend(
            record.turns.iter().filter(|turn| turn.changed_tables()).map(|turn| turn.router),
        );
        routers.into_iter().for_each(|router| flowing.set_router(router, state));
        sent.iter().for_each(|&(link, from, bytes)| flowing.plane.carry_routing(link, from, bytes));
    }

    fn add(&mut self, reports: Vec<Report>, record: &mut StepRecord) -> io::Result<()> {
        if let Some(ledger) = reports.last().and_then(|report| report.ledger) {
            self.stage = Stage::Over;
            if !ledger.balances() {
                return Err(io::Error::other(format!("the packets do not add up: {ledger:?}")));
            }
        }
        record.measures.extend(reports);
        Ok(())
    }

    fn new_costs(&self, step: Step, network: &Network) -> Option<TimedEvent> {
        let Stage::Flowing(flowing) = &self.stage else { return None };
        let is_new = |&(link, router, cost): &_| {
            network.interface_cost(router, link).is_some_and(|old| old != cost)
        };
        let costs: Vec<_> = flowing.plane.costs().filter(is_new).collect();
        let named = costs.iter().take(NAMED_COSTS).map(|&(link, router, cost)| {
            format!("{} {cost}", self.scenario.name_of_direction(link, router))
        });
        let mut words = format!("measured costs: {}", named.collect::<Vec<_>>().join(", "));
        if costs.len() > NAMED_COSTS {
            words += &format!(" and {} more", costs.len() - NAMED_COSTS);
        }
        let changes = costs.iter().map(|&(link, router, cost)| Change::Cost { link, router, cost });
        let action = Action::Change(changes.collect(), Notification::Ends);
        (!costs.is_empty()).then(|| TimedEvent::new(step, action, words))
    }

    fn time_of(&self, step: Step) -> Nanos {
        step.max(0).unsigned_abs().saturating_mul(self.step_ns)
    }
}

impl Flowing {
    fn new(scenario: &Scenario, plan: &Plan, start: Nanos) -> Self {
        let routers: Vec<_> = scenario.routers.iter().map(|router| router.id).collect();
        let wires = scenario.links.iter().map(|link| Wire {
            ends: link.ends.iter().map(|end| end.router).collect(),
            bandwidth: link.bandwidth,
            loss: link.loss,
        });
        let plan = Plan { start: Some(start), ..plan.clone() };
        let plane = Plane::new(&plan, &routers, &wires.collect::<Vec<_>>(), scenario.seed);
        let addresses = plane.targets().iter().map(|&dest| scenario.address_of(dest)).collect();
        let fecs = routers.iter().map(|&router| (router, scenario.fecs_of(router)));
        Self { plane, start, addresses, fecs: fecs.filter(|(_, fecs)| !fecs.is_empty()).collect() }
    }

    /// Takes failed links and routers down. Their packets are lost even if they come back up in the
    /// same step.
    fn fail(&mut self, change: Change, scenario: &Scenario, network: &Network) {
        let plane = &mut self.plane;
        let mut fail = |link, router| plane.set_end(link, router, false, 0);
        match change {
            Change::Link { link, up: false } => self.set_ends(link, scenario, network, |_| false),
            Change::End { link, router, up: false } => fail(link, router),
            Change::Router { router, up: false } => {
                network.links_of(router).iter().for_each(|&link| fail(link, router));
                plane.set_router(router, false);
            }
            _ => {}
        }
    }

    fn set_ends(
        &mut self,
        link: LinkId,
        scenario: &Scenario,
        network: &Network,
        works: impl Fn(RouterId) -> bool,
    ) {
        for end in scenario.links.get(link as usize).into_iter().flat_map(|link| &link.ends) {
            let delay = end.nanos(network.delay(link, end.router), scenario.step_us);
            self.plane.set_end(link, end.router, works(end.router), delay);
        }
    }

    fn set_router(&mut self, router: RouterId, state: &State) {
        self.plane.set_router(router, state.network.is_running(router));
        let mut neighbours: Vec<_> = state.network.neighbours(router).collect();
        neighbours.sort_by_key(|attachment| (attachment.peer, attachment.cost));
        // Of several links to a neighbour, packets take the cheapest, as messages do.
        let link_to = |peer| {
            let first =
                neighbours.get(neighbours.partition_point(|attachment| attachment.peer < peer));
            first.filter(|attachment| attachment.peer == peer).map(|attachment| attachment.link)
        };
        for (target, &address) in self.addresses.iter().enumerate() {
            self.plane.set_route(router, target, state.best_match(router, address), link_to);
        }
        let fecs = self.fecs.get(&router).map_or(&[][..], Vec::as_slice);
        let attachments = neighbours.iter().map(|attachment| (attachment.peer, attachment.link));
        self.plane.set_labels(router, state.switching(router), fecs, attachments);
    }
}
