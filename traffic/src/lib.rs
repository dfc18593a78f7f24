//! The data plane of routelab: a discrete-event simulation of packets. Packets are forwarded
//! according to the routing tables that the routers report. Time is counted in whole nanoseconds.
//!
//! ```text
//! workload ─► forward ─► queue ─► port ─► (the next router's) forward ─► … ─► workload
//!                 └────────┴────────┴─► meters ─► one Report per period, and one for the run
//! ```
//!
//! The main types are:
//!
//! - [`Plan`]: the traffic settings of a scenario. It lists each [`Flow`] of packets, and the queue
//!   [`Discipline`] of each interface.
//! - [`Plane`]: the running simulation.
//! - [`Report`]: the results of one measurement period, or of the whole run. It holds the value of
//!   each [`Measure`], such as delay, for each [`Subject`], such as a flow or a link.
//!
//! The caller advances the simulated time. Between two advances, the caller passes on any changes
//! to routers, links and routes:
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
//! The items of this crate are public only for routelab's own crates. They may change in any
//! release.

// The items are hidden from rustdoc only. Clippy does not check the docs of hidden items.
#![cfg_attr(not(clippy), doc(hidden))]

mod cost;
mod distribution;
mod event_queue;
mod labels;
mod limits;
mod measures;
mod packet;
mod plan;
mod plane;
mod port;
mod queue;
mod random;
mod time;
mod transmitter;
mod workload;

pub use cost::{CostRule, Costs};
pub use distribution::Law;
pub use labels::{LabelFault, Labels};
pub use limits::{CLASSES, MAX_PACKETS_HELD};
pub use measures::measure::{Measure, Unit};
pub use measures::report::{Distribution, Ledger, Report, Row};
pub use measures::subject::Subject;
pub use plan::{Flow, Node, Plan, Steady, Transport, Wire, Workload};
pub use plane::Plane;
pub use plane::fib::choice;
pub use queue::discipline::{Discipline, Scheduler, Threshold};
pub use time::Nanos;
