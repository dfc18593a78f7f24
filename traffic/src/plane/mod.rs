//! The data plane as a whole, and its loop of events.

mod batches;
mod control;
mod forward;
mod periods;
mod switch;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_batches;
#[cfg(test)]
mod tests_of_labels;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use routelab_protocol::{Dest, RouterId};

use crate::calendar::Calendar;
use crate::law::{Drawer, stream};
use crate::packet::{Cause, NO_PORT, Packet, PacketId, Packets, PortId, Ticket};
use crate::port::{Place, Port};
use crate::queue::Queues;
use crate::transmitter::Transmitter;
use crate::workload::Ends;
use crate::{CLASSES, Ledger, NEVER, Nanos, Node, Plan, Report, Subject, Wire};
use forward::Way;
pub use forward::choice;
use periods::Books;
use switch::Switch;

/// All packets of a run, and what carries them. At first no router runs and no link works.
pub struct Plane {
    plan: Plan,
    seed: u64,
    now: Nanos,
    /// The port whose arrival is being handled; [`NO_PORT`] for any other event.
    woken: PortId,
    /// The timers of the ports, then the flows, then the routers that take time to process.
    calendar: Calendar,
    packets: Packets,
    ports: Vec<Port>,
    /// Each link's ports.
    links: Vec<Range<usize>>,
    /// By ascending id.
    routers: Vec<Router>,
    /// The routers with a timer.
    slow_routers: Vec<u32>,
    flows: Vec<FlowState>,
    targets: Vec<Dest>,
    /// For each router, for each target.
    ways: Vec<Way>,
    /// For each router; empty until one has label tables.
    switches: Vec<Switch>,
    /// What a workload has just sent. It is kept for its capacity.
    outbox: Vec<Packet>,
    ledger: Ledger,
    /// Whether it has ever seemed to hold too many packets.
    is_crowded: bool,
    books: Books,
}

struct Router {
    id: RouterId,
    node: Node,
    is_up: bool,
    ports: Vec<PortId>,
    /// The packets that it is processing, and its timer if it takes time to.
    inside: VecDeque<Ticket>,
    timer: Option<usize>,
}

struct FlowState {
    ends: Ends,
    /// The routers at its source and, if it answers, at its target.
    nodes: [Option<u32>; 2],
}

impl Plane {
    /// A plane at time 0. `routers` are in ascending order, and a link's id is its place in `wires`.
    pub fn new(plan: &Plan, routers: &[RouterId], wires: &[Wire], seed: u64) -> Self {
        let node_of = |id: RouterId| routers.binary_search(&id).ok().map(|at| at as u32);
        let new_router = |&id| {
            let node = plan.nodes.get(&id).copied().unwrap_or_default();
            Router { id, node, is_up: false, ports: vec![], inside: VecDeque::new(), timer: None }
        };
        let mut routers: Vec<_> = routers.iter().map(new_router).collect();

        let (usual_queues, has_classes) = (Arc::new(plan.usual_queues.clone()), plan.has_classes());
        let (mut ports, mut links) = (Vec::new(), Vec::new());
        for (link, wire) in (0..).zip(wires) {
            let first = ports.len();
            for (router, node) in wire.ends.iter().filter_map(|&id| Some((id, node_of(id)?))) {
                let own = plan.queues.get(&link).and_then(|ends| ends.get(&router));
                let queues = own.cloned().map_or_else(|| usual_queues.clone(), Arc::new);
                let queues = Queues::new(queues, wire.nanos_a_byte(), has_classes);
                let transmitter = Transmitter::new(wire, seed, ports.len());
                routers[node as usize].ports.push(ports.len() as PortId);
                ports.push(Port::new(Place { link, router, node }, queues, transmitter));
            }
            links.push(first..ports.len());
        }

        for port in &mut ports {
            let Place { link, router, .. } = port.place;
            let queues = (0..CLASSES).map(|class| Subject::Queue(link, router, class));
            port.has_plain_router = routers[port.place.node as usize].node == Node::default();
            port.is_probed =
                queues.chain([Subject::Link(link, router)]).any(|it| plan.probes.contains(&it));
        }

        let targets = plan.targets();
        let target_of = |dest| targets.binary_search(&dest).unwrap_or(0) as u16;
        let flows = plan.flows.iter().enumerate().map(|(at, flow)| {
            let template = Packet {
                flow: at as u32,
                target: target_of(flow.to),
                class: flow.class.min(CLASSES - 1),
                precedence: flow.precedence,
                entry: NO_PORT,
                hops_left: plan.hop_limit,
                ..Packet::default()
            };
            let back = target_of(Dest::Router(flow.from));
            let far = if let Dest::Router(id) = flow.to { node_of(id) } else { None };
            let ends = Ends::new(flow, template, back, stream(seed, Drawer::Flow, at));
            FlowState { ends, nodes: [node_of(flow.from), far] }
        });
        let flows: Vec<_> = flows.collect();

        let mut slow_routers = Vec::new();
        for (node, router) in (0..).zip(&mut routers).filter(|(_, it)| it.node.processing > 0) {
            router.timer = Some(ports.len() + flows.len() + slow_routers.len());
            slow_routers.push(node);
        }
        let mut calendar = Calendar::new(ports.len() + flows.len() + slow_routers.len());
        (ports.len()..).zip(&flows).for_each(|(timer, flow)| calendar.set(timer, flow.ends.due()));
        let ways = routers.iter().flat_map(|it| targets.iter().map(|&to| Way::unlearnt(it.id, to)));
        Self {
            books: Books::new(plan, ports.len()),
            ways: ways.collect(),
            switches: Vec::new(),
            plan: plan.clone(),
            seed,
            now: 0,
            woken: NO_PORT,
            calendar,
            packets: Packets::default(),
            ports,
            links,
            routers,
            slow_routers,
            flows,
            targets,
            outbox: Vec::new(),
            ledger: Ledger::default(),
            is_crowded: false,
        }
    }

