//! The labs. Each has one folder here, and implements [`Lab`](routelab_judge::lab::Lab) in that
//! folder's `mod.rs`. [`LABS`] lists them.
//!
//! The folders have the same parts where they have the same jobs:
//!
//! | Part | Job |
//! |---|---|
//! | `keys` | Reads the lab's keys in a scenario file, and writes each router's `config` |
//! | `oracle` | Judges a run from the true network. It shares no algorithm with the reference routers. |
//! | `oracle/explain` | Finds the cause of a wrong answer |
//! | `generate` | Adds the lab's part to random scenarios |
//!
//! ```
//! use routelab_central::{Launch, Options};
//! use routelab_judge::{standard::Standard, verdict::Verdict};
//! use routelab_scenario::input::Source;
//!
//! let lab = routelab_labs::LABS.named("shortest-path")?;
//! let scenario = lab.read(&Source::new("line.toml", "links = ['A B', 'B C']"))?;
//! let options = Options::new(Launch::InProcess(lab.default_router().factory()));
//! let judgement = Standard::of_lab(&scenario, lab)?.judge(&scenario, &options, &mut [])?;
//! assert_eq!(judgement.verdict(), Verdict::Passed);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod bgp;
pub mod link_state;
mod machine;
pub mod mpls;
pub mod ospf;
pub mod shortest_path;
mod silent_failures;
mod timing;

use routelab_judge::registry::Registry;

/// Every lab. The first is the default of `gen` and `hunt`.
pub static LABS: Registry = Registry(&[
    &link_state::LinkState,
    &shortest_path::ShortestPath,
    &ospf::Ospf,
    &bgp::Bgp,
    &mpls::Mpls,
]);
