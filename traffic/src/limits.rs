//! The fixed limits of the simulation.

/// The number of traffic classes. Classes are numbered from 0.
pub const CLASSES: u8 = 8;

/// The maximum number of packets in the network at one time. While the network is this full, new
/// packets are dropped at their source.
pub const MAX_PACKETS_HELD: u64 = 2_000_000;
