//! Routers for routelab: the trait, the loop that serves one over a pipe, and the reference routers.
//!
//! A router is a state machine with no I/O and no clock, so the same value runs behind a pipe,
//! inside the central process and in a unit test.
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
mod by_id;
mod database;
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
mod serve;
mod spf;
mod vectors;

use routelab_protocol::{StepInput, StepOutput};

pub use serve::serve;

/// One router's behaviour.
pub trait Router {
    /// Handles one step's mail and events, and says what to send and what the table now holds.
    fn step(&mut self, input: &StepInput) -> StepOutput;
}

/// A new router, or the reason why its settings are of no use.
pub type Started = Result<Box<dyn Router>, String>;
