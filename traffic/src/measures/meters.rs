//! Meters collect the statistics of flows and queues. The meter of a whole run is made by merging
//! the meters of its periods.

use super::gauge::Backlog;
use super::histogram::{Histogram, Summary};
use super::measure::Measure;
use super::report::Row;
use crate::packet::DropCause;
use crate::time::{NANOS_PER_SECOND, Nanos};

/// The measure that counts each [`DropCause`], in the order of that enum's variants.
const LOSS_MEASURES: [Measure; 11] = [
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

/// The statistics that flows and queues have in common.
#[derive(Clone, Debug, Default)]
pub(crate) struct PacketMeter {
    /// The number of packets that a flow sent, or that were offered to a queue.
    pub sent: u64,
    pub delays: Histogram,
    /// The number of dropped packets, indexed by [`DropCause`].
    lost: [u64; LOSS_MEASURES.len()],
}

impl PacketMeter {
    pub fn record_drop(&mut self, cause: DropCause) {
        self.lost[cause as usize] += 1;
    }

    fn merge(&mut self, other: &Self) {
        self.sent += other.sent;
        self.delays.merge(&other.delays);
        for (sum, lost) in self.lost.iter_mut().zip(other.lost) {
            *sum += lost;
        }
    }

    /// Writes the measures to `row`. `sizes` summarises the delivered packets, so its count is the
    /// number of deliveries.
    fn write_to(&self, row: &mut Row, sizes: &Summary, gaps: &Summary, duration: Nanos) {
        let lost = self.lost.iter().sum::<u64>() as f64;
        row.set(Measure::Sent, self.sent as f64);
        row.set(Measure::Delivered, sizes.count as f64);
        row.set(Measure::Lost, lost);
        row.set(Measure::Loss, lost / (lost + sizes.count as f64));
        for (measure, count) in LOSS_MEASURES.into_iter().zip(self.lost) {
            row.set(measure, count as f64);
        }
        row.set(Measure::Throughput, bits_per_second(sizes.sum as f64, duration));
        row.set(Measure::Delay, self.delays.summary.mean());
        row.set(Measure::DelayP50, self.delays.percentile(50));
        row.set(Measure::DelayP95, self.delays.percentile(95));
        row.set(Measure::DelayP99, self.delays.percentile(99));
        row.set(Measure::DelayMax, self.delays.summary.max());
        row.set(Measure::Gap, gaps.mean());
        row.set(Measure::GapMax, gaps.max());
        row.set(Measure::Size, sizes.mean());
        row.set(Measure::SizeMax, sizes.max());
    }
}

fn bits_per_second(bytes: f64, duration: Nanos) -> f64 {
    8.0 * bytes * NANOS_PER_SECOND / duration as f64
}

/// The statistics of a flow. The packet counts, delays, sizes and gaps leave out acknowledgements.
#[derive(Clone, Debug, Default)]
pub(crate) struct FlowMeter {
    pub packets: PacketMeter,
    /// The sizes of the delivered packets.
    pub sizes: Histogram,
    /// The times between successive deliveries.
    pub gaps: Histogram,
    /// The differences between the delays of successive packets.
    pub jitter: Summary,
    /// The bytes that were passed to the receiving application.
    pub useful_bytes: u64,
    pub retransmissions: u64,
    pub round_trips: Summary,
    pub response_times: Summary,
    pub transfer_times: Summary,
}

impl FlowMeter {
    pub fn merge(&mut self, other: &Self) {
        self.packets.merge(&other.packets);
        self.sizes.merge(&other.sizes);
        self.gaps.merge(&other.gaps);
        self.jitter.merge(&other.jitter);
        self.useful_bytes += other.useful_bytes;
        self.retransmissions += other.retransmissions;
        self.round_trips.merge(&other.round_trips);
        self.response_times.merge(&other.response_times);
        self.transfer_times.merge(&other.transfer_times);
    }

    pub fn write_to(&self, row: &mut Row, duration: Nanos, with_histograms: bool) {
        self.packets.write_to(row, &self.sizes.summary, &self.gaps.summary, duration);
        row.set(Measure::Goodput, bits_per_second(self.useful_bytes as f64, duration));
        row.set(Measure::Bytes, self.useful_bytes as f64);
        row.set(Measure::Jitter, self.jitter.mean());
        row.set(Measure::Retransmissions, self.retransmissions as f64);
        row.set(Measure::RoundTrip, self.round_trips.mean());
        row.set(Measure::ResponseTime, self.response_times.mean());
        row.set(Measure::TransferTime, self.transfer_times.mean());
        if with_histograms {
            row.set_histogram(Measure::Delay, &self.packets.delays);
            row.set_histogram(Measure::Gap, &self.gaps);
            row.set_histogram(Measure::Size, &self.sizes);
        }
    }
}

/// The statistics of one queue, or of all queues of a port together.
#[derive(Clone, Debug, Default)]
pub(crate) struct QueueMeter {
    pub packets: PacketMeter,
    /// The sizes of the packets that crossed the link. Buckets are filled only at a probed port.
    pub sizes: Histogram,
    /// The times between successive offers. Buckets are filled only at a probed port.
    pub gaps: Histogram,
    /// The queueing delays, which do not include the transmission time.
    pub waits: Summary,
    pub backlog: Backlog,
}

impl QueueMeter {
    pub fn merge(&mut self, other: &Self) {
        self.packets.merge(&other.packets);
        self.sizes.merge(&other.sizes);
        self.gaps.merge(&other.gaps);
        self.waits.merge(&other.waits);
        self.backlog.merge(&other.backlog);
    }

    pub fn write_to(&self, row: &mut Row, duration: Nanos, with_histograms: bool) {
        let Backlog { packets, bytes } = self.backlog;
        self.packets.write_to(row, &self.sizes.summary, &self.gaps.summary, duration);
        row.set(Measure::Wait, self.waits.mean());
        row.set(Measure::QueuePackets, packets.integral as f64 / duration as f64);
        row.set(Measure::QueuePacketsMax, packets.max as f64);
        row.set(Measure::QueueBytes, bytes.integral as f64 / duration as f64);
        row.set(Measure::QueueBytesMax, bytes.max as f64);
        if with_histograms {
            row.set_histogram(Measure::Delay, &self.packets.delays);
            row.set_histogram(Measure::Gap, &self.gaps);
            row.set_histogram(Measure::Size, &self.sizes);
        }
    }
}
