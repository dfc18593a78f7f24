//! A port: one router's interface to one link, with its output queues and its transmitter.
//!
//! A forwarded packet is first *offered* to the port, where it waits in a list of offers. The port
//! later *admits* the offers in order of time: it transmits, enqueues or drops each packet.
//!
//! The end of a transmission is not an event in the event queue. Instead, code that reads the
//! queues first calls [`Port::catch_up`], which transmits the queued packets with the start times
//! that they would have had.

use routelab_protocol::{LinkId, RouterId};

use crate::measures::histogram::Histogram;
use crate::measures::meters::QueueMeter;
use crate::packet::{DropCause, PacketHandle, PacketId, PacketPool, PortId};
use crate::queue::OutputQueues;
use crate::time::{NEVER, Nanos};
use crate::transmitter::{BusyTime, Transmitter};

/// The link and the router that a port belongs to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PortLocation {
    pub link: LinkId,
    pub router: RouterId,
    /// The index of the router in the data plane's list of routers.
    pub router_index: u32,
}

/// The statistics of a port, over all traffic classes.
#[derive(Clone, Debug, Default)]
pub(crate) struct PortMeter {
    pub queues: QueueMeter,
    pub busy_time: BusyTime,
}

/// A packet that has been forwarded to a port, and that the port has not yet admitted.
#[derive(Clone, Copy)]
struct Offer {
    /// The handle's time is when the packet reaches the port.
    packet: PacketHandle,
    /// The port that transmitted the packet to this router. It orders offers with equal times.
    previous_port: PortId,
}

/// The packets that a port dropped while admitting offers.
type Drops = Vec<(PacketId, DropCause)>;

/// The sending side of one router's interface to one link.
pub(crate) struct Port {
    pub location: PortLocation,
    pub is_up: bool,
    /// Whether the plan has a probe on this port, or on one of its queues.
    pub is_probed: bool,
    /// Whether the port's router has no processing delay and no shared buffer.
    pub has_ideal_router: bool,
    /// Sorted by time, and then by previous port.
    offers: Vec<Offer>,
    pub queues: OutputQueues,
    pub transmitter: Transmitter,
    /// When the last packet of any class was offered. Kept only if several classes are in use.
    last_offer_at: Option<Nanos>,
    /// The gaps between the offers of any class. Kept only if several classes are in use.
    gaps: Histogram,
}

impl Port {
    pub fn new(location: PortLocation, queues: OutputQueues, transmitter: Transmitter) -> Self {
        Self {
            location,
            is_up: false,
            is_probed: false,
            has_ideal_router: true,
            offers: Vec::new(),
            queues,
            transmitter,
            last_offer_at: None,
            gaps: Histogram::default(),
        }
    }

    /// The time for the port's timer. No packet reaches the far end of the link before this time.
    pub fn next_event_time(&self) -> Nanos {
        let transmitter = &self.transmitter;
        if let Some(packet) = transmitter.in_flight.front() {
            return packet.time;
        }
        let next_start = if self.queues.is_empty() {
            self.offers.first().map_or(NEVER, |offer| offer.packet.time)
        } else {
            transmitter.busy_until
        };
        next_start.saturating_add(transmitter.propagation_delay).max(transmitter.last_arrival_at)
    }

    /// Transmits every queued packet whose transmission starts at `now` or earlier.
    #[inline]
    pub fn catch_up(&mut self, now: Nanos) {
        if !self.queues.is_empty() {
            self.transmit_queued(now);
        }
    }

    fn transmit_queued(&mut self, now: Nanos) {
        while self.transmitter.busy_until <= now {
            let start = self.transmitter.busy_until;
            let Some(packet) = self.queues.dequeue(start) else { break };
            self.transmitter.transmit(packet, start, self.queues.meter(packet.class()));
        }
    }

    /// Removes and returns the first packet in flight, if it has reached the far end by `now`.
    pub fn take_arrival(&mut self, now: Nanos) -> Option<PacketHandle> {
        let in_flight = &mut self.transmitter.in_flight;
        if in_flight.front()?.time <= now { in_flight.pop_front() } else { None }
    }

    /// Counts a packet that has crossed the link.
    pub fn record_arrival(&mut self, packet: PacketHandle) {
        self.queues.meter(packet.class()).sizes.record(packet.size().into(), self.is_probed);
    }

    pub fn offer_count(&self) -> usize {
        self.offers.len()
    }

    /// Adds a packet to the offers. The packet reaches the port at the time in its handle.
    /// Returns whether [`next_event_time`](Self::next_event_time) may have changed.
    #[inline(always)]
    pub fn offer(&mut self, packet: PacketHandle, previous_port: PortId) -> bool {
        let new_offer = Offer { packet, previous_port };
        let is_earlier = |other: &Offer| {
            (other.packet.time, other.previous_port) <= (packet.time, previous_port)
        };
        if self.offers.last().is_some_and(is_earlier) {
            self.offers.push(new_offer);
            return false;
        }
        let position = self.offers.iter().rposition(is_earlier).map_or(0, |earlier| earlier + 1);
        self.offers.insert(position, new_offer);
        position == 0 && self.transmitter.in_flight.is_empty()
    }

