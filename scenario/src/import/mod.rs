//! Files that were written for other tools: topologies, and the scenarios of other courses.

pub(super) mod caida;
pub(super) mod cs145;
pub(super) mod cs340;
pub(super) mod cs438;
pub(super) mod edge_list;
mod fields;
pub(super) mod gml;
mod graph;
pub(super) mod graphml;
mod json;
pub(super) mod node_link;
mod oddities;
mod roster;
#[cfg(test)]
mod tests;
mod wiring;

pub use cs438::Cs438Message;
pub(super) use json::Object;
