//! Imports the node-link JSON format of the Python library NetworkX.

use serde_json::value::RawValue;

use super::graph::{Attributes, Edge, Graph};
use super::json::{self, RawObject};
use crate::input::{InputError, Source};
use crate::model::Scenario;

/// Reads the graph in the file's top-level object. `cost` names the edge attribute that holds the
/// link cost.
pub fn parse(source: &Source, top: &RawObject, cost: Option<&str>) -> Result<Scenario, InputError> {
    let list = |key| top.get(key).map(|value| json::list(source, value, &format!("`{key}`")));
    let edges = match (list("edges").transpose()?, list("links").transpose()?) {
        (Some(edges), None) | (None, Some(edges)) => edges,
        _ => return Err(source.error("a node-link graph has either `edges` or `links`")),
    };
    let directed = top.get("directed").is_some_and(|value| value.get() == "true");
    let mut graph = Graph::new(source, cost);
    for node in list("nodes").transpose()?.unwrap_or_default() {
        let error_here = |message| source.error_in(node.get(), message);
        let mut attributes = attributes(source, node, "a node")?;
        graph
            .add_node(attributes.need("id").map_err(error_here)?, &attributes)
            .map_err(error_here)?;
    }
    for edge in edges {
        let source_text = edge.get();
        let error_here = |message| source.error_in(source_text, message);
        let mut attributes = attributes(source, edge, "an edge")?;
        let [from, to] = ["source", "target"].map(|end| attributes.need(end).map_err(error_here));
        graph
            .add_edge(Edge { source_text, ends: [from?, to?], directed }, &attributes)
            .map_err(error_here)?;
    }
    graph.finish()
}

/// Reads the attributes of a node or an edge, and skips those that are `null`.
fn attributes(source: &Source, item: &RawValue, what: &str) -> Result<Attributes, InputError> {
    let mut attributes = Attributes::default();
    for (name, value) in json::object(source, item, what)? {
        let error_here = |message| source.error_in(value.get(), message);
        let parts: Vec<_> = match value.get().as_bytes().first() {
            Some(b'{') => json::object(source, value, &name)?.into_iter().collect(),
            Some(b'[') if name == "pos" => ["0", "1"]
                .map(str::to_owned)
                .into_iter()
                .zip(json::list(source, value, &name)?)
                .collect(),
            Some(b'n') => continue,
            _ => {
                attributes.set(name, json::text(value)).map_err(error_here)?;
                continue;
            }
        };
        for (part, value) in parts {
            attributes.set_nested(&name, &part, json::text(value)).map_err(error_here)?;
        }
    }
    Ok(attributes)
}
