//! A [`Scenario`] describes a network and what happens to it during a run. This crate defines the
//! type, and reads it from every kind of file that routelab accepts.
//!
//! ```text
//! bytes ─► input::Source ─► the TOML reader, an import, or a lab's own format ─► Scenario
//! ```
//!
//! A reader takes the keys that all labs share. The other keys stay in [`input::Keys`], where the
//! scenario's lab reads them. [`Scenario::complete`] then rejects any key that was not read. Every
//! error is an [`input::InputError`], which points at a line of the file.
//!
//! ```
//! use routelab_scenario::{Scenario, input::Source};
//!
//! let source = Source::new("two.toml", "links = ['A B 5']");
//! let scenario = Scenario::parse(&source, Default::default())?;
//! assert_eq!(scenario.link_name(0), "A-B");
//! # Ok::<(), routelab_scenario::input::InputError>(())
//! ```
//!
//! The items of this crate are public only for routelab's own crates, and may change in any
//! release.

// The items stay visible to Clippy, which does not check hidden items for missing docs.
#![cfg_attr(not(clippy), doc(hidden))]

mod builder;
mod capabilities;
mod change;
mod file;
mod file_format;
mod import;
pub mod input;
mod limits;
mod load;
mod model;
mod specs;
mod subject_names;
mod timeline;
mod units;

pub use builder::Builder;
pub use capabilities::{Capabilities, DataHeaderReader, PacketFormat};
pub use change::Change;

pub use file_format::{LabFormat, Recognition};
pub use limits::{MAX_COST, MAX_EVENTS, MAX_LINKS, MAX_ROUTERS, MAX_SEGMENT, MAX_STEP};

pub use load::Hints;
pub use model::Scenario;
pub use specs::{Cs438Message, End, Ending, LinkSpec, Medium, RouterSpec};
pub use timeline::{
    Action, Bound, Claim, DeferredEvent, Expectation, MessageFault, MessageFaultRule, Notification,
    TimedEvent,
};
pub use units::{Rate, Time, Words};
