//! The data plane of routelab: a discrete-event simulation of packets, in whole nanoseconds, that
//! forwards by the tables that routers report.
//!
//! ```text
//! workload ─► forward ─► queue ─► port ─► (the next router's) forward ─► … ─► workload
//!                 └────────┴────────┴─► meters ─► one Report a period, and one for the run
//! ```
//!
//! The caller brings the time, and says what has changed in between:
//!
//! ```
//! use routelab_protocol::{Dest, Route};
//! use routelab_traffic::{Flow, Law, Measure, Plan, Plane, Subject, Wire};
//!
//! let flow = Flow { gap: Law::Constant(1e6), ..Flow::new("f", 1, Dest::Router(2)) };
//! let plan = Plan { flows: vec![flow], ..Plan::lasting(1_000_000_000) };
//! let wire = Wire { ends: vec![1, 2], bandwidth: Some(10_000_000), loss: 0.0 };
//! let mut plane = Plane::new(&plan, &[1, 2], &[wire], 0);
//! for router in [1, 2] {
//!     plane.set_router(router, true);
//!     plane.set_end(0, router, true, 100_000);
//! }
//! plane.set_route(1, 0, Some(&Route::via(Dest::Router(2), 1, 2)), |_| Some(0));
//! let run = plane.advance(u64::MAX).pop().unwrap();
//! assert_eq!(run.value(Subject::Flow(0), Measure::Delivered), Some(1000.0));
//! assert_eq!(run.value(Subject::Flow(0), Measure::Delay), Some(0.0009));
//! ```
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

mod calendar;
mod cost;
mod labels;
mod law;
mod measures;
mod packet;
mod plan;
mod plane;
mod port;
mod queue;
mod transmitter;
mod workload;

pub use cost::{CostRule, Costs};
pub use labels::{LabelFault, Labels};
pub use law::Law;
pub use measures::{Distribution, Ledger, Measure, Report, Row, Subject, Unit};
pub use plan::{Flow, Node, Plan, Steady, Transport, Wire, Workload};
pub use plane::{Plane, choice};
pub use queue::{Discipline, Scheduler, Threshold};

/// A time since the traffic's start, or a length of time.
pub type Nanos = u64;

/// How many classes of traffic there are.
pub const CLASSES: u8 = 8;
/// The most packets that the network holds at once. More are lost at their source.
pub const MAX_PACKETS_HELD: u64 = 2_000_000;

const NEVER: Nanos = Nanos::MAX;
const SECOND: f64 = 1e9;
