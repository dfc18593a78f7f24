//! GraphML. Entities that a file defines for itself are never expanded.

use std::collections::HashMap;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::graph::{Attributes, Edge, Graph};
use crate::builder::MAX_NAME_BYTES;
use crate::input::{InputError, Source};
use crate::model::Scenario;

const MAX_DEPTH: usize = 100;
/// A longer default is no number, and is not worth copying to every node and edge.
const MAX_DEFAULT_BYTES: usize = 40;

/// An element that has begun and not ended.
struct Open<'a> {
    tag: String,
    place: &'a str,
    /// Its XML attributes.
    own: HashMap<String, String>,
    /// What the elements inside it have said of it.
    data: Attributes,
    text: String,
}

struct Document<'a> {
    graph: Graph<'a>,
    open: Vec<Open<'a>>,
    /// The name of each `<key>`, by its id.
    names: HashMap<String, String>,
    cost: Option<&'a str>,
    /// The `<default>` of the attribute that is the cost.
    usual_cost: Option<(String, String)>,
    has_graph: bool,
}

pub fn parse<'a>(source: &'a Source, cost: Option<&'a str>) -> Result<Scenario, InputError> {
    let mut reader = Reader::from_str(&source.text);
    reader.config_mut().expand_empty_elements = true;
    let (open, names, usual_cost, has_graph) = Default::default();
    let graph = Graph::new(source, cost);
    let mut document = Document { graph, open, names, cost, usual_cost, has_graph };
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at = reader.error_position() as usize;
            source.error_at(at..at + 1, error.to_string())
        })?;
        let place = source.text.get(start..reader.buffer_position() as usize).unwrap_or_default();
        let wrong = |why| source.error_in(place, why);
        match event {
            Event::Start(tag) => document.begin(&tag, place).map_err(wrong)?,
            Event::End(_) => {
                let Some(element) = document.open.pop() else { continue };
                let place = element.place;
                document.end(element).map_err(|why| source.error_in(place, why))?;
            }
            Event::Text(_) => document.add_text(place),
            Event::CData(text) => document.add_text(&String::from_utf8_lossy(&text)),
            Event::GeneralRef(_) => document.add_text(&unescape(place).unwrap_or(place.into())),
            Event::Eof => break,
            _ => {}
        }
    }
    match document.open.last() {
        Some(Open { tag, place, .. }) => {
            Err(source.error_in(place, format!("the file ends before this <{tag}> does")))
        }
        None => document.graph.finish(),
    }
}

impl<'a> Document<'a> {
    fn begin(&mut self, start: &BytesStart, place: &'a str) -> Result<(), String> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let tag = text(start.local_name().as_ref());
        match (tag.as_str(), self.open.len()) {
            ("graphml", 0) => {}
            (_, 0) => return Err(format!("this is XML but not GraphML: it begins with <{tag}>")),
            (_, MAX_DEPTH) => return Err(format!("this is nested more than {MAX_DEPTH} deep")),
            ("hyperedge", _) => return Err("hyperedges cannot be imported".to_owned()),
            ("graph", 1) if std::mem::replace(&mut self.has_graph, true) => {
                return Err("this is a second graph; a file may hold only one".to_owned());
            }
            _ => {}
        }
        let mut own = HashMap::new();
        // The library's own check for repeats takes quadratic time.
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let (name, value) = (text(attribute.key.as_ref()), text(&attribute.value));
            let value = unescape(&value).map_err(|_| {
                format!("`{name}` holds an entity that is none of XML's own; write its text out")
            })?;
            if own.insert(name.clone(), value.into_owned()).is_some() {
                return Err(format!("`{name}` is given twice"));
            }
        }
        self.open.push(Open { tag, place, own, data: Attributes::default(), text: String::new() });
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        if let Some(element) = self.open.last_mut() {
            element.text.push_str(text);
        }
    }

    fn end(&mut self, element: Open<'a>) -> Result<(), String> {
        let Open { tag, place, mut own, mut data, text } = element;
        let stated_direction = own.remove("directed");
        let name = own.remove("attr.name").filter(|name| name.len() <= MAX_NAME_BYTES);
        let is_for_edges = own.get("for").is_none_or(|it| it == "edge" || it == "all");
        let mut need = |key| own.remove(key).ok_or_else(|| format!("this <{tag}> has no `{key}`"));
        match (tag.as_str(), self.open.last_mut()) {
            ("default", Some(key)) if text.trim().len() <= MAX_DEFAULT_BYTES => {
                key.data.set("default", text.trim())?;
            }
            ("key", Some(parent)) if parent.tag == "graphml" => {
                let id = need("id")?;
                let Some(name) = name else { return Ok(()) };
                if is_for_edges && self.cost.is_some_and(|cost| cost.eq_ignore_ascii_case(&name)) {
                    self.usual_cost = data.need("default").ok().map(|it| (name.clone(), it));
                }
                self.names.insert(id, name);
            }
            ("data", Some(owner)) if owner.tag == "node" || owner.tag == "edge" => {
                let key = need("key")?;
                owner.data.set(self.names.get(&key).unwrap_or(&key), text.trim())?;
            }
            // Where yEd keeps a node's place.
            ("Geometry", _) => {
                if let Some(node) = self.open.iter_mut().rfind(|it| it.tag == "node") {
                    for axis in ["x", "y"] {
                        node.data.set_part("graphics", axis, need(axis).unwrap_or_default())?;
                    }
                }
            }
            ("node", Some(parent)) if parent.tag == "graph" => {
                self.graph.add_node(need("id")?, &data)?;
            }
            ("edge", Some(parent)) if parent.tag == "graph" => {
                let usually = parent.own.get("edgedefault").is_some_and(|it| it == "directed");
                let directed = stated_direction.map_or(usually, |it| it == "true" || it == "1");
                if let Some((name, cost)) = self.usual_cost.as_ref().filter(|it| !data.has(&it.0)) {
                    data.set(name, cost)?;
                }
                let ends = [need("source")?, need("target")?];
                self.graph.add_edge(Edge { place, ends, directed }, &data)?;
            }
            _ => {}
        }
        Ok(())
    }
}
