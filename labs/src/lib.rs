//! The labs. Each has one folder here, and implements [`Lab`](routelab_judge::lab::Lab) in that
//! folder's `mod.rs`. [`LABS`] lists them.
//!
//! Each lab's folder has the same parts:
//!
//! | Part | Job |
//! |---|---|
//! | `keys` | Reads the lab's keys in a scenario file, and writes each router's `config` |
//! | `oracle` | Judges a run from the true network. It shares no algorithm with the reference routers. |
//! | `oracle/explain` | Finds the cause of a wrong answer |
//! | `generate` | Adds the lab's part to random scenarios |
//!
//! The link-state lab has no scenario keys. Its `event_file` module takes the place of `keys`.
//!
//! A lab never imports from another lab. Code that several labs need is in the private modules
//! beside them, such as `least_cost` and `timing`.
//!
//! This example runs a lab's reference router on a scenario, and judges the run:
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
//! This crate's items are public only for routelab's own crates, and may change in any release.

// The items are hidden from rustdoc but not from Clippy, which only checks the docs of visible
// items.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod bgp;
mod least_cost;
pub mod link_state;
mod machine;
pub mod mpls;
pub mod ospf;
pub mod shortest_path;
mod silent_failures;
mod timing;

use routelab_judge::registry::Registry;

/// The registry of all labs. The first lab is the default for the commands `gen` and `hunt`.
pub static LABS: Registry = Registry(&[
    &link_state::LinkState,
    &shortest_path::ShortestPath,
    &ospf::Ospf,
    &bgp::Bgp,
    &mpls::Mpls,
]);
