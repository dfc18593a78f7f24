//! Imports GraphML. XML entities that the file itself defines are never expanded.

use std::collections::HashMap;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::graph::{Attributes, Edge, Graph};
use crate::builder::MAX_NAME_BYTES;
use crate::input::{InputError, Source};
use crate::model::Scenario;

const MAX_DEPTH: usize = 100;
/// A longer `<default>` is not a number. It is ignored, to avoid copying it to every edge.
const MAX_DEFAULT_BYTES: usize = 40;

/// An element whose end tag has not been read yet.
struct OpenElement<'a> {
    tag: String,
    source_text: &'a str,
    /// The element's XML attributes.
    xml_attributes: HashMap<String, String>,
    /// The graph attributes that the element's children have set.
    data: Attributes,
    text: String,
}

/// The state of the import.
struct Document<'a> {
    graph: Graph<'a>,
    open_elements: Vec<OpenElement<'a>>,
    /// The name of each `<key>`, by its id.
    attribute_names: HashMap<String, String>,
    cost: Option<&'a str>,
    /// The name and the `<default>` value of the cost attribute.
    default_cost: Option<(String, String)>,
    has_graph: bool,
}

/// Reads a GraphML file. `cost` names the edge attribute that holds the link cost.
pub fn parse<'a>(source: &'a Source, cost: Option<&'a str>) -> Result<Scenario, InputError> {
    let mut reader = Reader::from_str(&source.text);
    reader.config_mut().expand_empty_elements = true;

    let graph = Graph::new(source, cost);
    let mut document = Document {
        graph,
        open_elements: Vec::new(),
        attribute_names: HashMap::new(),
        cost,
        default_cost: None,
        has_graph: false,
    };
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at = reader.error_position() as usize;
            source.error_at(at..at + 1, error.to_string())
        })?;
        let source_text =
            source.text.get(start..reader.buffer_position() as usize).unwrap_or_default();
        let error_here = |message| source.error_in(source_text, message);
        match event {
            Event::Start(tag) => document.start_element(&tag, source_text).map_err(error_here)?,
            Event::End(_) => {
                let Some(element) = document.open_elements.pop() else { continue };
                let source_text = element.source_text;
                document
                    .end_element(element)
                    .map_err(|message| source.error_in(source_text, message))?;
            }
            Event::Text(_) => document.add_text(source_text),
            Event::CData(text) => document.add_text(&String::from_utf8_lossy(&text)),
            Event::GeneralRef(_) => {
                document.add_text(&unescape(source_text).unwrap_or(source_text.into()))
            }
            Event::Eof => break,
            _ => {}
        }
    }
    match document.open_elements.last() {
        Some(OpenElement { tag, source_text, .. }) => {
            Err(source.error_in(source_text, format!("the file ends before this <{tag}> does")))
        }
        None => document.graph.finish(),
    }
}

impl<'a> Document<'a> {
    fn start_element(&mut self, start: &BytesStart, source_text: &'a str) -> Result<(), String> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let tag = text(start.local_name().as_ref());
        match (tag.as_str(), self.open_elements.len()) {
            ("graphml", 0) => {}
            (_, 0) => return Err(format!("this is XML but not GraphML: it begins with <{tag}>")),
            (_, MAX_DEPTH) => return Err(format!("this is nested more than {MAX_DEPTH} deep")),
            ("hyperedge", _) => return Err("hyperedges cannot be imported".to_owned()),
            ("graph", 1) if std::mem::replace(&mut self.has_graph, true) => {
                return Err("this is a second graph; a file may hold only one".to_owned());
            }
            _ => {}
        }
        let mut xml_attributes = HashMap::new();
        // quick-xml's check for duplicate attributes takes quadratic time, so duplicates are
        // detected below.
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let (name, value) = (text(attribute.key.as_ref()), text(&attribute.value));
            let value = unescape(&value).map_err(|_| {
                format!("`{name}` holds an entity that XML does not predefine; replace the entity with its text")
            })?;
            if xml_attributes.insert(name.clone(), value.into_owned()).is_some() {
                return Err(format!("`{name}` is given twice"));
            }
        }
        self.open_elements.push(OpenElement {
            tag,
            source_text,
            xml_attributes,
            data: Attributes::default(),
            text: String::new(),
        });
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        if let Some(element) = self.open_elements.last_mut() {
            element.text.push_str(text);
        }
    }

    fn end_element(&mut self, element: OpenElement<'a>) -> Result<(), String> {
        let OpenElement { tag, source_text, mut xml_attributes, mut data, text } = element;
        let stated_direction = xml_attributes.remove("directed");
        let name = xml_attributes.remove("attr.name").filter(|name| name.len() <= MAX_NAME_BYTES);
        let is_for_edges =
            xml_attributes.get("for").is_none_or(|scope| scope == "edge" || scope == "all");
        let mut need =
            |key| xml_attributes.remove(key).ok_or_else(|| format!("this <{tag}> has no `{key}`"));
        match (tag.as_str(), self.open_elements.last_mut()) {
            ("default", Some(key)) if text.trim().len() <= MAX_DEFAULT_BYTES => {
                key.data.set("default", text.trim())?;
            }
            ("key", Some(parent)) if parent.tag == "graphml" => {
                let id = need("id")?;
                let Some(name) = name else { return Ok(()) };
                if is_for_edges && self.cost.is_some_and(|cost| cost.eq_ignore_ascii_case(&name)) {
                    self.default_cost = data.need("default").ok().map(|cost| (name.clone(), cost));
                }
                self.attribute_names.insert(id, name);
            }
            ("data", Some(owner)) if owner.tag == "node" || owner.tag == "edge" => {
                let key = need("key")?;
                owner.data.set(self.attribute_names.get(&key).unwrap_or(&key), text.trim())?;
            }
            // The yEd editor stores a node's position in this element.
            ("Geometry", _) => {
                if let Some(node) =
                    self.open_elements.iter_mut().rfind(|element| element.tag == "node")
                {
                    for axis in ["x", "y"] {
                        node.data.set_nested("graphics", axis, need(axis).unwrap_or_default())?;
                    }
                }
            }
            ("node", Some(parent)) if parent.tag == "graph" => {
                self.graph.add_node(need("id")?, &data)?;
            }
            ("edge", Some(parent)) if parent.tag == "graph" => {
                let directed_by_default = parent
                    .xml_attributes
                    .get("edgedefault")
                    .is_some_and(|default| default == "directed");
                let directed = stated_direction
                    .map_or(directed_by_default, |value| value == "true" || value == "1");
                if let Some((name, cost)) = self.default_cost.as_ref()
                    && !data.has(name)
                {
                    data.set(name, cost)?;
                }
                let ends = [need("source")?, need("target")?];
                self.graph.add_edge(Edge { source_text, ends, directed }, &data)?;
            }
            _ => {}
        }
        Ok(())
    }
}
