//! The state of the whole data plane, and the event loop of the simulation.

#[cfg(test)]
mod batch_tests;
mod batches;
mod control;
pub(crate) mod fib;
mod forward;
mod label_switching;
#[cfg(test)]
mod label_tests;
mod periods;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use routelab_protocol::{Dest, RouterId};

use crate::event_queue::EventQueue;
use crate::limits::CLASSES;
use crate::measures::report::{Ledger, Report};
use crate::measures::subject::Subject;
use crate::packet::{DropCause, NO_PORT, Packet, PacketHandle, PacketId, PacketPool, PortId};
use crate::plan::{Node, Plan, Wire};
use crate::port::{Port, PortLocation};
use crate::queue::OutputQueues;
use crate::random::RandomStream;
use crate::time::{NEVER, Nanos};
use crate::transmitter::Transmitter;
use crate::workload::Endpoints;
use fib::FibEntry;
use label_switching::LabelSwitch;
use periods::Statistics;

/// A running simulation: all packets, flows, routers and links. Every router and every interface is
/// down until the caller brings it up.
pub struct Plane {
    plan: Plan,
    seed: u64,
    now: Nanos,
    /// While an arrival is handled: the port that transmitted the packet. Otherwise [`NO_PORT`].
    arriving_from: PortId,
    /// The timers are numbered in this order: the ports, the flows, and the `delaying_routers`.
    events: EventQueue,
    packets: PacketPool,
    ports: Vec<Port>,
    /// For each link, the range of its ports in `ports`.
    ports_by_link: Vec<Range<usize>>,
    /// Sorted by id. A `router_index` is a position in this list.
    routers: Vec<RouterState>,
    /// The indices of the routers that have a processing delay, and therefore a timer.
    delaying_routers: Vec<u32>,
    flows: Vec<FlowState>,
    /// All destinations of packets, in ascending order.
    targets: Vec<Dest>,
    /// The forwarding entries of all routers, at index `router_index * targets.len() + target`.
    fib: Vec<FibEntry>,
    /// The label switching state of each router. Empty until some router has a label table entry.
    label_switches: Vec<LabelSwitch>,
    /// The packets that a flow has just sent. The vector is reused to avoid allocations.
    outbox: Vec<Packet>,
    counts: Ledger,
    /// Set once the number of packets has exceeded the limit. See `is_overloaded`.
    is_batching_disabled: bool,
    statistics: Statistics,
}

struct RouterState {
    id: RouterId,
    resources: Node,
    is_up: bool,
    ports: Vec<PortId>,
    /// The packets that are waiting for their processing delay to end, oldest first.
    processing: VecDeque<PacketHandle>,
    /// The router's timer in the event queue, if the router has a processing delay.
    timer: Option<usize>,
}

struct FlowState {
    endpoints: Endpoints,
    /// The index of the source router, if that router exists.
    source_router: Option<u32>,
    /// The index of the target router, if the target is a router that exists.
    target_router: Option<u32>,
}

impl FlowState {
    /// The index of the router that sends this packet of the flow.
    fn sender_of(&self, packet: &Packet) -> Option<u32> {
        if packet.is_sent_by_target() { self.target_router } else { self.source_router }
    }
}

impl Plane {
    /// Creates a simulation at time 0. `router_ids` must be in ascending order. The id of a link is
    /// its index in `links`.
    pub fn new(plan: &Plan, router_ids: &[RouterId], links: &[Wire], seed: u64) -> Self {
        let mut routers = create_routers(plan, router_ids);
        let (ports, ports_by_link) = create_ports(plan, &mut routers, links, seed);
        let targets = plan.targets();
        let flows = create_flows(plan, &routers, &targets, seed);

        let first_router_timer = ports.len() + flows.len();
        let mut delaying_routers = Vec::new();
        for (router_index, router) in (0..).zip(&mut routers) {
            if router.resources.processing > 0 {
                router.timer = Some(first_router_timer + delaying_routers.len());
                delaying_routers.push(router_index);
            }
        }
        let mut events = EventQueue::new(first_router_timer + delaying_routers.len());
        for (timer, flow) in (ports.len()..).zip(&flows) {
            events.schedule(timer, flow.endpoints.next_event_time());
        }

        let mut fib = Vec::with_capacity(routers.len() * targets.len());
        for router in &routers {
            fib.extend(targets.iter().map(|&target| FibEntry::without_route(router.id, target)));
        }
        Self {
            statistics: Statistics::new(plan, ports.len()),
            plan: plan.clone(),
            seed,
            now: 0,
            arriving_from: NO_PORT,
            events,
            packets: PacketPool::default(),
            ports,
            ports_by_link,
            routers,
            delaying_routers,
            flows,
            targets,
            fib,
            label_switches: Vec::new(),
            outbox: Vec::new(),
            counts: Ledger::default(),
            is_batching_disabled: false,
        }
    }

