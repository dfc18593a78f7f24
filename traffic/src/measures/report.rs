//! The report of one measurement period, or of a whole run.

use std::collections::BTreeMap;

use routelab_protocol::RouterId;
use serde::{Deserialize, Serialize};

use super::histogram::Histogram;
use super::measure::{Measure, Unit};
use super::subject::Subject;
use crate::time::{NANOS_PER_SECOND, Nanos};

/// The measures of one interval of time: a single period, or the whole run without its warm-up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// When the traffic started, counted from step 0.
    pub start: Nanos,
    /// When the interval begins, counted from `start`.
    pub from: Nanos,
    /// When the interval ends, counted from `start`.
    pub until: Nanos,
    /// The measures of each subject, sorted by subject. A link or a queue with nothing to report
    /// has no row.
    pub rows: Vec<Row>,
    /// In the report of a period: for each router, the number of packets that it dropped because it
    /// could not forward them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unforwarded: BTreeMap<RouterId, u64>,
    /// What happened to all packets. Only the last report has these counts. That report covers the
    /// whole run.
    #[serde(rename = "ledger", default, skip_serializing_if = "Option::is_none")]
    pub ledger: Option<Ledger>,
}

impl Report {
    /// Whether the report covers the whole run, and not a single period.
    pub fn is_of_run(&self) -> bool {
        self.ledger.is_some()
    }

    /// The row of `subject`, if the report has one.
    pub fn row(&self, subject: Subject) -> Option<&Row> {
        let index = self.rows.binary_search_by_key(&subject, |row| row.of).ok()?;
        Some(&self.rows[index])
    }

    /// The value of `measure` for `subject`. Returns `None` if there was nothing to measure. For
    /// example, a flow that delivered no packet has no delay.
    pub fn value(&self, subject: Subject, measure: Measure) -> Option<f64> {
        match self.row(subject) {
            Some(row) => row.value(measure),
            None => Row::new(subject).value(measure),
        }
    }
}

/// The measures of one subject in a report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    /// The subject that was measured.
    #[serde(rename = "of")]
    pub of: Subject,
    /// Whether the row was shortened because the subject has no probe. If so, a measure that is
    /// missing from `values` is unknown, and not zero.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub brief: bool,
    /// The measured values. Counts are exact, and other values are rounded to six significant
    /// digits. Most zeros are left out, so read a value with [`value`](Self::value).
    pub values: BTreeMap<Measure, f64>,
    /// The histograms of delays, gaps and sizes. Only the report of the whole run has them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub distributions: BTreeMap<Measure, Distribution>,
}

/// The non-empty buckets of a histogram, each as (lower bound, upper bound, count).
pub type Distribution = Vec<(f64, f64, u64)>;

impl Row {
    pub(crate) fn new(of: Subject) -> Self {
        Self { of, brief: false, values: BTreeMap::new(), distributions: BTreeMap::new() }
    }

    /// The value of `measure`. Returns `None` if the measure was not taken, or if there was nothing
    /// to measure.
    pub fn value(&self, measure: Measure) -> Option<f64> {
        let is_zero = !self.brief && measure.defaults_to_zero() && measure.applies_to(self.of);
        self.values.get(&measure).copied().or(is_zero.then_some(0.0))
    }

    /// Stores a value, unless it is missing, not finite, or a zero that can be left out. Pass a
    /// time in nanoseconds.
    pub(crate) fn set(&mut self, measure: Measure, value: impl Into<Option<f64>>) {
        let Some(value) = value.into() else { return };
        let is_implied = value == 0.0 && measure.defaults_to_zero();
        if value.is_finite() && !is_implied {
            self.values.insert(measure, reported_value(measure, value));
        }
    }

    pub(super) fn set_histogram(&mut self, measure: Measure, histogram: &Histogram) {
        let bound = |number| reported_value(measure, number as f64);
        let buckets =
            histogram.buckets().map(|(low, high, count)| (bound(low), bound(high), count));
        if histogram.buckets().next().is_some() {
            self.distributions.insert(measure, buckets.collect());
        }
    }
}

/// Converts nanoseconds to seconds, and rounds every value except a count to six significant
/// digits.
fn reported_value(measure: Measure, value: f64) -> f64 {
    let value = match measure.unit() {
        Unit::Count => return value,
        Unit::Seconds => value / NANOS_PER_SECOND,
        _ => value,
    };
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// The number of packets in each state at the end of the run. The counts include acknowledgements,
/// and the packets of the warm-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    /// The packets that the flows sent.
    pub sent: u64,
    /// The packets that reached their targets.
    pub delivered: u64,
    /// The packets that were dropped.
    pub lost: u64,
    /// The packets that are still in queues.
    pub queued: u64,
    /// The packets that are still on links, or are being processed by routers.
    pub in_flight: u64,
}

impl Ledger {
    /// Whether packets are conserved: every packet that was sent is in exactly one of the other
    /// counts.
    pub fn balances(&self) -> bool {
        self.sent == self.delivered + self.lost + self.queued + self.in_flight
    }
}
