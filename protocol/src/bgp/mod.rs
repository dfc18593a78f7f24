//! The messages and settings of the Border Gateway Protocol (BGP) lab. The protocol is BGP-4. A
//! section number with no RFC number refers to RFC 4271.
//!
//! A router that runs BGP is called a *speaker*, and each speaker belongs to an autonomous system
//! (AS). AS numbers have four bytes (RFC 6793). The body of one routelab message is exactly one BGP
//! message.
//!
//! ```
//! use routelab_protocol::bgp::{Message, Notification};
//!
//! let mut bytes = Message::Keepalive.encode();
//! assert_eq!(Message::decode(&bytes), Ok(Message::Keepalive));
//! bytes[0] = 0;
//! assert_eq!(Message::decode(&bytes), Err(Notification::new(Notification::NOT_SYNCHRONIZED)));
//! ```

mod as_path;
mod attributes;
mod config;
mod dissect;
mod limits;
mod message;
mod notification;
mod open;
#[cfg(test)]
mod tests;
mod update;

pub use as_path::{AsPath, Asn};
pub use attributes::{Attributes, Origin, OtherAttribute};
pub use config::{Config, FilterAction, FilterRule, Patch, PeerConfig, Preference, Relationship};
pub use dissect::dissect;
pub use limits::{HEADER_BYTES, MAX_BYTES};
pub use message::Message;
pub use notification::Notification;
pub use open::{AS_TRANS, Capability, Open};
pub use update::Update;

/// The lab's name.
pub const LAB: &str = "bgp";
