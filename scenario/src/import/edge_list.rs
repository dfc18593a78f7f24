//! Imports an edge list, in which each line is `a b cost`. Commas or semicolons may separate the
//! fields, as in a CSV file.

use super::fields::rounded_cost;
use super::graph::{Edge, Graph};
use crate::input::{InputError, Source};
use crate::model::Scenario;

const SYNTAX_HELP: &str = "each line of an edge list is `a b cost`, or `a b` for a cost of 1";
const HEADINGS: [[&str; 2]; 4] =
    [["source", "target"], ["from", "to"], ["src", "dst"], ["node1", "node2"]];

/// Whether the first line, after any row of headings, describes a link.
pub fn matches(source: &Source) -> bool {
    let mut rows = rows(source).map(|(_, fields)| fields);
    rows.next().is_some_and(|fields| match fields[..] {
        // Two words could be any text, so require numbers or a second row.
        [a, b] => {
            (is_number(a) && is_number(b))
                || rows.next().is_some_and(|second_row| second_row.len() >= 2 && !b.contains(' '))
        }
        [_, _, cost] => is_number(cost) || cost.starts_with('{'),
        [_, _, attributes, _] => attributes.starts_with('{'),
        _ => false,
    })
}

/// Reads an edge list.
pub fn parse(source: &Source) -> Result<Scenario, InputError> {
    let mut graph = Graph::new(source, None);
    let mut field_count = None;
    for (source_text, fields) in rows(source) {
        let error_here = |message: String| source.error_in(source_text, message);
        let (a, b, cost) = match fields[..] {
            [a, b] | [a, b, "{}"] => (a, b, 1),
            [_, _, cost, ..] if cost.starts_with('{') => {
                return Err(source
                    .error_in(cost, "a list holds a cost here, not a table of attributes")
                    .help("in NetworkX, save it with write_weighted_edgelist"));
            }
            [a, b, cost] => (
                a,
                b,
                rounded_cost(cost, "a cost").map_err(|message| source.error_in(cost, message))?,
            ),
            _ => return Err(error_here("this line is not a link".to_owned()).help(SYNTAX_HELP)),
        };
        if *field_count.get_or_insert(fields.len()) != fields.len() {
            return Err(error_here("either every link has a cost, or none has".to_owned())
                .help(SYNTAX_HELP));
        }
        [a, b]
            .into_iter()
            .try_for_each(|name| graph.router_names.add_if_new(name))
            .map_err(error_here)?;
        let edge = Edge { source_text, ends: [a, b].map(str::to_owned), directed: false };
        graph.add_edge_with_cost(edge, Some(cost)).map_err(error_here)?;
    }
    graph.finish()
}

/// The lines that should describe links, each with up to four of its fields.
fn rows(source: &Source) -> impl Iterator<Item = (&str, Vec<&str>)> {
    let first = source.content_lines().next().map_or("", |(_, line)| line);
    let separator =
        [';', ','].into_iter().find(|&separator| first.split(separator).nth(1).is_some());
    // In `a b 1,5` the comma is a decimal comma, and not a separator.
    let separator = separator.filter(|&separator| {
        first.split(separator).next().is_some_and(|field| field.split_whitespace().nth(2).is_none())
    });
    let rows = source.content_lines().map(move |(_, line)| (line, fields(line, separator)));
    let mut rows = rows.filter(|(_, fields)| !fields.is_empty()).peekable();
    rows.next_if(|(_, fields)| is_heading(fields));
    rows
}

fn fields(line: &str, separator: Option<char>) -> Vec<&str> {
    let mut fields: Vec<_> = match separator {
        Some(separator) => line.split(separator).take(4).collect(),
        None => line.split_whitespace().take(4).collect(),
    };
    fields.iter_mut().for_each(|field| *field = field.trim().trim_matches('"'));
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

fn is_heading(fields: &[&str]) -> bool {
    let equals = |field: &str, word: &str| field.eq_ignore_ascii_case(word);
    match *fields {
        [a, b] => HEADINGS.iter().any(|[from, to]| equals(a, from) && equals(b, to)),
        [a, b, cost] => {
            ["cost", "weight"].iter().any(|heading| equals(cost, heading))
                || (is_heading(&[a, b]) && !is_number(cost))
        }
        _ => false,
    }
}

fn is_number(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
}
