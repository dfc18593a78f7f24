//! The probability distributions of packet sizes and of the gaps between packets.

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, Pareto, StandardNormal, Weibull};
use serde::{Deserialize, Serialize};

/// A probability distribution.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    /// Every sample has the given value.
    Constant(f64),
    /// A uniform distribution, given by its lower and upper bounds.
    Uniform(f64, f64),
    /// An exponential distribution, given by its mean.
    Exponential(f64),
    /// A normal distribution, given by its mean and standard deviation.
    Normal(f64, f64),
    /// A Pareto distribution, given by its mean and shape. The shape must be greater than 1.
    Pareto(f64, f64),
    /// A Weibull distribution, given by its mean and shape.
    Weibull(f64, f64),
}

impl Law {
    /// The mean of the distribution.
    pub fn mean(self) -> f64 {
        match self {
            Self::Uniform(low, high) => (low + high) / 2.0,
            Self::Constant(mean) | Self::Exponential(mean) => mean,
            Self::Normal(mean, _) | Self::Pareto(mean, _) | Self::Weibull(mean, _) => mean,
        }
    }

    /// Draws a sample and rounds it to a whole number. The result is at least 1.
    pub(crate) fn sample(self, rng: &mut ChaCha8Rng) -> u64 {
        let sample = match self {
            Self::Constant(value) => value,
            Self::Uniform(low, high) => low + (high - low) * rng.random::<f64>(),
            Self::Exponential(mean) => mean * rng.sample::<f64, _>(Exp1),
            Self::Normal(mean, std_dev) => mean + std_dev * rng.sample::<f64, _>(StandardNormal),
            Self::Pareto(mean, shape) => {
                let scale = mean * (shape - 1.0) / shape;
                Pareto::new(scale, shape).map_or(mean, |pareto| rng.sample(pareto))
            }
            Self::Weibull(mean, shape) => {
                let scale = mean / libm::tgamma(1.0 + 1.0 / shape);
                Weibull::new(scale, shape).map_or(mean, |weibull| rng.sample(weibull))
            }
        };
        ((sample + 0.5) as u64).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::RandomStream;

    #[test]
    fn samples_have_the_expected_mean_and_upper_quartile() {
        for (distribution, quartile) in [
            (Law::Constant(1000.0), 1000.0),
            (Law::Uniform(500.0, 1500.0), 1250.0),
            (Law::Exponential(1000.0), 1386.0),   // 1000 ln 4
            (Law::Normal(1000.0, 200.0), 1135.0), // 1000 + 0.6745 × 200
            (Law::Pareto(1000.0, 3.0), 1058.0),   // 666.7 × ∛4
            (Law::Weibull(1000.0, 2.0), 1329.0),  // 1128.4 × √(ln 4)
        ] {
            let mut rng = RandomStream::Flow(0).generator(1);
            let mut samples: Vec<_> = (0..100_000).map(|_| distribution.sample(&mut rng)).collect();
            samples.sort_unstable();
            let mean = samples.iter().sum::<u64>() as f64 / 1e5;
            assert_eq!(distribution.mean(), 1000.0, "{distribution:?}");
            assert!((mean / 1000.0 - 1.0).abs() < 0.01, "{distribution:?}: {mean}");
            assert!((samples[75_000] as f64 / quartile - 1.0).abs() < 0.01, "{distribution:?}");
        }
    }
}
