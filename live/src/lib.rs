//! Connects routelab to real networks. [`pcap`] writes a run as a packet capture, and a [`Session`]
//! runs one reference router against real routers.
//!
//! ```text
//! sockets ◄─► transport (ospf, bgp) ◄─► session ◄─► the router's state machine
//!                                        │   └────► table_watcher ─► a line for each change
//!                                        └─► journal ─► record_builder ─► observers (trace, pcap)
//! ```
//!
//! A session uses the same router code as a simulation. The routes go to the observers, and are
//! never installed in the kernel.
//!
//! The items of this crate are public only for routelab's own crates, and may change in any
//! release.

// The items stay visible to Clippy, which does not check hidden items for missing docs.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod bgp;
mod journal;
pub mod ospf;
pub mod pcap;
mod record_builder;
mod session;
mod table_watcher;
mod transport;

pub use session::{Report, Session};
