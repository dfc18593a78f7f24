//! Imports files that were written for other tools: topologies, and the scenarios of other
//! universities' courses.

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
mod link_tracker;
pub(super) mod node_link;
mod router_names;
#[cfg(test)]
mod tests;
mod warnings;

pub(super) use json::RawObject;
