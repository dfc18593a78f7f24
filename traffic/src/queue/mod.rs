//! The output queues of one port: a queue for each traffic class, a drop policy and a scheduler.

mod class_queue;
pub(crate) mod discipline;
mod dwrr;
#[cfg(test)]
mod tests;
mod wfq;
mod wred;

use std::sync::Arc;

use crate::measures::gauge::BacklogGauge;
use crate::measures::meters::QueueMeter;
use crate::packet::{DropCause, PacketHandle};
use crate::time::Nanos;
use class_queue::{ClassQueue, QueueLimits};
use discipline::{Discipline, Scheduler};
use dwrr::Dwrr;
use wfq::FluidModel;
use wred::AverageLength;

/// All queues of one port, and the state of their scheduler.
pub(crate) struct OutputQueues {
    discipline: Arc<Discipline>,
    /// The queues, indexed by class. The list grows when a higher class first appears.
    pub by_class: Vec<ClassQueue>,
    /// Measures the waiting packets of all classes together. `None` if the scenario's traffic has
    /// only one class.
    pub combined_gauge: Option<BacklogGauge>,
    /// The number of packets that have arrived. It is a float because it is used as a rank: the key
    /// by which the scheduler orders packets. See [`Self::assign_rank`].
    arrival_count: f64,
    /// The state of deficit weighted round robin.
    dwrr: Dwrr,
    /// The state of weighted fair queueing.
    fluid_model: FluidModel,
}

