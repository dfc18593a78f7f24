//! Weighted random early detection (WRED): drops packets at random before a queue is full.

use super::discipline::Threshold;

/// An exponentially weighted moving average of a queue's length, in packets.
#[derive(Debug, Default)]
pub(super) struct AverageLength(f64);

impl AverageLength {
    /// Updates and returns the average when a packet arrives and finds `length` packets waiting.
    ///
    /// `idle_packets` is the number of packets that the link could have sent while it was idle. The
    /// average decays as if that many packets had arrived and found the queue empty.
    pub fn update(&mut self, length: u64, idle_packets: f64, weight: f64) -> f64 {
        if idle_packets > 0.0 {
            self.0 *= libm::pow(1.0 - weight, idle_packets);
        }
        self.0 += weight * (length as f64 - self.0);
        self.0
    }
}

impl Threshold {
    /// The probability that a packet is dropped when the queue has this average length.
    pub(super) fn drop_probability(&self, average_length: f64) -> f64 {
        if average_length >= self.max {
            return 1.0;
        }
        (self.chance * (average_length - self.min) / (self.max - self.min)).max(0.0)
    }
}
