//! What puts a port's packets on the wire, and the packets that are on it.

use std::collections::VecDeque;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::law::{Drawer, stream};
use crate::measures::QueueMeter;
use crate::packet::Ticket;
use crate::{Nanos, Wire};

pub(crate) struct Transmitter {
    pub delay: Nanos,
    /// In the order of their arrival.
    pub flight: VecDeque<Ticket>,
    /// When the last packet that was sent arrives.
    pub wire_empty_at: Nanos,
    nanos_a_byte: f64,
    /// The same, if it is a whole number, as it is at most usual rates.
    whole_nanos_a_byte: Option<u32>,
    loss: f64,
    /// It sends data until the first, and then routing messages until the second.
    data_until: Nanos,
    pub busy_until: Nanos,
    /// The time given to each since the last reading, including any that is still to come.
    data: Nanos,
    routing: Nanos,
    /// The seed and the port's number, and the stream that is made of them when first needed.
    chance: (u64, usize, Option<Box<ChaCha8Rng>>),
}

impl Transmitter {
    pub fn new(wire: &Wire, seed: u64, port: usize) -> Self {
        let nanos_a_byte = wire.nanos_a_byte();
        Self {
            delay: 1,
            flight: VecDeque::new(),
            wire_empty_at: 0,
            nanos_a_byte,
            whole_nanos_a_byte: Some(nanos_a_byte as u32)
                .filter(|&it| f64::from(it) == nanos_a_byte),
            loss: wire.loss,
            data_until: 0,
            busy_until: 0,
            data: 0,
            routing: 0,
            chance: (seed, port, None),
        }
    }

    /// Begins, at `start`, to send a packet that has waited since its ticket's time.
    #[inline(always)]
    pub fn send(&mut self, packet: Ticket, start: Nanos, meter: &mut QueueMeter) {
        let span = match self.whole_nanos_a_byte {
            Some(nanos) => Nanos::from(nanos) * Nanos::from(packet.size()),
            None => self.sending_time(packet.size().into()),
        };
        let end = start.saturating_add(span);
        (self.data_until, self.busy_until) = (end, end);
        self.data += span;
        // A link whose delay has shrunk still keeps its packets in order.
        let time = end.saturating_add(self.delay).max(self.wire_empty_at);
        self.wire_empty_at = time;
        let mut sent = packet.at(time);
        if self.loss > 0.0 && self.happens(self.loss) {
            sent.garble();
        }
        self.flight.push_back(sent);
        meter.waits.add(start - packet.time);
        meter.passage.delays.add(end - packet.time);
    }

    /// Sends a routing message as soon as it has finished what it is sending. Returns its span.
    pub fn send_routing(&mut self, bytes: usize, now: Nanos) -> Nanos {
        let span = self.sending_time(bytes as f64);
        self.busy_until = self.busy_until.max(now).saturating_add(span);
        self.routing = self.routing.saturating_add(span);
        span
    }

    /// How many such packets it could have sent before this one, since it last sent any.
    pub fn idle_turns(&self, packet: Ticket) -> f64 {
        let idle = packet.time.saturating_sub(self.busy_until);
        idle as f64 / (f64::from(packet.size()) * self.nanos_a_byte)
    }

    /// Takes some of the packets that are in flight.
    pub fn take_off_wire(&mut self, is_hit: impl Fn(&Ticket) -> bool) -> Vec<Ticket> {
        let (hit, kept): (Vec<Ticket>, Vec<Ticket>) = self.flight.iter().partition(|it| is_hit(it));
        self.wire_empty_at = kept.last().map_or(0, |last| last.time);
        self.flight = kept.into();
        hit
    }

    /// Breaks off what it is sending.
    pub fn stop(&mut self, now: Nanos) {
        self.take_back_future(now);
        (self.data_until, self.busy_until) = (now, now);
    }

    /// The time spent on data and on routing since the last reading.
    pub fn read(&mut self, now: Nanos) -> (Nanos, Nanos) {
        let (data, routing) = self.take_back_future(now);
        (std::mem::replace(&mut self.data, data), std::mem::replace(&mut self.routing, routing))
    }

    /// Draws from the port's stream.
    #[inline(never)]
    pub fn happens(&mut self, chance: f64) -> bool {
        let (seed, port, random) = &mut self.chance;
        let start = || Box::new(stream(*seed, Drawer::Port, *port));
        chance > 0.0 && random.get_or_insert_with(start).random::<f64>() < chance
    }

    /// Uncounts the time after `now` that data and routing have been given, and returns it.
    fn take_back_future(&mut self, now: Nanos) -> (Nanos, Nanos) {
        let data = self.data_until.saturating_sub(now);
        let routing = self.busy_until.saturating_sub(now) - data;
        (self.data, self.routing) = (self.data - data, self.routing - routing);
        (data, routing)
    }

    fn sending_time(&self, bytes: f64) -> Nanos {
        ((bytes * self.nanos_a_byte + 0.5) as i64).cast_unsigned()
    }
}
