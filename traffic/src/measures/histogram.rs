//! Summaries of many samples. Their memory use does not grow with the number of samples.

/// The range between two powers of two is divided into 2⁵ buckets. The middle of a bucket is
/// therefore within 1.6% of every sample in the bucket.
const SUB_BUCKET_BITS: u32 = 5;
/// How many buckets are added at a time.
const GROWTH_STEP: usize = 64;

/// The count, the sum and the maximum of a set of samples.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Summary {
    pub count: u64,
    pub sum: u128,
    max: u64,
}

impl Summary {
    pub fn add(&mut self, sample: u64) {
        self.count += 1;
        self.sum += u128::from(sample);
        self.max = self.max.max(sample);
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.max = self.max.max(other.max);
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum as f64 / self.count as f64)
    }

    pub fn max(&self) -> Option<f64> {
        (self.count > 0).then_some(self.max as f64)
    }
}

/// A log-linear histogram: the width of a bucket grows with the values that it holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Histogram {
    pub summary: Summary,
    min: u64,
    /// The number of the bucket whose count is `counts[0]`.
    first_bucket: usize,
    counts: Vec<u64>,
}

impl Histogram {
    #[inline(always)]
    pub fn add(&mut self, sample: u64) {
        self.min = if self.summary.count == 0 { sample } else { self.min.min(sample) };
        self.summary.add(sample);
        *self.count_mut(bucket_of(sample)) += 1;
    }

    /// Adds the sample to the summary. Also counts it in its bucket if `with_bucket` is true, which
    /// is slower.
    #[inline(always)]
    pub fn record(&mut self, sample: u64, with_bucket: bool) {
        if with_bucket { self.add(sample) } else { self.summary.add(sample) }
    }

    pub fn merge(&mut self, other: &Self) {
        let Some(last) = other.counts.len().checked_sub(1) else {
            return self.summary.merge(&other.summary);
        };
        self.min = if self.summary.count == 0 { other.min } else { self.min.min(other.min) };
        self.summary.merge(&other.summary);
        self.grow_to_include(other.first_bucket);
        self.grow_to_include(other.first_bucket + last);
        let sums = self.counts[other.first_bucket - self.first_bucket..].iter_mut();
        for (sum, count) in sums.zip(&other.counts) {
            *sum += count;
        }
    }

    /// An estimate of the value that `percent` per cent of the samples do not exceed.
    pub fn percentile(&self, percent: u64) -> Option<f64> {
        let rank = (self.summary.count * percent).div_ceil(100);
        let mut samples_so_far = 0;
        for (low, high, count) in self.buckets() {
            samples_so_far += count;
            if samples_so_far >= rank {
                return Some(low.midpoint(high).clamp(self.min, self.summary.max) as f64);
            }
        }
        None
    }

    /// The non-empty buckets, each as (lower bound, upper bound, count). Both bounds are inclusive.
    pub fn buckets(&self) -> impl Iterator<Item = (u64, u64, u64)> {
        let used = (self.first_bucket..).zip(&self.counts).filter(|(_, count)| **count > 0);
        used.map(|(bucket, &count)| {
            let shift = (bucket >> SUB_BUCKET_BITS).saturating_sub(1);
            let low = ((bucket - (shift << SUB_BUCKET_BITS)) as u64) << shift;
            (low, low + ((1 << shift) - 1), count)
        })
    }

    fn count_mut(&mut self, bucket: usize) -> &mut u64 {
        // A bucket below the first wraps around to a large index, so one test covers both sides.
        if bucket.wrapping_sub(self.first_bucket) >= self.counts.len() {
            self.grow_to_include(bucket);
        }
        &mut self.counts[bucket - self.first_bucket]
    }

    /// Extends `counts` to include `bucket`. Nearby buckets are added too, so that growing is rare.
    #[cold]
    fn grow_to_include(&mut self, bucket: usize) {
        let low = bucket - bucket % GROWTH_STEP;
        if self.counts.is_empty() {
            self.first_bucket = low;
        }
        self.counts.splice(..0, std::iter::repeat_n(0, self.first_bucket.saturating_sub(low)));
        self.first_bucket = self.first_bucket.min(low);
        self.counts.resize(self.counts.len().max(low + GROWTH_STEP - self.first_bucket), 0);
    }
}

/// The number of the bucket that holds `sample`. Each sample below 64 has a bucket of its own.
fn bucket_of(sample: u64) -> usize {
    let shift = (sample | 1 << SUB_BUCKET_BITS).ilog2() - SUB_BUCKET_BITS;
    ((shift as usize) << SUB_BUCKET_BITS) + (sample >> shift) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_of_merged_halves_are_within_a_bucket() {
        let mut halves = [Histogram::default(), Histogram::default()];
        for sample in (1..=100_000).rev() {
            halves[usize::from(sample < 40_000)].add(sample);
        }
        let [mut whole, other] = halves;
        whole.merge(&other);
        for percent in [1, 50, 95, 99] {
            let found = whole.percentile(percent).unwrap();
            assert!((found / (percent * 1000) as f64 - 1.0).abs() < 0.016, "{percent}: {found}");
        }
        assert_eq!((whole.summary.mean(), whole.summary.max()), (Some(50_000.5), Some(1e5)));
    }

    #[test]
    fn a_single_sample_lies_in_its_bucket_and_is_the_median() {
        assert_eq!(Histogram::default().percentile(50), None);
        for sample in [0, 31, 32, 63, 64, 65, 1_000_003, u64::MAX] {
            let mut histogram = Histogram::default();
            histogram.add(sample);
            let (low, high, _) = histogram.buckets().next().unwrap();
            assert!((low..=high).contains(&sample));
            assert_eq!(histogram.percentile(50), Some(sample as f64));
        }
    }
}