    /// Simulates all events before `until`. Returns the reports of the periods that ended. If the
    /// traffic ended too, the last report covers the whole run.
    pub fn advance(&mut self, until: Nanos) -> Vec<Report> {
        let mut reports = Vec::new();
        while let Some(period_end) = self.period_end() {
            self.run_events(period_end.min(until));
            if until < period_end {
                break;
            }
            reports.push(self.end_period());
            if period_end >= self.plan.duration || self.has_reached_steady_state() {
                reports.push(self.end_run());
            }
        }
        reports
    }

    /// The event loop: handles every timer that expires before `until`, in order of time.
    fn run_events(&mut self, until: Nanos) {
        let first_flow_timer = self.ports.len();
        let first_router_timer = first_flow_timer + self.flows.len();
        while let Some((time, timer)) = self.events.next_before(until) {
            self.now = time;
            if timer < first_flow_timer {
                self.on_port_timer(timer, until);
            } else if timer < first_router_timer {
                let flow = timer - first_flow_timer;
                self.flows[flow].endpoints.on_timer(time, &mut self.outbox);
                self.send_outbox(flow);
            } else {
                self.on_router_timer(self.delaying_routers[timer - first_router_timer], timer);
            }
        }
        self.now = self.now.max(until);
    }

    fn on_port_timer(&mut self, port_id: usize, until: Nanos) {
        // If a second packet is in flight, its arrival is the next event, so the offers can wait.
        if self.ports[port_id].transmitter.in_flight.len() <= 1 {
            self.admit_offers(port_id, self.now);
        }
        if let Some(packet) = self.ports[port_id].take_arrival(self.now) {
            self.arriving_from = port_id as PortId;
            self.on_arrival(port_id, packet);
            self.arriving_from = NO_PORT;
        }
        self.forward_early(port_id, until);
        self.events.schedule(port_id, self.ports[port_id].next_event_time());
    }

    /// Handles a packet that `sending_port` transmitted, and that has reached the far end.
    fn on_arrival(&mut self, sending_port: usize, packet: PacketHandle) {
        let ingress_port = &self.ports[self.packets[packet.id()].ingress_port as usize];
        let router_index = ingress_port.location.router_index;
        if !ingress_port.is_up {
            return self.drop_at_port(sending_port, packet, DropCause::Down);
        }
        if packet.is_corrupted() {
            return self.drop_at_port(sending_port, packet, DropCause::Corrupted);
        }
        self.ports[sending_port].record_arrival(packet);
        let router = &mut self.routers[router_index as usize];
        let Some(timer) = router.timer else { return self.forward(router_index, packet.id()) };
        let processed_at = self.now.saturating_add(router.resources.processing);
        if router.processing.is_empty() {
            self.events.schedule(timer, processed_at);
        }
        router.processing.push_back(packet.with_time(processed_at));
    }

    /// Forwards the packet whose processing delay has ended.
    fn on_router_timer(&mut self, router_index: u32, timer: usize) {
        let processing = &mut self.routers[router_index as usize].processing;
        let processed = processing.pop_front();
        self.events.schedule(timer, processing.front().map_or(NEVER, |packet| packet.time));
        if let Some(packet) = processed {
            self.forward(router_index, packet.id());
        }
    }

    /// Reschedules the timer of `flow`, and puts the packets that it has just sent into the
    /// network.
    fn send_outbox(&mut self, flow: usize) {
        self.events.schedule(self.ports.len() + flow, self.flows[flow].endpoints.next_event_time());
        let mut outbox = std::mem::take(&mut self.outbox);
        for &packet in &outbox {
            let state = &mut self.flows[flow];
            if !packet.is_ack {
                state.endpoints.meter.packets.sent += 1;
            }
            self.counts.sent += 1;
            let id = self.packets.insert(packet);
            let running_sender =
                state.sender_of(&packet).filter(|&sender| self.routers[sender as usize].is_up);
            match running_sender {
                None => self.drop_packet(id, DropCause::Down),
                Some(_) if self.is_overloaded() => self.drop_packet(id, DropCause::Overload),
                Some(sender) => self.forward(sender, id),
            }
        }
        outbox.clear();
        self.outbox = outbox;
    }

