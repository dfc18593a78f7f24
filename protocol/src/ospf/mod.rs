//! The packets and settings of the Open Shortest Path First (OSPF) lab. The protocol is OSPF
//! version 2. Section numbers in this module refer to RFC 2328.
//!
//! The body of a message is a whole IPv4 [`Datagram`], as a raw socket would return it. OSPF needs
//! the IP source address to identify neighbours and the Designated Router, and the IP destination
//! address to distinguish the two multicast groups. Because both addresses are in the datagram,
//! they stay correct when an interface's address changes.
//!
//! ```
//! use routelab_protocol::ospf::{ALL_SPF_ROUTERS, Datagram, Packet};
//!
//! let datagram = Datagram {
//!     source: [10, 0, 0, 1].into(),
//!     destination: ALL_SPF_ROUTERS,
//!     router_id: [1, 1, 1, 1].into(),
//!     area: routelab_protocol::ospf::BACKBONE,
//!     packet: Packet::Ack(Vec::new()),
//! };
//! assert_eq!(Datagram::parse(&datagram.encode()), Ok(datagram));
//! ```

mod checksum;
mod config;
mod constants;
mod datagram;
mod dissect;
mod error;
mod lsa;
mod packet;
#[cfg(test)]
mod tests;

pub use config::{Config, InterfaceConfig, Mode, NetworkType, Patch, Stub};
pub use constants::{ALL_D_ROUTERS, ALL_SPF_ROUTERS, BACKBONE, OPTION_E};
pub use datagram::Datagram;
pub use dissect::dissect;
pub use error::Malformed;
pub use lsa::{LinkKind, Lsa, LsaHeader, LsaKey, RouterLink};
pub use packet::{Description, Hello, Packet};

/// The lab's name.
pub const LAB: &str = "ospf";
