//! Imports GML (Graph Modelling Language). A file is a sequence of keys and values. A value may be
//! a nested sequence in square brackets, which is called a list.

use super::graph::{Attributes, Edge, Graph};
use crate::input::{InputError, Source};
use crate::model::Scenario;

const MAX_DEPTH: usize = 100;
/// How many lines, such as `Creator "..."`, may come before the graph.
const MAX_PREAMBLE: usize = 20;

/// Whether `graph [` appears near the top of the file.
pub fn matches(source: &Source) -> bool {
    let lines: Vec<_> = source.content_lines().take(MAX_PREAMBLE).map(|(_, line)| line).collect();
    lines.iter().enumerate().any(|(index, line)| {
        let Some((word, rest)) = line.split_at_checked("graph".len()) else { return false };
        let next = Some(rest.trim_start()).filter(|rest| !rest.is_empty());
        word.eq_ignore_ascii_case("graph")
            && next.or(lines.get(index + 1).copied()).is_some_and(|text| text.starts_with('['))
    })
}

/// Reads a GML file. `cost` names the edge attribute that holds the link cost.
pub fn parse<'a>(source: &'a Source, cost: Option<&'a str>) -> Result<Scenario, InputError> {
    let mut tokens = Tokens { source, rest: &source.text };
    let mut graph = Graph::new(source, cost);
    // The keys of the lists that are still open, and the attributes of the current node or edge.
    let mut open_lists = Vec::<&str>::new();
    let mut attributes = Attributes::default();
    let (mut graph_count, mut directed) = (0, false);
    let equals = |key: &str, word| key.eq_ignore_ascii_case(word);
    while let Some(key) = tokens.next()? {
        if key == "]" {
            let source_text = open_lists
                .pop()
                .ok_or_else(|| source.error_in(key, "this `]` has no matching `[`"))?;
            if matches!(open_lists[..], [outer] if equals(outer, "graph")) {
                add_node_or_edge(
                    &mut graph,
                    source_text,
                    std::mem::take(&mut attributes),
                    directed,
                )
                .map_err(|message| source.error_in(source_text, message))?;
            }
            continue;
        }
        let error_here = |message: String| source.error_in(key, message);
        match (tokens.value_of(key)?, &open_lists[..]) {
            ("[", _) if open_lists.len() == MAX_DEPTH => {
                return Err(error_here(format!("this is nested more than {MAX_DEPTH} deep")));
            }
            ("[", _) => {
                graph_count += usize::from(open_lists.is_empty() && equals(key, "graph"));
                if graph_count > 1 {
                    return Err(error_here(
                        "this is a second graph; a file may hold only one".into(),
                    ));
                }
                open_lists.push(key);
            }
            ("1", [_]) if equals(key, "directed") => {
                directed = true;
                graph.make_directed();
            }
            (value, [outer, _, inner @ ..]) if equals(outer, "graph") => {
                set(&mut attributes, inner, key, value.trim_matches('"')).map_err(error_here)?;
            }
            _ => {}
        }
    }
    match open_lists.last() {
        Some(key) => Err(source.error_in(key, "the file ends before this list's `]`")),
        None => graph.finish(),
    }
}

/// Stores an attribute of a node or an edge. `inside` holds the keys of the enclosing lists within
/// that node or edge.
fn set(attributes: &mut Attributes, inside: &[&str], key: &str, value: &str) -> Result<(), String> {
    let reserved_key =
        ["id", "source", "target"].into_iter().find(|name| name.eq_ignore_ascii_case(key));
    match (inside, reserved_key) {
        ([], Some(reserved_key)) if attributes.has(reserved_key) => {
            Err(format!("`{reserved_key}` is given twice"))
        }
        // NetworkX writes a pair of coordinates by repeating the key.
        ([], _) if key == "pos" => {
            attributes.set(if attributes.has("pos.0") { "pos.1" } else { "pos.0" }, value)
        }
        ([], _) => attributes.set(reserved_key.unwrap_or(key), value),
        ([outer], _) => attributes.set_nested(outer, key, value.to_owned()),
        _ => Ok(()),
    }
}

/// Adds a list that has just been closed to the graph, if its key `source_text` is `node` or
/// `edge`.
fn add_node_or_edge<'a>(
    graph: &mut Graph<'a>,
    source_text: &'a str,
    mut attributes: Attributes,
    directed: bool,
) -> Result<(), String> {
    if source_text.eq_ignore_ascii_case("node") {
        graph.add_node(attributes.need("id")?, &attributes)?;
    } else if source_text.eq_ignore_ascii_case("edge") {
        let ends = [attributes.need("source")?, attributes.need("target")?];
        graph.add_edge(Edge { source_text, ends, directed }, &attributes)?;
    }
    Ok(())
}

/// Splits the text into brackets, words and strings. A string keeps its quotes.
struct Tokens<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    fn next(&mut self) -> Result<Option<&'a str>, InputError> {
        let mut rest = self.rest.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, below)| below).trim_start();
        }
        let length = match rest.chars().next() {
            None => return Ok(None),
            Some('[' | ']') => 1,
            Some('"') => {
                let unclosed = || self.source.error_in(rest, "this string has no closing quote");
                rest[1..].find('"').ok_or_else(unclosed)? + 2
            }
            Some(_) => {
                rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(rest.len())
            }
        };
        let (token, rest) = rest.split_at(length);
        self.rest = rest;
        Ok(Some(token))
    }

    fn value_of(&mut self, key: &str) -> Result<&'a str, InputError> {
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.source.error_in(key, "expected a key here"));
        }
        let value = self.next()?.filter(|value| *value != "]");
        value.ok_or_else(|| self.source.error_in(key, "this key has no value"))
    }
}
