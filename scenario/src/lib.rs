//! A [`Scenario`] describes a network and what happens to it during a run. This crate defines the
//! type, and reads it from every kind of file that routelab accepts.
//!
//! ```text
//! bytes ─► input::Source ─► the TOML reader, an import, or a lab's own format ─► Scenario
//! ```
//!
//! A reader takes the keys that all labs share. It leaves the others in [`input::Keys`], where the
//! scenario's lab finds them. [`Scenario::complete`] then rejects any key that nobody took. Every
//! error is an [`input::InputError`], which points at a line of the file.
//!
//! ```
//! use routelab_scenario::{Hints, Scenario, input::Source};
//!
//! let source = Source::new("two.toml", "links = ['A B 5']");
//! let scenario = Scenario::parse(&source, Hints::default())?;
//! assert_eq!(scenario.name_of_link(0), "A-B");
//! # Ok::<(), routelab_scenario::input::InputError>(())
//! ```
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

mod builder;
mod capabilities;
mod change;
mod file;
mod import;
pub mod input;
mod kind;
mod limits;
mod measures;
mod model;
mod parts;
mod reading;
mod timeline;
mod units;

pub use builder::Builder;
pub use capabilities::{Capabilities, DataHeaderReader, PacketFormat};
pub use change::Change;
pub use import::Cs438Message;
pub use kind::{LabFormat, Recognition};
pub use limits::{MAX_COST, MAX_EVENTS, MAX_LINKS, MAX_ROUTERS, MAX_SEGMENT, MAX_STEP};
pub use measures::Bound;
pub use model::Scenario;
pub use parts::{End, Ending, LinkSpec, Medium, RouterSpec};
pub use reading::Hints;
pub use timeline::{
    Action, Claim, DeferredEvent, Expectation, MessageFault, MessageFaultRule, Notification,
    TimedEvent,
};
pub use units::{Rate, Time, Words};
