//! The step engine of routelab. It starts the routers of a scenario, calls them in lock step, carries
//! their messages one hop a step, and reports each step to observers. It knows no routing protocol.
//!
//! ```text
//! Scenario ─► run ─► one StepRecord a step ─► each Observer (a log, a trace, an oracle)
//!             │ ▲
//!             ▼ │
//!            routers: processes, or state machines in this process (Launch)
//! ```
//!
//! A [`StepRecord`] holds everything that happened in one step. A [`State`] is the true [`Network`]
//! and all routing tables after a step, and the [`Outcome`] is the last state with the run's totals.
//! [`trace`] stores the records in a file, and [`replay`] feeds one router its recorded input again.
//!
//! ```
//! use std::sync::Arc;
//! use routelab_central::{Launch, Options};
//! use routelab_scenario::{Hints, Scenario, input::Source};
//!
//! let source = Source::new("two.toml", "links = ['A B']");
//! let mut scenario = Scenario::parse(&source, Hints::default())?;
//! scenario.complete()?;
//! let silent = Launch::InProcess(Arc::new(|_| Ok(Box::new(|_| Default::default()))));
//! let outcome = routelab_central::run(&scenario, &Options::new(silent), &mut [])?;
//! assert_eq!((outcome.steps(), outcome.messages), (1, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod describe;
mod engine;
mod failure;
mod limits;
mod network;
mod observer;
mod options;
mod outcome;
pub mod packet_paths;
mod record;
pub mod replay;
mod routers;
mod state;
#[cfg(test)]
mod test_scenarios;
pub mod trace;

pub use engine::run;
pub use failure::Failure;
pub use limits::Limits;
pub use network::Network;
pub use observer::Observer;
pub use options::{Factory, Launch, Machine, Options};
pub use outcome::Outcome;
pub use record::{Message, StepRecord, Turn, Violation, ViolationKind};
pub use state::{LabelEnd, LabelHop, LabelWalk, State, Walk, WalkEnd, record_route_changes};