    /// Carries out all that happens before `until`. Returns the reports of the periods that have
    /// ended and, if the traffic has, that of the run.
    pub fn advance(&mut self, until: Nanos) -> Vec<Report> {
        let mut reports = Vec::new();
        while let Some(end) = self.period_end() {
            self.run_until(end.min(until));
            if until < end {
                break;
            }
            reports.push(self.close_period());
            if end >= self.plan.duration || self.is_steady() {
                reports.push(self.close_run());
            }
        }
        reports
    }

    fn run_until(&mut self, until: Nanos) {
        while let Some((time, timer)) = self.calendar.first_before(until) {
            self.now = time;
            match timer.checked_sub(self.ports.len()) {
                None => self.wake_port(timer, until),
                Some(flow) if flow < self.flows.len() => {
                    self.flows[flow].ends.wake(time, &mut self.outbox);
                    self.launch(flow);
                }
                Some(at) => self.wake_router(self.slow_routers[at - self.flows.len()], timer),
            }
        }
        self.now = self.now.max(until);
    }

    fn wake_port(&mut self, id: usize, until: Nanos) {
        // With more on the wire, what is due next does not hang on the queues.
        if self.ports[id].transmitter.flight.len() <= 1 {
            self.admit(id, self.now);
        }
        if let Some(ticket) = self.ports[id].take_arrival(self.now) {
            self.woken = id as PortId;
            self.arrive(id, ticket);
            self.woken = NO_PORT;
        }
        self.pass_ahead(id, until);
        self.calendar.set(id, self.ports[id].due());
    }

    /// A packet comes off the wire of port `id`.
    fn arrive(&mut self, id: usize, ticket: Ticket) {
        let entry = &self.ports[self.packets[ticket.packet()].entry as usize];
        let Port { is_up, place: Place { node, .. }, .. } = *entry;
        if ticket.is_garbled() || !is_up {
            return self.lose_on(id, ticket, if is_up { Cause::Noise } else { Cause::Down });
        }
        self.ports[id].note_arrival(ticket);
        let router = &mut self.routers[node as usize];
        let Some(timer) = router.timer else { return self.forward(node, ticket.packet()) };
        let time = self.now.saturating_add(router.node.processing);
        if router.inside.is_empty() {
            self.calendar.set(timer, time);
        }
        router.inside.push_back(ticket.at(time));
    }

    fn wake_router(&mut self, node: u32, timer: usize) {
        let inside = &mut self.routers[node as usize].inside;
        let done = inside.pop_front();
        self.calendar.set(timer, inside.front().map_or(NEVER, |packet| packet.time));
        if let Some(ticket) = done {
            self.forward(node, ticket.packet());
        }
    }

    /// Puts what `flow` has just sent into the network, and sets its timer.
    fn launch(&mut self, flow: usize) {
        self.calendar.set(self.ports.len() + flow, self.flows[flow].ends.due());
        let mut outbox = std::mem::take(&mut self.outbox);
        for &packet in &outbox {
            let FlowState { ends, nodes } = &mut self.flows[flow];
            ends.meter.passage.sent += u64::from(!packet.is_ack);
            self.ledger.sent += 1;
            let node = nodes[usize::from(packet.is_ack != packet.is_reply)];
            let packet = self.packets.insert(packet);
            match node.filter(|&node| self.routers[node as usize].is_up) {
                None => self.lose(packet, Cause::Down),
                Some(_) if self.is_overloaded() => self.lose(packet, Cause::Overload),
                Some(node) => self.forward(node, packet),
            }
        }
        outbox.clear();
        self.outbox = outbox;
    }

    fn deliver(&mut self, packet: PacketId) {
        self.ledger.delivered += 1;
        let packet = self.packets.remove(packet);
        let flow = packet.flow as usize;
        if self.flows[flow].ends.receive(packet, self.now, &mut self.outbox) {
            self.launch(flow);
        }
    }

    #[cold]
    fn lose(&mut self, packet: PacketId, cause: Cause) {
        self.ledger.lost += 1;
        let packet = self.packets.remove(packet);
        if !packet.is_ack {
            self.flows[packet.flow as usize].ends.meter.passage.lose(cause);
        }
    }

    #[cold]
    fn lose_on(&mut self, port: usize, ticket: Ticket, cause: Cause) {
        self.ports[port].meter(ticket.class()).passage.lose(cause);
        self.lose(ticket.packet(), cause);
    }
}
