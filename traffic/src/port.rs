//! One direction of a link: what it is offered, its queues and its transmitter.
//!
//! The end of a transmission is no event. Nothing can see the queues without first calling
//! [`Port::catch_up`], which starts each packet at the time when it would have started.

use routelab_protocol::{LinkId, RouterId};

use crate::measures::{Histogram, QueueMeter};
use crate::packet::{Cause, PacketId, Packets, PortId, Ticket};
use crate::queue::Queues;
use crate::transmitter::Transmitter;
use crate::{NEVER, Nanos};

/// Where a port is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub link: LinkId,
    pub router: RouterId,
    /// The router's place in the plane's list.
    pub node: u32,
}

/// What is counted of a port as a whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct PortMeter {
    pub queues: QueueMeter,
    /// The time spent sending each.
    pub data: Nanos,
    pub routing: Nanos,
}

pub(crate) struct Port {
    pub place: Place,
    pub is_up: bool,
    /// Whether a probe sits on it, or on one of its queues.
    pub is_probed: bool,
    /// Whether its router takes no time to process, and has no buffer that its ports share.
    pub has_plain_router: bool,
    /// What it has yet to take in, by time and then by the port that it came from.
    offers: Vec<(Ticket, PortId)>,
    pub queues: Queues,
    pub transmitter: Transmitter,
    /// These two are kept only if several lanes are in use.
    last_arrival: Option<Nanos>,
    gaps: Histogram,
}

/// The packets that a port does not take in.
type Refused = Vec<(PacketId, Cause)>;

impl Port {
    pub fn new(place: Place, queues: Queues, transmitter: Transmitter) -> Self {
        Self {
            place,
            is_up: false,
            is_probed: false,
            has_plain_router: true,
            offers: Vec::new(),
            queues,
            transmitter,
            last_arrival: None,
            gaps: Histogram::default(),
        }
    }

    /// When it must next be looked at: no later than its next packet arrives.
    pub fn due(&self) -> Nanos {
        let Transmitter { ref flight, delay, wire_empty_at, busy_until, .. } = self.transmitter;
        if let Some(packet) = flight.front() {
            return packet.time;
        }
        let start = match self.queues.is_empty() {
            true => self.offers.first().map_or(NEVER, |(packet, _)| packet.time),
            false => busy_until,
        };
        start.saturating_add(delay).max(wire_empty_at)
    }

    #[inline]
    pub fn catch_up(&mut self, now: Nanos) {
        if !self.queues.is_empty() {
            self.send_waiting(now);
        }
    }

    fn send_waiting(&mut self, now: Nanos) {
        while let start = self.transmitter.busy_until
            && start <= now
            && let Some(packet) = self.queues.pop(start)
        {
            self.transmitter.send(packet, start, &mut self.queues.lane(packet.class()).meter);
        }
    }

    /// The packet that reaches the far end now, if one does.
    pub fn take_arrival(&mut self, now: Nanos) -> Option<Ticket> {
        self.transmitter.flight.front().filter(|packet| packet.time <= now)?;
        self.transmitter.flight.pop_front()
    }

    /// Counts a packet that has crossed the link.
    pub fn note_arrival(&mut self, packet: Ticket) {
        self.queues.lane(packet.class()).meter.sizes.note(packet.size().into(), self.is_probed);
    }

    pub fn offers(&self) -> usize {
        self.offers.len()
    }

    /// Notes a packet that comes at its ticket's time, and tells whether [`due`](Self::due) may change.
    #[inline(always)]
    pub fn offer(&mut self, packet: Ticket, from: PortId) -> bool {
        let is_before = |(it, by): &(Ticket, PortId)| (it.time, *by) <= (packet.time, from);
        if self.offers.last().is_some_and(is_before) {
            self.offers.push((packet, from));
            return false;
        }
        let place = self.offers.iter().rposition(is_before).map_or(0, |at| at + 1);
        self.offers.insert(place, (packet, from));
        place == 0 && self.transmitter.flight.is_empty()
    }

