//! Seeded random scenarios. The same request gives the same scenario on every machine.
//!
//! A lab with TOML scenarios implements [`GeneratorProfile`], and gets [`Generator`] from a blanket
//! implementation. A lab with its own file format implements [`Generator`] directly.

mod assemble;
mod case;
mod events;
mod generator;
mod growth;
mod network;
mod plan;
mod profile;
mod shape;
mod shrink;
mod text;
mod toml_generator;
mod variation;

pub use case::{Case, End, Event, EventAction, Link, Router};
pub use generator::{
    ATTEMPTS, CaseSource, FairnessTest, Generator, MAX_EVENTS, MAX_ROUTERS, Request, Shrinkable,
    find_kind,
};
pub use growth::Growth;
pub use plan::Plan;
pub use profile::{DefaultProfile, Feature, GeneratorProfile};
pub use shape::Shape;
