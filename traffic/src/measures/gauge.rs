//! Tracks the backlog of a queue over time, to give its time average and its peak.

use crate::time::Nanos;

/// The backlog of a queue during some interval, in packets and in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Backlog {
    pub packets: LengthStats,
    pub bytes: LengthStats,
}

impl Backlog {
    pub fn merge(&mut self, other: &Self) {
        self.packets.merge(other.packets);
        self.bytes.merge(other.bytes);
    }
}

/// A summary of a queue's length during some interval.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LengthStats {
    /// The integral of the length over time. Divide it by the duration to get the mean length.
    pub integral: i128,
    pub max: u64,
}

impl LengthStats {
    fn merge(&mut self, other: Self) {
        self.integral += other.integral;
        self.max = self.max.max(other.max);
    }
}

/// Tracks the length of a queue, in packets and in bytes.
#[derive(Debug, Default)]
pub(crate) struct BacklogGauge {
    packets: LengthGauge,
    bytes: LengthGauge,
}

impl BacklogGauge {
    pub fn packets(&self) -> u64 {
        self.packets.current
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.current
    }

    #[inline(always)]
    pub fn add(&mut self, time: Nanos, size: u16) {
        self.packets.increase(time, 1);
        self.bytes.increase(time, size.into());
    }

    #[inline(always)]
    pub fn remove(&mut self, time: Nanos, size: u16) {
        self.packets.decrease(time, 1);
        self.bytes.decrease(time, size.into());
    }

    /// Returns the backlog between the previous call and `now`.
    pub fn take_backlog(&mut self, now: Nanos) -> Backlog {
        Backlog { packets: self.packets.take_stats(now), bytes: self.bytes.take_stats(now) }
    }
}

/// Tracks the length of a queue in one unit.
///
/// The integral of the length equals the sum of the departure times minus the sum of the arrival
/// times. That difference is the correct integral only while the queue is empty.
#[derive(Debug, Default)]
struct LengthGauge {
    current: u64,
    stats: LengthStats,
}

impl LengthGauge {
    fn increase(&mut self, time: Nanos, amount: u64) {
        self.current += amount;
        self.stats.integral -= i128::from(time) * i128::from(amount);
        self.stats.max = self.stats.max.max(self.current);
    }

    fn decrease(&mut self, time: Nanos, amount: u64) {
        self.current -= amount;
        self.stats.integral += i128::from(time) * i128::from(amount);
    }

    /// To get a correct integral, treats everything that waits as leaving and arriving again `now`.
    fn take_stats(&mut self, now: Nanos) -> LengthStats {
        let waiting = self.current;
        self.decrease(now, waiting);
        let stats = std::mem::take(&mut self.stats);
        self.increase(now, waiting);
        stats
    }
}