    /// Takes in the offers before `until`. They are queued only if the router has the `room`.
    pub fn admit(&mut self, until: Nanos, room: Option<u64>, packets: &Packets) -> Refused {
        let (mut offers, mut refused) = (std::mem::take(&mut self.offers), Vec::new());
        let count = offers.partition_point(|(it, _)| it.time < until);
        match &offers[..count] {
            [] => {}
            due if self.queues.is_plain() && room.is_none() => self.admit_plain(due, &mut refused),
            due => refused.extend(due.iter().filter_map(|&(ticket, _)| {
                let precedence = packets[ticket.packet()].precedence;
                Some((ticket.packet(), self.admit_any(ticket, precedence, room).err()?))
            })),
        }
        offers.drain(..count);
        self.offers = offers;
        refused
    }

    fn admit_any(
        &mut self,
        packet: Ticket,
        precedence: u8,
        room: Option<u64>,
    ) -> Result<(), Cause> {
        let now = packet.time;
        self.catch_up(now);
        self.queues.lane(packet.class()).note_offer(now, self.is_probed);
        if self.queues.gauge.is_some()
            && let Some(last) = self.last_arrival.replace(now)
        {
            self.gaps.note(now - last, self.is_probed);
        }
        let idle = || self.transmitter.idle_turns(packet);
        let chance = self.queues.early_drop_chance(packet.class(), precedence, idle);
        let taken = if chance > 0.0 && self.transmitter.happens(chance) {
            Err(Cause::Wred)
        } else if self.transmitter.busy_until <= now {
            self.queues.bypass(packet);
            self.transmitter.send(packet, now, &mut self.queues.lane(packet.class()).meter);
            Ok(())
        } else if room.is_some_and(|room| u64::from(packet.size()) > room) {
            Err(Cause::Buffer)
        } else {
            self.queues.push(packet)
        };
        taken.inspect_err(|&cause| self.meter(packet.class()).passage.lose(cause))
    }

    /// The same for the usual port, which has one lane and nothing to decide.
    fn admit_plain(&mut self, offers: &[(Ticket, PortId)], refused: &mut Refused) {
        let Some((first, _)) = offers.first() else { return };
        let (limits, transmitter) = (self.queues.limits(), &mut self.transmitter);
        let lane = self.queues.lane(first.class());
        for &(packet, _) in offers {
            while let start = transmitter.busy_until
                && start <= packet.time
                && let Some(waited) = lane.pop_front(start)
            {
                transmitter.send(waited, start, &mut lane.meter);
            }
            lane.note_offer(packet.time, self.is_probed);
            if transmitter.busy_until <= packet.time {
                transmitter.send(packet, packet.time, &mut lane.meter);
            } else if lane.has_room(packet.size(), limits) {
                lane.push(0.0, packet);
            } else {
                lane.meter.passage.lose(Cause::Queue);
                refused.push((packet.packet(), Cause::Queue));
            }
        }
    }

    /// Gives the transmitter to a routing message, ahead of what is queued.
    pub fn carry_routing(&mut self, bytes: usize, now: Nanos) {
        let span = self.transmitter.send_routing(bytes, now);
        self.queues.pause(now, span);
    }

    /// Takes what is in flight and queued, and stops the transmitter.
    pub fn clear(&mut self, now: Nanos) -> Vec<Ticket> {
        let mut lost = self.transmitter.take_off_wire(|_| true);
        self.queues.clear(now, &mut lost);
        self.transmitter.stop(now);
        lost
    }

    pub fn meter(&mut self, class: u8) -> &mut QueueMeter {
        &mut self.queues.lane(class).meter
    }

    /// What has been counted since the last reading. The lanes' meters are left for the caller.
    pub fn read(&mut self, now: Nanos) -> PortMeter {
        let mut queues = QueueMeter::default();
        for lane in &mut self.queues.lanes {
            lane.meter.backlog = lane.gauge.read(now);
            queues.merge(&lane.meter);
        }
        if let Some(gauge) = &mut self.queues.gauge {
            (queues.backlog, queues.gaps) = (gauge.read(now), std::mem::take(&mut self.gaps));
        }
        let (data, routing) = self.transmitter.read(now);
        PortMeter { queues, data, routing }
    }
}
