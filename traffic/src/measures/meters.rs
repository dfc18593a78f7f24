//! What is counted of flows and queues. A run's meter is the sum of its periods'.

use super::histogram::{Histogram, Tally};
use super::{Measure, Row};
use crate::packet::Cause;
use crate::{Nanos, SECOND};

/// In the order of [`Cause`].
const LOSSES: [Measure; 11] = [
    Measure::LostQueue,
    Measure::LostWred,
    Measure::LostBuffer,
    Measure::LostNoise,
    Measure::LostDown,
    Measure::LostNoRoute,
    Measure::LostHopLimit,
    Measure::LostMisdelivered,
    Measure::LostOverload,
    Measure::LostLabel,
    Measure::LostStack,
];

/// The packets that enter something, and what becomes of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Passage {
    pub sent: u64,
    pub delays: Histogram,
    lost: [u64; LOSSES.len()],
}

impl Passage {
    pub fn lose(&mut self, cause: Cause) {
        self.lost[cause as usize] += 1;
    }

    fn merge(&mut self, other: &Self) {
        self.sent += other.sent;
        self.delays.merge(&other.delays);
        self.lost.iter_mut().zip(other.lost).for_each(|(sum, lost)| *sum += lost);
    }

    /// `sizes` are those of the delivered packets.
    fn fill(&self, row: &mut Row, sizes: &Tally, gaps: &Tally, span: Nanos) {
        let lost = self.lost.iter().sum::<u64>() as f64;
        row.put(Measure::Sent, self.sent as f64);
        row.put(Measure::Delivered, sizes.count as f64);
        row.put(Measure::Lost, lost);
        row.put(Measure::Loss, lost / (lost + sizes.count as f64));
        LOSSES.into_iter().zip(self.lost).for_each(|(cause, lost)| row.put(cause, lost as f64));
        row.put(Measure::Throughput, rate(sizes.sum as f64, span));
        row.put(Measure::Delay, self.delays.tally.mean());
        row.put(Measure::DelayP50, self.delays.percentile(50));
        row.put(Measure::DelayP95, self.delays.percentile(95));
        row.put(Measure::DelayP99, self.delays.percentile(99));
        row.put(Measure::DelayMax, self.delays.tally.max());
        row.put(Measure::Gap, gaps.mean());
        row.put(Measure::GapMax, gaps.max());
        row.put(Measure::Size, sizes.mean());
        row.put(Measure::SizeMax, sizes.max());
    }
}

fn rate(bytes: f64, span: Nanos) -> f64 {
    8.0 * bytes * SECOND / span as f64
}

/// A flow's data packets. Acknowledgements are not among them.
#[derive(Clone, Debug, Default)]
pub(crate) struct FlowMeter {
    pub passage: Passage,
    pub sizes: Histogram,
    pub gaps: Histogram,
    pub jitter: Tally,
    pub useful_bytes: u64,
    pub retransmissions: u64,
    pub round_trips: Tally,
    pub responses: Tally,
    pub transfers: Tally,
}

impl FlowMeter {
    pub fn merge(&mut self, other: &Self) {
        self.passage.merge(&other.passage);
        self.sizes.merge(&other.sizes);
        self.gaps.merge(&other.gaps);
        self.jitter.merge(&other.jitter);
        self.useful_bytes += other.useful_bytes;
        self.retransmissions += other.retransmissions;
        self.round_trips.merge(&other.round_trips);
        self.responses.merge(&other.responses);
        self.transfers.merge(&other.transfers);
    }

    pub fn fill(&self, row: &mut Row, span: Nanos, with_distributions: bool) {
        self.passage.fill(row, &self.sizes.tally, &self.gaps.tally, span);
        row.put(Measure::Goodput, rate(self.useful_bytes as f64, span));
        row.put(Measure::Bytes, self.useful_bytes as f64);
        row.put(Measure::Jitter, self.jitter.mean());
        row.put(Measure::Retransmissions, self.retransmissions as f64);
        row.put(Measure::RoundTrip, self.round_trips.mean());
        row.put(Measure::ResponseTime, self.responses.mean());
        row.put(Measure::TransferTime, self.transfers.mean());
        if with_distributions {
            row.put_distribution(Measure::Delay, &self.passage.delays);
            row.put_distribution(Measure::Gap, &self.gaps);
            row.put_distribution(Measure::Size, &self.sizes);
        }
    }
}

/// The packets of one queue, or of all on an interface.
#[derive(Clone, Debug, Default)]
pub(crate) struct QueueMeter {
    pub passage: Passage,
    /// These two have buckets only at a port with a probe.
    pub sizes: Histogram,
    pub gaps: Histogram,
    pub waits: Tally,
    pub backlog: Backlog,
}

impl QueueMeter {
    pub fn merge(&mut self, other: &Self) {
        self.passage.merge(&other.passage);
        self.sizes.merge(&other.sizes);
        self.gaps.merge(&other.gaps);
        self.waits.merge(&other.waits);
        for (sum, part) in self.backlog.iter_mut().zip(other.backlog) {
            *sum = Level { area: sum.area + part.area, max: sum.max.max(part.max) };
        }
    }

    pub fn fill(&self, row: &mut Row, span: Nanos, with_distributions: bool) {
        let [packets, bytes] = self.backlog;
        self.passage.fill(row, &self.sizes.tally, &self.gaps.tally, span);
        row.put(Measure::Wait, self.waits.mean());
        row.put(Measure::QueuePackets, packets.area as f64 / span as f64);
        row.put(Measure::QueuePacketsMax, packets.max as f64);
        row.put(Measure::QueueBytes, bytes.area as f64 / span as f64);
        row.put(Measure::QueueBytesMax, bytes.max as f64);
        if with_distributions {
            row.put_distribution(Measure::Delay, &self.passage.delays);
            row.put_distribution(Measure::Gap, &self.gaps);
            row.put_distribution(Measure::Size, &self.sizes);
        }
    }
}

/// In packets and in bytes.
type Backlog = [Level; 2];

/// A length's integral over time, and its peak.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Level {
    area: i128,
    max: u64,
}

/// Follows the length of a queue.
#[derive(Debug, Default)]
pub(crate) struct Gauge {
    packets: Length,
    bytes: Length,
}

/// Its integral is the sum of the times of leaving less those of joining. So it is right only at
/// a reading, which counts all that wait as leaving and joining again.
#[derive(Debug, Default)]
struct Length {
    now: u64,
    seen: Level,
}

impl Gauge {
    pub fn packets(&self) -> u64 {
        self.packets.now
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.now
    }

    #[inline(always)]
    pub fn add(&mut self, time: Nanos, size: u16) {
        self.packets.rise(time, 1);
        self.bytes.rise(time, size.into());
    }

    #[inline(always)]
    pub fn remove(&mut self, time: Nanos, size: u16) {
        self.packets.fall(time, 1);
        self.bytes.fall(time, size.into());
    }

    /// What it has seen since the last reading.
    pub fn read(&mut self, time: Nanos) -> Backlog {
        [&mut self.packets, &mut self.bytes].map(|length| {
            let waiting = length.now;
            length.fall(time, waiting);
            let seen = std::mem::take(&mut length.seen);
            length.rise(time, waiting);
            seen
        })
    }
}

impl Length {
    fn rise(&mut self, time: Nanos, by: u64) {
        self.now += by;
        self.seen.area -= i128::from(time) * i128::from(by);
        self.seen.max = self.seen.max.max(self.now);
    }

    fn fall(&mut self, time: Nanos, by: u64) {
        self.now -= by;
        self.seen.area += i128::from(time) * i128::from(by);
    }
}
