//! The reference router of the link-state lab.
//!
//! | Module | Job |
//! |---|---|
//! | `router` | The protocol: handles messages and events, and computes the routing table |
//! | `lsdb` | The link-state database, and the topology that it describes |
//! | `classic_wire` | Runs the router on the classic wire, whose frames are a fixed C struct |

mod classic_wire;
mod lsdb;
mod router;
#[cfg(test)]
mod tests;

pub use classic_wire::serve_classic;
pub use router::start;
