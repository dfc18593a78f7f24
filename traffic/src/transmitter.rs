//! A port's transmitter, and the packets that it has in flight on the link.

use std::collections::VecDeque;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::measures::meters::QueueMeter;
use crate::packet::PacketHandle;
use crate::plan::Wire;
use crate::random::RandomStream;
use crate::time::Nanos;

/// The time that a transmitter has spent on data packets and on routing messages.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BusyTime {
    pub data: Nanos,
    pub routing: Nanos,
}

/// Puts packets on a link, one at a time, at the link's bandwidth.
pub(crate) struct Transmitter {
    pub propagation_delay: Nanos,
    /// The packets on the link, in order of arrival at the far end.
    pub in_flight: VecDeque<PacketHandle>,
    /// When the most recently transmitted packet reaches the far end.
    pub last_arrival_at: Nanos,
    nanos_per_byte: f64,
    /// `nanos_per_byte` as an integer, if it is a whole number. It is at most common bandwidths,
    /// and integer arithmetic is faster.
    whole_nanos_per_byte: Option<u32>,
    loss_probability: f64,
    /// When the transmission of the current data packet ends.
    data_until: Nanos,
    /// When the transmitter becomes idle. From `data_until` to this time it sends routing messages.
    pub busy_until: Nanos,
    /// The busy time since the last reading. A transmission is counted in full when it is
    /// scheduled, so this can include time that is still in the future.
    busy_time: BusyTime,
    seed: u64,
    stream: RandomStream,
    /// Created on first use, because most ports never draw a random number.
    rng: Option<Box<ChaCha8Rng>>,
}

impl Transmitter {
    pub fn new(link: &Wire, seed: u64, port: usize) -> Self {
        let nanos_per_byte = link.nanos_per_byte();
        let truncated = nanos_per_byte as u32;
        Self {
            propagation_delay: 1,
            in_flight: VecDeque::new(),
            last_arrival_at: 0,
            nanos_per_byte,
            whole_nanos_per_byte: (f64::from(truncated) == nanos_per_byte).then_some(truncated),
            loss_probability: link.loss,
            data_until: 0,
            busy_until: 0,
            busy_time: BusyTime::default(),
            seed,
            stream: RandomStream::Port(port),
            rng: None,
        }
    }

    /// Transmits a packet, beginning at `start`. The packet has waited since the time in its
    /// handle.
    #[inline(always)]
    pub fn transmit(&mut self, packet: PacketHandle, start: Nanos, meter: &mut QueueMeter) {
        let duration = match self.whole_nanos_per_byte {
            Some(nanos) => Nanos::from(nanos) * Nanos::from(packet.size()),
            None => self.transmission_time(packet.size().into()),
        };
        let end = start.saturating_add(duration);
        self.data_until = end;
        self.busy_until = end;
        self.busy_time.data += duration;
        // Packets stay in order even if the link's delay has just been reduced.
        let arrival = end.saturating_add(self.propagation_delay).max(self.last_arrival_at);
        self.last_arrival_at = arrival;
        let mut sent = packet.with_time(arrival);
        if self.loss_probability > 0.0 && self.random_bool(self.loss_probability) {
            sent.corrupt();
        }
        self.in_flight.push_back(sent);
        meter.waits.add(start - packet.time);
        meter.packets.delays.add(end - packet.time);
    }

    /// Transmits a routing message as soon as the transmitter is free. Returns the message's
    /// transmission time.
    pub fn transmit_routing_message(&mut self, bytes: usize, now: Nanos) -> Nanos {
        let duration = self.transmission_time(bytes as f64);
        self.busy_until = self.busy_until.max(now).saturating_add(duration);
        self.busy_time.routing = self.busy_time.routing.saturating_add(duration);
        duration
    }

    /// How long the transmitter has been idle when `packet` reaches it, expressed as the number of
    /// packets of the same size that it could have sent in that time.
    pub fn idle_time_in_packets(&self, packet: PacketHandle) -> f64 {
        let idle_time = packet.time.saturating_sub(self.busy_until);
        idle_time as f64 / (f64::from(packet.size()) * self.nanos_per_byte)
    }

    /// Removes and returns the packets in flight for which `should_remove` is true.
    pub fn remove_in_flight(
        &mut self,
        should_remove: impl Fn(&PacketHandle) -> bool,
    ) -> Vec<PacketHandle> {
        let (removed, kept): (Vec<_>, Vec<_>) =
            self.in_flight.iter().copied().partition(should_remove);
        self.last_arrival_at = kept.last().map_or(0, |last| last.time);
        self.in_flight = kept.into();
        removed
    }

    /// Aborts the current transmission, and any routing messages that wait behind it.
    pub fn abort(&mut self, now: Nanos) {
        self.subtract_future_busy_time(now);
        self.data_until = now;
        self.busy_until = now;
    }

    /// Returns the busy time between the previous call and `now`.
    pub fn take_busy_time(&mut self, now: Nanos) -> BusyTime {
        let future = self.subtract_future_busy_time(now);
        std::mem::replace(&mut self.busy_time, future)
    }

    /// Returns true with the given probability, using the port's random stream.
    #[inline(never)]
    pub fn random_bool(&mut self, probability: f64) -> bool {
        let create_rng = || Box::new(self.stream.generator(self.seed));
        probability > 0.0 && self.rng.get_or_insert_with(create_rng).random::<f64>() < probability
    }

    /// Subtracts the part of `busy_time` that lies after `now`, and returns that part.
    fn subtract_future_busy_time(&mut self, now: Nanos) -> BusyTime {
        let data = self.data_until.saturating_sub(now);
        let routing = self.busy_until.saturating_sub(now) - data;
        self.busy_time.data -= data;
        self.busy_time.routing -= routing;
        BusyTime { data, routing }
    }

    /// The time to put `bytes` on the link, rounded to the nearest nanosecond.
    fn transmission_time(&self, bytes: f64) -> Nanos {
        ((bytes * self.nanos_per_byte + 0.5) as i64).cast_unsigned()
    }
}
