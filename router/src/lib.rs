//! The [`Router`] trait, the loop that runs a router as a process, and the reference routers.
//!
//! A router is a state machine with no I/O and no clock. A simulation advances in steps. In a step,
//! [`Router::step`] receives the messages and events that have arrived, and returns the messages to
//! send and the changes to the routing table. The same router can therefore run in its own process
//! (see [`serve()`]), inside routelab's central process, or in a unit test.
//!
//! The reference routers are the model answers of the labs:
//!
//! | Module | Lab | Protocol |
//! |---|---|---|
//! | `link_state` | `link-state` | Link state, with requests and replies between new neighbours |
//! | `flooding` | `shortest-path` | Link state, with reliable flooding |
//! | `distance_vector` | `shortest-path` | Distributed Bellman-Ford |
//! | `path_finding` | `shortest-path` | Bellman-Ford with predecessors, which cannot count to infinity |
//! | `ospf` | `ospf` | Open Shortest Path First, version 2 (RFC 2328) |
//! | `bgp` | `bgp` | Border Gateway Protocol, version 4 (RFC 4271) |
//! | `mpls` | `mpls` | Multiprotocol Label Switching with traffic engineering |
//!
//! They share `spf` (Dijkstra's algorithm), `neighbours` (reliable delivery), `vectors` (the
//! exchange of distance vectors) and `shown_tables` (tables for the viewers).
//!
//! [`Router`], [`Started`] and [`serve()`] are the supported interface for outside programs. The
//! reference routers are public only for routelab's own crates, and may change in any release.
//!
//! ```no_run
//! use routelab_protocol::{StepInput, StepOutput, wire::Wire};
//! use routelab_router::{Router, serve};
//!
//! struct Silent;
//!
//! impl Router for Silent {
//!     fn step(&mut self, _: &StepInput) -> StepOutput {
//!         StepOutput::default()
//!     }
//! }
//!
//! serve(Wire::Binary, |_hello| Ok(Box::new(Silent)))?;
//! # Ok::<(), std::io::Error>(())
//! ```

#[doc(hidden)]
pub mod bgp;
#[doc(hidden)]
pub mod distance_vector;
#[doc(hidden)]
pub mod flooding;
#[doc(hidden)]
pub mod link_state;
#[doc(hidden)]
pub mod mpls;
mod neighbours;
#[doc(hidden)]
pub mod ospf;
#[doc(hidden)]
pub mod path_finding;
mod router;
mod serve;
mod shown_tables;
mod spf;
mod vectors;

pub use router::{Router, Started};
pub use serve::serve;