    /// Hands a packet that has reached its target to its flow.
    fn deliver(&mut self, id: PacketId) {
        self.counts.delivered += 1;
        let packet = self.packets.remove(id);
        let flow = packet.flow as usize;
        if self.flows[flow].endpoints.receive(packet, self.now, &mut self.outbox) {
            self.send_outbox(flow);
        }
    }

    /// Removes a packet from the network, and counts the loss for its flow.
    #[cold]
    fn drop_packet(&mut self, id: PacketId, cause: DropCause) {
        self.counts.lost += 1;
        let packet = self.packets.remove(id);
        if !packet.is_ack {
            self.flows[packet.flow as usize].endpoints.meter.packets.record_drop(cause);
        }
    }

    /// Drops a packet, and counts the loss for the port as well as for the flow.
    #[cold]
    fn drop_at_port(&mut self, port_id: usize, packet: PacketHandle, cause: DropCause) {
        self.ports[port_id].queues.meter(packet.class()).packets.record_drop(cause);
        self.drop_packet(packet.id(), cause);
    }
}

/// The index of the router with this id.
fn find_router(routers: &[RouterState], id: RouterId) -> Option<u32> {
    routers.binary_search_by_key(&id, |router| router.id).ok().map(|index| index as u32)
}

fn create_routers(plan: &Plan, ids: &[RouterId]) -> Vec<RouterState> {
    let create_router = |&id| RouterState {
        id,
        resources: plan.nodes.get(&id).copied().unwrap_or_default(),
        is_up: false,
        ports: Vec::new(),
        processing: VecDeque::new(),
        timer: None,
    };
    ids.iter().map(create_router).collect()
}

/// Creates a port for each end of each link, and adds it to its router. Returns the ports, and the
/// range of ports of each link.
fn create_ports(
    plan: &Plan,
    routers: &mut [RouterState],
    links: &[Wire],
    seed: u64,
) -> (Vec<Port>, Vec<Range<usize>>) {
    let default_discipline = Arc::new(plan.usual_queues.clone());
    let has_several_classes = plan.has_several_classes();
    let mut ports = Vec::new();
    let mut ports_by_link = Vec::new();
    for (link, properties) in (0..).zip(links) {
        let first_port = ports.len();
        for &router in &properties.ends {
            let Some(router_index) = find_router(routers, router) else { continue };
            let discipline = match plan.queues.get(&link).and_then(|ends| ends.get(&router)) {
                Some(discipline) => Arc::new(discipline.clone()),
                None => Arc::clone(&default_discipline),
            };
            let mut port = Port::new(
                PortLocation { link, router, router_index },
                OutputQueues::new(discipline, properties.nanos_per_byte(), has_several_classes),
                Transmitter::new(properties, seed, ports.len()),
            );
            let is_queue_probed =
                |class| plan.probes.contains(&Subject::Queue(link, router, class));
            port.is_probed = plan.probes.contains(&Subject::Link(link, router))
                || (0..CLASSES).any(is_queue_probed);
            let owner = &mut routers[router_index as usize];
            port.has_ideal_router = owner.resources == Node::default();
            owner.ports.push(ports.len() as PortId);
            ports.push(port);
        }
        ports_by_link.push(first_port..ports.len());
    }
    (ports, ports_by_link)
}

fn create_flows(
    plan: &Plan,
    routers: &[RouterState],
    targets: &[Dest],
    seed: u64,
) -> Vec<FlowState> {
    // The source of a datagram flow may be missing from `targets`, but nothing is sent to it.
    let target_index = |dest| targets.binary_search(&dest).unwrap_or(0) as u16;
    let mut flows = Vec::with_capacity(plan.flows.len());
    for (index, flow) in plan.flows.iter().enumerate() {
        let template = Packet {
            flow: index as u32,
            target: target_index(flow.to),
            class: flow.class.min(CLASSES - 1),
            precedence: flow.precedence,
            ingress_port: NO_PORT,
            hops_left: plan.hop_limit,
            ..Packet::default()
        };
        let return_target = target_index(Dest::Router(flow.from));
        let rng = RandomStream::Flow(index).generator(seed);
        flows.push(FlowState {
            endpoints: Endpoints::new(flow, template, return_target, rng),
            source_router: find_router(routers, flow.from),
            target_router: match flow.to {
                Dest::Router(id) => find_router(routers, id),
                Dest::Prefix(_) => None,
            },
        });
    }
    flows
}
