//! Independent streams of random numbers, all derived from the scenario's seed.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// Identifies a stream of random numbers. Each flow and each port has its own stream, so adding a
/// flow or a port does not change the numbers that the others draw.
#[derive(Clone, Copy)]
pub(crate) enum RandomStream {
    /// The sizes and gaps of the flow with this index.
    Flow(usize),
    /// The link loss and the early drops of the port with this index.
    Port(usize),
}

impl RandomStream {
    /// Creates a generator that is at the start of this stream.
    pub fn generator(self, seed: u64) -> ChaCha8Rng {
        // Group 0 is left for the other random choices of a scenario, which use the same seed.
        let (group, index): (u64, usize) = match self {
            RandomStream::Flow(index) => (1, index),
            RandomStream::Port(index) => (2, index),
        };
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(group << 32 | index as u64);
        generator
    }
}
