//! The node-link JSON of NetworkX.

use serde_json::value::RawValue;

use super::graph::{Attributes, Edge, Graph};
use super::json::{self, Object};
use crate::input::{InputError, Source};
use crate::model::Scenario;

pub fn parse(source: &Source, top: &Object, cost: Option<&str>) -> Result<Scenario, InputError> {
    let list = |key| top.get(key).map(|it| json::list(source, it, &format!("`{key}`")));
    let edges = match (list("edges").transpose()?, list("links").transpose()?) {
        (Some(edges), None) | (None, Some(edges)) => edges,
        _ => return Err(source.error("a node-link graph has either `edges` or `links`")),
    };
    let directed = top.get("directed").is_some_and(|it| it.get() == "true");
    let mut graph = Graph::new(source, cost);
    for node in list("nodes").transpose()?.unwrap_or_default() {
        let wrong = |why| source.error_in(node.get(), why);
        let mut attributes = attributes(source, node, "a node")?;
        graph.add_node(attributes.need("id").map_err(wrong)?, &attributes).map_err(wrong)?;
    }
    for edge in edges {
        let place = edge.get();
        let wrong = |why| source.error_in(place, why);
        let mut attributes = attributes(source, edge, "an edge")?;
        let [from, to] = ["source", "target"].map(|end| attributes.need(end).map_err(wrong));
        graph.add_edge(Edge { place, ends: [from?, to?], directed }, &attributes).map_err(wrong)?;
    }
    graph.finish()
}

fn attributes(source: &Source, item: &RawValue, what: &str) -> Result<Attributes, InputError> {
    let mut attributes = Attributes::default();
    for (name, value) in json::object(source, item, what)? {
        let wrong = |why| source.error_in(value.get(), why);
        let parts: Vec<_> = match value.get().as_bytes().first() {
            Some(b'{') => json::object(source, value, &name)?.into_iter().collect(),
            Some(b'[') if name == "pos" => ["0", "1"]
                .map(str::to_owned)
                .into_iter()
                .zip(json::list(source, value, &name)?)
                .collect(),
            Some(b'n') => continue,
            _ => {
                attributes.set(name, json::text(value)).map_err(wrong)?;
                continue;
            }
        };
        for (part, value) in parts {
            attributes.set_part(&name, &part, json::text(value)).map_err(wrong)?;
        }
    }
    Ok(attributes)
}
