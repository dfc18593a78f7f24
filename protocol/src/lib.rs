//! What crosses a pipe or a link in routelab.
//!
//! ```text
//! central ── Hello, then one StepInput a step ──► router
//! central ◄──────── one StepOutput each ───────── router
//! ```
//!
//! The frames are plain data, and the modules of [`wire`] turn them into bytes. These, with the
//! label tables of [`mpls`], are the supported interface for outside programs.
//!
//! The hidden items are each lab's settings, and the packets that its routers put in a message's
//! [`Body`]. They are public only for routelab's own crates, and may change in any release.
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

/// A map for the look-ups that a large run spends its time on. Its order differs from run to run,
/// so no output may follow it.
pub type FastMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
