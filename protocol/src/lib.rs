//! The data that routelab's processes exchange: the frames between the central process and each
//! router, and the messages that routers send to each other.
//!
//! The central process runs the routers in numbered steps. It exchanges *frames* with each router
//! over a pipe:
//!
//! ```text
//! central ── Hello, then one StepInput per step ──► router
//! central ◄───── one StepOutput per frame ───────── router
//! ```
//!
//! - [`Hello`] gives a router its id and its [`Settings`].
//! - [`StepInput`] carries the [`Incoming`] messages and the [`Event`]s of one step.
//! - [`StepOutput`] carries the router's [`Outgoing`] messages and its [`Route`]s.
//!
//! A *wire* is an encoding of these frames as bytes, and [`wire`] has a module for each wire. The
//! frames, the types in them, the wires and the label tables of [`mpls`] are the supported
//! interface for outside programs.
//!
//! The hidden items are each lab's settings, and the packets that its routers put in a message's
//! [`Body`]. These items are public only for routelab's own crates, and may change in any release.
//!
//! ```
//! use routelab_protocol::{StepOutput, wire::json};
//!
//! let line = br#"{"routes":[{"dest":1,"cost":5,"next_hop":1}],"wake":12}"#;
//! let answer: StepOutput = json::decode(line)?;
//! assert_eq!(answer.wake, Some(12));
//! # Ok::<(), routelab_protocol::wire::WireError>(())
//! ```

#[doc(hidden)]
pub mod bgp;
mod body;
mod describe;
#[doc(hidden)]
pub mod dissect;
#[doc(hidden)]
pub mod fault;
mod frame;
mod ids;
#[doc(hidden)]
pub mod label_switching;
#[doc(hidden)]
pub mod link_state;
pub mod mpls;
#[doc(hidden)]
pub mod ospf;
mod reader;
mod route;
mod settings;
#[doc(hidden)]
pub mod shortest_path;
pub mod wire;

pub use body::Body;
pub use frame::{Attachment, Event, Hello, Incoming, Outgoing, StepInput, StepOutput, Table};
pub use ids::{Cost, LinkId, RouterId, Step};
pub use route::{Dest, Prefix, Route};
pub use settings::Settings;

/// A hash map with a fast hash function, for the look-ups that dominate a large run. Its iteration
/// order differs from run to run, so no output may depend on that order.
pub type FastMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
