//! The settings of an interface's queues.

use serde::{Deserialize, Serialize};

/// The queue discipline of an interface: the queue limits, the scheduler and the drop policy. The
/// interface has one queue for each traffic class.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Discipline {
    /// The scheduler that chooses the next packet to send.
    pub scheduler: Scheduler,
    /// The maximum number of packets in each class's queue. The packet that is being transmitted
    /// does not count.
    pub limit: u64,
    /// The maximum number of bytes in each class's queue. `None` means no limit.
    pub limit_bytes: Option<u64>,
    /// The weight of each class, for [`Scheduler::Dwrr`] and [`Scheduler::Wfq`]. A class beyond the
    /// end of the list has weight 1.
    pub weights: Vec<u32>,
    /// For [`Scheduler::Dwrr`]: the bytes that a class may send in each round, per unit of weight.
    pub quantum: u32,
    /// The thresholds of weighted random early detection (WRED), indexed by drop precedence. A
    /// precedence beyond the end of the list uses the last threshold. An empty list disables WRED.
    pub wred: Vec<Threshold>,
    /// The weight of the current queue length in WRED's moving average.
    pub wred_weight: f64,
}

impl Default for Discipline {
    fn default() -> Self {
        Self {
            scheduler: Scheduler::Fifo,
            limit: 100,
            limit_bytes: None,
            weights: Vec::new(),
            quantum: 1500,
            wred: Vec::new(),
            wred_weight: 0.002,
        }
    }
}

impl Discipline {
    pub(super) fn weight(&self, class: usize) -> u32 {
        self.weights.get(class).map_or(1, |&weight| weight.max(1))
    }
}

/// The rule that chooses which waiting packet is sent next.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scheduler {
    /// First in, first out: the oldest packet of any class.
    Fifo,
    /// Last in, first out: the newest packet of any class.
    Lifo,
    /// Strict priority: the oldest packet of the highest class that has a packet.
    Priority,
    /// The newest packet of the highest class that has a packet.
    PriorityLifo,
    /// Deficit weighted round robin.
    Dwrr,
    /// Weighted fair queueing.
    Wfq,
}

/// The drop probability of weighted random early detection, as a function of the average queue
/// length in packets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Threshold {
    /// Below this average length, no packet is dropped early.
    pub min: f64,
    /// At or above this average length, every packet is dropped.
    pub max: f64,
    /// The drop probability just below `max`. The probability rises linearly from 0 at `min`.
    pub chance: f64,
}
