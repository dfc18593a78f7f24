//! The queue of one traffic class at one port.

use std::collections::VecDeque;

use super::wred::AverageLength;
use crate::measures::gauge::BacklogGauge;
use crate::measures::meters::QueueMeter;
use crate::packet::PacketHandle;
use crate::time::Nanos;

/// The waiting packets of one class, and their statistics.
#[derive(Debug, Default)]
pub(crate) struct ClassQueue {
    /// The packets, in order of arrival.
    pub(super) waiting: VecDeque<QueuedPacket>,
    pub(super) average_length: AverageLength,
    last_offer_at: Option<Nanos>,
    pub gauge: BacklogGauge,
    /// The statistics of the current period.
    pub meter: QueueMeter,
    /// The statistics of all finished periods after the warm-up.
    pub run_meter: QueueMeter,
}

/// A packet that waits in a queue.
#[derive(Clone, Copy, Debug)]
pub(super) struct QueuedPacket {
    /// Orders the packets of different classes. Under weighted fair queueing the rank is the
    /// virtual finish time. Otherwise it is the packet's position in the order of arrival.
    pub rank: f64,
    pub packet: PacketHandle,
}

/// The capacity of a [`ClassQueue`].
#[derive(Clone, Copy)]
pub(crate) struct QueueLimits {
    pub(super) packets: u64,
    pub(super) bytes: u64,
}

impl ClassQueue {
    /// Counts a packet that is offered to the queue, whether or not it is then dropped.
    #[inline(always)]
    pub fn record_offer(&mut self, now: Nanos, is_probed: bool) {
        self.meter.packets.sent += 1;
        if let Some(previous) = self.last_offer_at.replace(now) {
            self.meter.gaps.record(now - previous, is_probed);
        }
    }

    pub fn has_room(&self, size: u16, limits: QueueLimits) -> bool {
        self.gauge.packets() < limits.packets
            && self.gauge.bytes() + u64::from(size) <= limits.bytes
    }

    /// Appends a packet, at the time in its handle.
    #[inline(always)]
    pub fn push(&mut self, rank: f64, packet: PacketHandle) {
        self.gauge.add(packet.time, packet.size());
        self.waiting.push_back(QueuedPacket { rank, packet });
    }

    /// Removes the oldest packet.
    #[inline(always)]
    pub fn pop_front(&mut self, now: Nanos) -> Option<PacketHandle> {
        let packet = self.waiting.pop_front()?.packet;
        self.gauge.remove(now, packet.size());
        Some(packet)
    }

    /// Removes the newest packet.
    pub fn pop_back(&mut self, now: Nanos) -> Option<PacketHandle> {
        let packet = self.waiting.pop_back()?.packet;
        self.gauge.remove(now, packet.size());
        Some(packet)
    }
}