impl OutputQueues {
    pub fn new(
        discipline: Arc<Discipline>,
        nanos_per_byte: f64,
        has_several_classes: bool,
    ) -> Self {
        Self {
            discipline,
            by_class: Vec::new(),
            combined_gauge: has_several_classes.then(BacklogGauge::default),
            arrival_count: 0.0,
            dwrr: Dwrr::default(),
            fluid_model: FluidModel::new(nanos_per_byte),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.by_class.iter().all(|queue| queue.waiting.is_empty())
    }

    pub fn queued_bytes(&self) -> u64 {
        self.by_class.iter().map(|queue| queue.gauge.bytes()).sum()
    }

    /// The number of waiting packets. The gauges are not used, so that this count is an independent
    /// check that no packet has disappeared.
    pub fn queued_packets(&self) -> usize {
        self.by_class.iter().map(|queue| queue.waiting.len()).sum()
    }

    /// The queue of `class`, which is created if it does not exist yet.
    #[inline]
    pub fn class_queue(&mut self, class: u8) -> &mut ClassQueue {
        if self.by_class.len() <= usize::from(class) {
            self.add_queues_up_to(class);
        }
        &mut self.by_class[usize::from(class)]
    }

    /// The statistics of `class` in the current measurement period.
    #[inline]
    pub fn meter(&mut self, class: u8) -> &mut QueueMeter {
        &mut self.class_queue(class).meter
    }

    #[cold]
    fn add_queues_up_to(&mut self, class: u8) {
        self.by_class.resize_with(usize::from(class) + 1, ClassQueue::default);
    }

    /// Whether only one class is in use, and its queue is first in, first out (FIFO) and drops
    /// packets only when it is full.
    pub fn is_single_drop_tail_fifo(&self) -> bool {
        self.combined_gauge.is_none()
            && self.discipline.scheduler == Scheduler::Fifo
            && self.discipline.wred.is_empty()
    }

    pub fn limits(&self) -> QueueLimits {
        let Discipline { limit, limit_bytes, .. } = *self.discipline;
        QueueLimits { packets: limit, bytes: limit_bytes.unwrap_or(u64::MAX) }
    }

    /// Updates the average length of the class's queue for an arriving packet, and returns the
    /// probability that weighted random early detection (WRED) drops the packet.
    ///
    /// `idle_packets` is called only if WRED is enabled. See [`AverageLength::update`].
    pub fn wred_probability(
        &mut self,
        class: u8,
        precedence: u8,
        idle_packets: impl Fn() -> f64,
    ) -> f64 {
        let Discipline { wred, wred_weight, .. } = &*self.discipline;
        let Some(threshold) = wred.get(usize::from(precedence)).or(wred.last()) else {
            return 0.0;
        };
        let queue = &mut self.by_class[usize::from(class)];
        let average =
            queue.average_length.update(queue.gauge.packets(), idle_packets(), *wred_weight);
        threshold.drop_probability(average)
    }

    /// Updates the scheduler for a packet that is transmitted at once, without being queued.
    pub fn record_bypass(&mut self, packet: PacketHandle) {
        self.assign_rank(packet);
    }

    /// Updates the scheduler for a routing message that occupies the link for `duration`.
    pub fn pause(&mut self, now: Nanos, duration: Nanos) {
        self.fluid_model.pause(now, duration, &self.discipline);
    }

    /// Adds a packet to the queue of its class, at the time in its handle. Fails if that queue is
    /// full.
    pub fn enqueue(&mut self, packet: PacketHandle) -> Result<(), DropCause> {
        let limits = self.limits();
        let queue = self.class_queue(packet.class());
        if !queue.has_room(packet.size(), limits) {
            return Err(DropCause::QueueFull);
        }
        if queue.waiting.is_empty() && self.discipline.scheduler == Scheduler::Dwrr {
            self.dwrr.activate(packet.class());
        }
        let rank = self.assign_rank(packet);
        self.class_queue(packet.class()).push(rank, packet);
        if let Some(gauge) = &mut self.combined_gauge {
            gauge.add(packet.time, packet.size());
        }
        Ok(())
    }

    /// Removes the packet that the scheduler chooses to send next.
    pub fn dequeue(&mut self, now: Nanos) -> Option<PacketHandle> {
        let scheduler = self.discipline.scheduler;
        let class = match scheduler {
            Scheduler::Fifo if self.by_class.len() == 1 => 0,
            Scheduler::Fifo | Scheduler::Wfq => self.class_with_lowest_rank()?,
            Scheduler::Lifo => self.class_with_highest_rank()?,
            Scheduler::Priority | Scheduler::PriorityLifo => {
                self.by_class.iter().rposition(|queue| !queue.waiting.is_empty())?
            }
            Scheduler::Dwrr => self.dwrr.next_class(&self.by_class, &self.discipline)?,
        };
        let packet = match scheduler {
            Scheduler::Lifo | Scheduler::PriorityLifo => self.by_class[class].pop_back(now)?,
            _ => self.by_class[class].pop_front(now)?,
        };
        if let Some(gauge) = &mut self.combined_gauge {
            gauge.remove(now, packet.size());
        }
        Some(packet)
    }

    /// Moves all waiting packets into `removed`, and resets the scheduler and the WRED averages.
    pub fn clear(&mut self, now: Nanos, removed: &mut Vec<PacketHandle>) {
        while let Some(packet) = self.dequeue(now) {
            removed.push(packet);
        }
        for queue in &mut self.by_class {
            queue.average_length = AverageLength::default();
        }
        self.fluid_model.reset();
    }

    fn class_with_lowest_rank(&self) -> Option<usize> {
        let queues = self.by_class.iter().enumerate();
        let ranks = queues.filter_map(|(class, queue)| Some((class, queue.waiting.front()?.rank)));
        ranks.min_by(|(_, left), (_, right)| left.total_cmp(right)).map(|(class, _)| class)
    }

    fn class_with_highest_rank(&self) -> Option<usize> {
        let queues = self.by_class.iter().enumerate();
        let ranks = queues.filter_map(|(class, queue)| Some((class, queue.waiting.back()?.rank)));
        ranks.max_by(|(_, left), (_, right)| left.total_cmp(right)).map(|(class, _)| class)
    }

    /// Computes the rank of an arriving packet: its virtual finish time under weighted fair
    /// queueing, and otherwise its position in the order of arrival.
    fn assign_rank(&mut self, packet: PacketHandle) -> f64 {
        if self.discipline.scheduler == Scheduler::Wfq {
            return self.fluid_model.add_packet(packet, &self.discipline);
        }
        self.arrival_count += 1.0;
        self.arrival_count
    }
}
