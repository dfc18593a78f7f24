//! The multiprotocol label switching (MPLS) lab: a router's settings, the label tables that it
//! reports, and the messages that routers exchange.
//!
//! A *path* is a label-switched path (LSP). Its first router is the *ingress*, and its last router
//! is the *egress*. A forwarding equivalence class (FEC) selects the packets that the ingress sends
//! along a path.
//!
//! ```
//! use routelab_protocol::{StepOutput, wire::json};
//!
//! let line = br#"{"mpls":{"labels":{"16":1},
//!     "entries":{"1":{"op":"swap","labels":[20],"link":0,"next_hop":3}}}}"#;
//! let answer: StepOutput = json::decode(line)?;
//! let tables = answer.mpls.unwrap();
//! assert_eq!(tables.entry_for_label(16).unwrap().labels, [20]);
//! # Ok::<(), routelab_protocol::wire::WireError>(())
//! ```

mod config;
mod fec;
mod message;
mod path;
mod switching;
mod types;

#[doc(hidden)]
pub use config::{Config, Interface, Metric, Patch, PathConfig};
#[doc(hidden)]
pub use fec::{Fec, Traits};
#[doc(hidden)]
pub use message::{Advertisement, Binding, LinkState, Lsp, Signal, Trail};
pub use path::{Demand, Failure, Hop, PathState, Reason, Status, Via};
pub use switching::{Entry, Op, Reservation, Switching};
pub use types::{
    Bandwidth, CLASSES, EntryId, LABELS, Label, MAX_DEPTH, MAX_NAME, PRIORITIES, PathId, Priority,
};

/// The lab's name.
pub const LAB: &str = "mpls";
