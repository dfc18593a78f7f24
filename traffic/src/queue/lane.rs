//! One class's queue.

use std::collections::VecDeque;

use super::wred::Average;
use crate::Nanos;
use crate::measures::{Gauge, QueueMeter};
use crate::packet::Ticket;

#[derive(Debug, Default)]
pub(crate) struct Lane {
    /// Each with its rank among all lanes: the order of arrival, or under WFQ its finishing time.
    pub(super) waiting: VecDeque<(f64, Ticket)>,
    pub(super) average: Average,
    last_offer: Option<Nanos>,
    pub gauge: Gauge,
    pub meter: QueueMeter,
    pub total: QueueMeter,
}

/// The most that a lane holds.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(super) packets: u64,
    pub(super) bytes: u64,
}

impl Lane {
    #[inline(always)]
    pub fn note_offer(&mut self, now: Nanos, is_probed: bool) {
        self.meter.passage.sent += 1;
        if let Some(last) = self.last_offer.replace(now) {
            self.meter.gaps.note(now - last, is_probed);
        }
    }

    pub fn has_room(&self, size: u16, limits: Limits) -> bool {
        self.gauge.packets() < limits.packets
            && self.gauge.bytes() + u64::from(size) <= limits.bytes
    }

    /// The packet joins at its ticket's time.
    #[inline(always)]
    pub fn push(&mut self, rank: f64, packet: Ticket) {
        self.gauge.add(packet.time, packet.size());
        self.waiting.push_back((rank, packet));
    }

    #[inline(always)]
    pub fn pop_front(&mut self, now: Nanos) -> Option<Ticket> {
        let (_, packet) = self.waiting.pop_front()?;
        self.gauge.remove(now, packet.size());
        Some(packet)
    }

    pub fn pop_back(&mut self, now: Nanos) -> Option<Ticket> {
        let (_, packet) = self.waiting.pop_back()?;
        self.gauge.remove(now, packet.size());
        Some(packet)
    }
}