    /// Admits the offers whose time is before `until`, and returns the packets that were dropped.
    /// `free_buffer` is the number of free bytes in the router's shared buffer, if it has one.
    pub fn admit(&mut self, until: Nanos, free_buffer: Option<u64>, packets: &PacketPool) -> Drops {
        let mut offers = std::mem::take(&mut self.offers);
        let due_count = offers.partition_point(|offer| offer.packet.time < until);
        let due = &offers[..due_count];
        let mut drops = Drops::new();
        if self.queues.is_single_drop_tail_fifo() && free_buffer.is_none() {
            self.admit_to_single_fifo(due, &mut drops);
        } else {
            for &Offer { packet, .. } in due {
                let precedence = packets[packet.id()].precedence;
                if let Err(cause) = self.admit_one(packet, precedence, free_buffer) {
                    self.queues.meter(packet.class()).packets.record_drop(cause);
                    drops.push((packet.id(), cause));
                }
            }
        }
        offers.drain(..due_count);
        self.offers = offers;
        drops
    }

    /// Transmits or enqueues one packet, under any queue discipline.
    fn admit_one(
        &mut self,
        packet: PacketHandle,
        precedence: u8,
        free_buffer: Option<u64>,
    ) -> Result<(), DropCause> {
        let now = packet.time;
        self.catch_up(now);
        self.queues.class_queue(packet.class()).record_offer(now, self.is_probed);
        if self.queues.combined_gauge.is_some()
            && let Some(previous) = self.last_offer_at.replace(now)
        {
            self.gaps.record(now - previous, self.is_probed);
        }
        let idle_packets = || self.transmitter.idle_time_in_packets(packet);
        let probability = self.queues.wred_probability(packet.class(), precedence, idle_packets);
        if probability > 0.0 && self.transmitter.random_bool(probability) {
            Err(DropCause::Wred)
        } else if self.transmitter.busy_until <= now {
            self.queues.record_bypass(packet);
            self.transmitter.transmit(packet, now, self.queues.meter(packet.class()));
            Ok(())
        } else if free_buffer.is_some_and(|free| u64::from(packet.size()) > free) {
            Err(DropCause::BufferFull)
        } else {
            self.queues.enqueue(packet)
        }
    }

    /// The fast path for the most common port, which has a single first-in, first-out queue with
    /// tail drop. The result is the same as calling [`admit_one`](Self::admit_one) for each offer.
    fn admit_to_single_fifo(&mut self, offers: &[Offer], drops: &mut Drops) {
        let Some(first) = offers.first() else { return };
        let limits = self.queues.limits();
        let transmitter = &mut self.transmitter;
        let queue = self.queues.class_queue(first.packet.class());
        for &Offer { packet, .. } in offers {
            while transmitter.busy_until <= packet.time {
                let start = transmitter.busy_until;
                let Some(queued) = queue.pop_front(start) else { break };
                transmitter.transmit(queued, start, &mut queue.meter);
            }
            queue.record_offer(packet.time, self.is_probed);
            if transmitter.busy_until <= packet.time {
                transmitter.transmit(packet, packet.time, &mut queue.meter);
            } else if queue.has_room(packet.size(), limits) {
                // The rank is never compared when there is only one queue.
                queue.push(0.0, packet);
            } else {
                queue.meter.packets.record_drop(DropCause::QueueFull);
                drops.push((packet.id(), DropCause::QueueFull));
            }
        }
    }

    /// Transmits a routing message before any queued data packet.
    pub fn transmit_routing_message(&mut self, bytes: usize, now: Nanos) {
        let duration = self.transmitter.transmit_routing_message(bytes, now);
        self.queues.pause(now, duration);
    }

    /// Stops the transmitter. Removes and returns all packets that are in flight or queued.
    pub fn clear(&mut self, now: Nanos) -> Vec<PacketHandle> {
        let mut removed = self.transmitter.remove_in_flight(|_| true);
        self.queues.clear(now, &mut removed);
        self.transmitter.abort(now);
        removed
    }

    /// Returns the port's statistics since the previous call. The meters of the class queues are
    /// not reset here, because the caller still needs to read them.
    pub fn take_meter(&mut self, now: Nanos) -> PortMeter {
        let mut all_classes = QueueMeter::default();
        for queue in &mut self.queues.by_class {
            queue.meter.backlog = queue.gauge.take_backlog(now);
            all_classes.merge(&queue.meter);
        }
        // The peak backlog and the gaps of the whole port cannot be derived from each class's.
        if let Some(gauge) = &mut self.queues.combined_gauge {
            all_classes.backlog = gauge.take_backlog(now);
            all_classes.gaps = std::mem::take(&mut self.gaps);
        }
        PortMeter { queues: all_classes, busy_time: self.transmitter.take_busy_time(now) }
    }
}
