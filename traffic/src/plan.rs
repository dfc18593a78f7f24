//! The traffic settings of a scenario.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Dest, LinkId, RouterId};
use serde::{Deserialize, Serialize};

use crate::cost::Costs;
use crate::distribution::Law;
use crate::measures::subject::Subject;
use crate::queue::discipline::Discipline;
use crate::time::{NANOS_PER_SECOND, Nanos};

/// The traffic of a scenario: the flows, the queues and buffers that they pass through, and the
/// measurements to take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// When the traffic starts, counted from step 0. `None` starts the traffic when the routers
    /// first converge. All other times in the plan are counted from this start.
    pub start: Option<Nanos>,
    /// The maximum duration of the traffic.
    pub duration: Nanos,
    /// The initial interval that the report of the whole run leaves out.
    pub warm_up: Nanos,
    /// The length of a measurement period. Each period produces one report.
    pub period: Nanos,
    /// If set, the traffic ends early when its throughput reaches a steady state.
    #[serde(rename = "steady")]
    pub steady: Option<Steady>,
    /// The maximum number of links that a packet may cross.
    pub hop_limit: u8,
    /// How link costs are computed from the measured load.
    pub costs: Costs,
    /// The flows. A flow is identified by its index in this list.
    pub flows: Vec<Flow>,
    /// The routers that have a processing delay or a limited buffer.
    #[serde(rename = "nodes")]
    pub nodes: BTreeMap<RouterId, Node>,
    /// The queue discipline of every interface that is not listed in `queues`.
    #[serde(rename = "usual_queues")]
    pub usual_queues: Discipline,
    /// The queue disciplines of individual interfaces, by link and then by router.
    pub queues: BTreeMap<LinkId, BTreeMap<RouterId, Discipline>>,
    /// The probed subjects, which the report of each period covers in full. If the set is empty,
    /// every subject is covered in full.
    pub probes: BTreeSet<Subject>,
}

impl Plan {
    /// A plan with no flows, whose duration is divided into 100 periods.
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

    /// All destinations of packets, in ascending order. The source of a reliable flow is a
    /// destination too, because it receives acknowledgements.
    pub fn targets(&self) -> Vec<Dest> {
        let mut targets = BTreeSet::new();
        for flow in &self.flows {
            targets.insert(flow.to);
            if flow.workload != Workload::Datagrams {
                targets.insert(Dest::Router(flow.from));
            }
        }
        targets.into_iter().collect()
    }

    /// Whether the flows use more than one traffic class.
    pub(crate) fn has_several_classes(&self) -> bool {
        self.flows.windows(2).any(|pair| pair[0].class != pair[1].class)
    }
}

/// The test for a steady state: the throughput of each recent period is close to the mean
/// throughput of those periods.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steady {
    /// The number of recent periods that are compared.
    pub periods: usize,
    /// The largest allowed difference from the mean, as a fraction of the mean.
    pub tolerance: f64,
}

/// A stream of packets from one router to one destination.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Flow {
    /// The flow's name in reports.
    pub name: String,
    /// The source router.
    pub from: RouterId,
    /// The flow's target: a router or a prefix. Only a flow of datagrams may have a prefix.
    pub to: Dest,
    /// The traffic class, which selects the queue at each interface. It must be less than
    /// [`CLASSES`](crate::limits::CLASSES).
    pub class: u8,
    /// The drop precedence, which selects the threshold for weighted random early detection.
    pub precedence: u8,
    /// When the flow starts.
    pub start: Nanos,
    /// When the flow stops sending new data. `None` means that it never stops.
    pub stop: Option<Nanos>,
    /// The distribution of the size of a packet, in bytes. For an interactive flow, this is the
    /// size of a whole request.
    pub size: Law,
    /// The distribution of the time between datagrams, in nanoseconds. For an interactive flow,
    /// this is the time from a reply to the next request.
    pub gap: Law,
    /// The type of application that the flow models.
    pub workload: Workload,
}

impl Flow {
    /// A flow that sends 100 datagrams per second, of 1000 bytes each.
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

/// The type of application that a flow models.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Workload {
    /// Sends packets with no acknowledgements and no retransmissions, like UDP.
    Datagrams,
    /// Transfers a file reliably.
    Transfer {
        /// The size of the file. `None` means that the transfer never ends.
        bytes: Option<u64>,
        /// The settings of the reliable transport.
        transport: Transport,
    },
    /// Sends a request, waits for the reply, pauses, and then repeats.
    Interactive {
        /// The distribution of the size of a reply, in bytes.
        reply: Law,
        /// The settings of the reliable transport, for both requests and replies.
        transport: Transport,
    },
}

/// The settings of reliable delivery.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transport {
    /// The size of the sliding window, in packets. The window begins at the oldest packet that is
    /// not acknowledged.
    pub window: u32,
    /// The retransmission timeout exceeds the estimated round-trip time by at least this much.
    #[serde(rename = "margin")]
    pub margin: Nanos,
}

impl Default for Transport {
    fn default() -> Self {
        Self { window: 8, margin: 200_000_000 }
    }
}

/// The processing delay and the buffer size of a router.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// The time for which the router delays each packet that arrives over a link.
    pub processing: Nanos,
    /// The size in bytes of the buffer that all the router's queues share. `None` means no limit.
    pub buffer: Option<u64>,
}

/// The properties of a point-to-point link or a shared segment. Each attached router has its own
/// transmitter.
#[derive(Clone, Debug)]
pub struct Wire {
    /// The routers that are attached to the link.
    pub ends: Vec<RouterId>,
    /// The rate of each transmitter, in bits per second. `None` means no limit.
    pub bandwidth: Option<u64>,
    /// The probability that a packet is lost while it crosses the link.
    pub loss: f64,
}

impl Wire {
    pub(crate) fn nanos_per_byte(&self) -> f64 {
        self.bandwidth.map_or(0.0, |rate| 8.0 * NANOS_PER_SECOND / rate.max(1) as f64)
    }
}
