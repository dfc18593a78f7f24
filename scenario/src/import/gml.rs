//! GML: keys and values, of which a value may be a list of more in square brackets.

use super::graph::{Attributes, Edge, Graph};
use crate::input::{InputError, Source};
use crate::model::Scenario;

const MAX_DEPTH: usize = 100;
/// How many lines, such as `Creator "..."`, may come before the graph.
const MAX_PREAMBLE: usize = 20;

/// Whether `graph [` stands near the top.
pub fn is_one(source: &Source) -> bool {
    let lines: Vec<_> = source.content_lines().take(MAX_PREAMBLE).map(|(_, line)| line).collect();
    lines.iter().enumerate().any(|(at, line)| {
        let Some((word, rest)) = line.split_at_checked("graph".len()) else { return false };
        let next = Some(rest.trim_start()).filter(|rest| !rest.is_empty());
        word.eq_ignore_ascii_case("graph")
            && next.or(lines.get(at + 1).copied()).is_some_and(|it| it.starts_with('['))
    })
}

pub fn parse<'a>(source: &'a Source, cost: Option<&'a str>) -> Result<Scenario, InputError> {
    let mut tokens = Tokens { source, rest: &source.text };
    let mut graph = Graph::new(source, cost);
    // The keys of the lists that are open, and the attributes of the node or edge among them.
    let mut open = Vec::<&str>::new();
    let mut attributes = Attributes::default();
    let (mut graphs, mut directed) = (0, false);
    let is = |key: &str, word| key.eq_ignore_ascii_case(word);
    while let Some(key) = tokens.next()? {
        if key == "]" {
            let place = open.pop().ok_or_else(|| source.error_in(key, "this closes nothing"))?;
            if matches!(open[..], [outer] if is(outer, "graph")) {
                add(&mut graph, place, std::mem::take(&mut attributes), directed)
                    .map_err(|why| source.error_in(place, why))?;
            }
            continue;
        }
        let wrong = |why: String| source.error_in(key, why);
        match (tokens.value_of(key)?, &open[..]) {
            ("[", _) if open.len() == MAX_DEPTH => {
                return Err(wrong(format!("this is nested more than {MAX_DEPTH} deep")));
            }
            ("[", _) => {
                graphs += usize::from(open.is_empty() && is(key, "graph"));
                if graphs > 1 {
                    return Err(wrong("this is a second graph; a file may hold only one".into()));
                }
                open.push(key);
            }
            ("1", [_]) if is(key, "directed") => {
                directed = true;
                graph.make_directed();
            }
            (value, [outer, _, inner @ ..]) if is(outer, "graph") => {
                set(&mut attributes, inner, key, value.trim_matches('"')).map_err(wrong)?;
            }
            _ => {}
        }
    }
    match open.last() {
        Some(key) => Err(source.error_in(key, "the file ends before this list's `]`")),
        None => graph.finish(),
    }
}

fn set(attributes: &mut Attributes, inside: &[&str], key: &str, value: &str) -> Result<(), String> {
    let own = ["id", "source", "target"].into_iter().find(|it| it.eq_ignore_ascii_case(key));
    match (inside, own) {
        ([], Some(own)) if attributes.has(own) => Err(format!("`{own}` is given twice")),
        // NetworkX writes a pair as one key twice.
        ([], _) if key == "pos" => {
            attributes.set(if attributes.has("pos.0") { "pos.1" } else { "pos.0" }, value)
        }
        ([], _) => attributes.set(own.unwrap_or(key), value),
        ([outer], _) => attributes.set_part(outer, key, value.to_owned()),
        _ => Ok(()),
    }
}

/// Adds the list at the key `place`, if it is a node or an edge.
fn add<'a>(
    graph: &mut Graph<'a>,
    place: &'a str,
    mut attributes: Attributes,
    directed: bool,
) -> Result<(), String> {
    if place.eq_ignore_ascii_case("node") {
        graph.add_node(attributes.need("id")?, &attributes)?;
    } else if place.eq_ignore_ascii_case("edge") {
        let ends = [attributes.need("source")?, attributes.need("target")?];
        graph.add_edge(Edge { place, ends, directed }, &attributes)?;
    }
    Ok(())
}

/// Brackets, words, and strings with their quotes.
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
            return Err(self.source.error_in(key, "a key should stand here"));
        }
        let value = self.next()?.filter(|value| *value != "]");
        value.ok_or_else(|| self.source.error_in(key, "this key has no value"))
    }
}
