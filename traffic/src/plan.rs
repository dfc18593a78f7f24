//! What a scenario says about its traffic.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Dest, LinkId, RouterId};
use serde::{Deserialize, Serialize};

use crate::{Costs, Discipline, Law, Nanos, SECOND, Subject};

/// The flows, the equipment that carries them, and how they are measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// When the traffic starts, from step 0; none waits until the routers have first settled.
    /// All other times count from that start.
    pub start: Option<Nanos>,
    /// When it ends, at the latest.
    pub duration: Nanos,
    /// The time that the run's measures leave out.
    pub warm_up: Nanos,
    /// How often it is measured.
    pub period: Nanos,
    /// Ends it early.
    pub steady: Option<Steady>,
    /// How many links a packet may cross.
    pub hop_limit: u8,
    /// How the cost of a link follows its load.
    pub costs: Costs,
    /// The flows. A flow's number is its place here.
    pub flows: Vec<Flow>,
    /// The routers that have a processing delay or a limited buffer.
    pub nodes: BTreeMap<RouterId, Node>,
    /// The queues of an interface that has none of its own.
    pub usual_queues: Discipline,
    /// The queues of the others.
    pub queues: BTreeMap<LinkId, BTreeMap<RouterId, Discipline>>,
    /// What each period reports on in full; if empty, everything.
    pub probes: BTreeSet<Subject>,
}

impl Plan {
    /// No flows, measured a hundred times.
    pub fn lasting(duration: Nanos) -> Self {
        Self {
            start: None,
            duration,
            warm_up: 0,
            period: duration.div_ceil(100),
            steady: None,
            hop_limit: 64,
            costs: Costs::default(),
            flows: Vec::new(),
            nodes: BTreeMap::new(),
            usual_queues: Discipline::default(),
            queues: BTreeMap::new(),
            probes: BTreeSet::new(),
        }
    }

    /// Every place that a packet is sent to, in order.
    pub fn targets(&self) -> Vec<Dest> {
        let answered = self.flows.iter().filter(|flow| flow.workload != Workload::Datagrams);
        let sources = answered.map(|flow| Dest::Router(flow.from));
        let all: BTreeSet<_> = self.flows.iter().map(|flow| flow.to).chain(sources).collect();
        all.into_iter().collect()
    }

    /// Whether its flows are of more than one class.
    pub(crate) fn has_classes(&self) -> bool {
        self.flows.windows(2).any(|pair| pair[0].class != pair[1].class)
    }
}

/// The traffic ends once the throughput of each of the last `periods` is near their mean.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steady {
    /// How many.
    pub periods: usize,
    /// How near, as a share of the mean.
    pub tolerance: f64,
}

/// Packets from one router to one place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Flow {
    /// What reports call it.
    pub name: String,
    /// Its source.
    pub from: RouterId,
    /// Its target. Only datagrams may go to a prefix.
    pub to: Dest,
    /// The queue that it joins, below [`CLASSES`](crate::CLASSES).
    pub class: u8,
    /// The WRED threshold that it is held to.
    pub precedence: u8,
    /// When it starts.
    pub start: Nanos,
    /// From when on it sends nothing new.
    pub stop: Option<Nanos>,
    /// The bytes of a packet, or of a request.
    pub size: Law,
    /// The nanoseconds between datagrams, or from a reply to the next request.
    pub gap: Law,
    /// What it does.
    pub workload: Workload,
}

impl Flow {
    /// A hundred datagrams a second, of 1000 bytes.
    pub fn new(name: &str, from: RouterId, to: Dest) -> Self {
        Self {
            name: name.to_owned(),
            from,
            to,
            class: 0,
            precedence: 0,
            start: 0,
            stop: None,
            size: Law::Constant(1000.0),
            gap: Law::Constant(1e7),
            workload: Workload::Datagrams,
        }
    }
}

/// What a flow does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Workload {
    /// Sends packets, whatever becomes of them.
    Datagrams,
    /// Moves a file reliably.
    Transfer {
        /// The file's size; none is without end.
        bytes: Option<u64>,
        /// How.
        transport: Transport,
    },
    /// Sends a request, awaits the reply, pauses, and begins again.
    Interactive {
        /// The bytes of a reply.
        reply: Law,
        /// How both travel.
        transport: Transport,
    },
}

/// The settings of reliable delivery.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transport {
    /// How many packets may be under way, from the oldest that is not acknowledged.
    pub window: u32,
    /// The least by which a timeout exceeds the estimated round trip.
    pub margin: Nanos,
}

impl Default for Transport {
    fn default() -> Self {
        Self { window: 8, margin: 200_000_000 }
    }
}

/// What a router does to the packets that pass through it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// How long it holds each packet that comes in over a link.
    pub processing: Nanos,
    /// The most bytes in all its queues together.
    pub buffer: Option<u64>,
}

/// A link or a segment. Each end has a transmitter of its own.
#[derive(Clone, Debug)]
pub struct Wire {
    /// The routers on it.
    pub ends: Vec<RouterId>,
    /// Bits a second from each end; none is without limit.
    pub bandwidth: Option<u64>,
    /// The chance that a packet is lost.
    pub loss: f64,
}

impl Wire {
    pub(crate) fn nanos_a_byte(&self) -> f64 {
        self.bandwidth.map_or(0.0, |rate| 8.0 * SECOND / rate.max(1) as f64)
    }
}
