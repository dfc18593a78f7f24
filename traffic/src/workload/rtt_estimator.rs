//! Estimates the round-trip time (RTT) and derives the retransmission timeout, as TCP does
//! (RFC 6298).

use crate::time::Nanos;

/// The timeout before the first sample.
const INITIAL_TIMEOUT: Nanos = 1_000_000_000;
/// Exponential back-off does not raise the timeout above this value.
const MAX_BACKED_OFF_TIMEOUT: Nanos = 60_000_000_000;

/// Computes how long a sender waits for an acknowledgement.
pub(super) struct RttEstimator {
    /// The timeout exceeds the smoothed RTT by at least this much.
    min_margin: Nanos,
    /// `None` before the first sample.
    estimate: Option<RttEstimate>,
    timeout: Nanos,
}

#[derive(Clone, Copy)]
struct RttEstimate {
    smoothed: Nanos,
    variation: Nanos,
}

impl RttEstimator {
    pub fn new(min_margin: Nanos) -> Self {
        Self { min_margin: min_margin.max(1), estimate: None, timeout: INITIAL_TIMEOUT }
    }

    pub fn timeout(&self) -> Nanos {
        self.timeout
    }

    pub fn add_sample(&mut self, rtt: Nanos) {
        let estimate = match self.estimate {
            None => RttEstimate { smoothed: rtt, variation: rtt / 2 },
            Some(RttEstimate { smoothed, variation }) => RttEstimate {
                smoothed: smoothed - smoothed / 8 + rtt / 8,
                variation: variation - variation / 4 + smoothed.abs_diff(rtt) / 4,
            },
        };
        self.estimate = Some(estimate);
        let margin = estimate.variation.saturating_mul(4).max(self.min_margin);
        self.timeout = estimate.smoothed.saturating_add(margin);
    }

    /// Doubles the timeout, up to the limit. A timeout that is already above the limit is kept.
    pub fn back_off(&mut self) {
        self.timeout = self.timeout.saturating_mul(2).min(MAX_BACKED_OFF_TIMEOUT).max(self.timeout);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_timeout_is_the_smoothed_rtt_plus_four_variations_and_back_off_doubles_it() {
        let mut estimator = RttEstimator::new(1);
        estimator.add_sample(800);
        assert_eq!(estimator.timeout(), 800 + 4 * 400);
        estimator.add_sample(1600);
        assert_eq!(estimator.timeout(), 900 + 4 * 500);
        estimator.back_off();
        assert_eq!(estimator.timeout(), 5800);
    }
}
