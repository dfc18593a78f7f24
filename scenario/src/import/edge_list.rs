//! A plain list of `a b cost`, also as a spreadsheet saves it.

use super::fields::rounded_cost;
use super::graph::{Edge, Graph};
use crate::input::{InputError, Source};
use crate::model::Scenario;

const FORM: &str = "each line of an edge list is `a b cost`, or `a b` for a cost of 1";
const HEADINGS: [[&str; 2]; 4] =
    [["source", "target"], ["from", "to"], ["src", "dst"], ["node1", "node2"]];

/// Whether the first line, or the one below a row of headings, is a link.
pub fn is_one(source: &Source) -> bool {
    let mut rows = rows(source).map(|(_, fields)| fields);
    rows.next().is_some_and(|fields| match fields[..] {
        // Two words alone could be anything.
        [a, b] => {
            (is_number(a) && is_number(b))
                || rows.next().is_some_and(|it| it.len() >= 2 && !b.contains(' '))
        }
        [_, _, cost] => is_number(cost) || cost.starts_with('{'),
        [_, _, attributes, _] => attributes.starts_with('{'),
        _ => false,
    })
}

pub fn parse(source: &Source) -> Result<Scenario, InputError> {
    let mut graph = Graph::new(source, None);
    let mut width = None;
    for (place, fields) in rows(source) {
        let wrong = |why: String| source.error_in(place, why);
        let (a, b, cost) = match fields[..] {
            [a, b] | [a, b, "{}"] => (a, b, 1),
            [_, _, cost, ..] if cost.starts_with('{') => {
                return Err(source
                    .error_in(cost, "a list holds a cost here, not a table of attributes")
                    .help("in NetworkX, save it with write_weighted_edgelist"));
            }
            [a, b, cost] => {
                (a, b, rounded_cost(cost, "a cost").map_err(|why| source.error_in(cost, why))?)
            }
            _ => return Err(wrong("this is no link".to_owned()).help(FORM)),
        };
        if *width.get_or_insert(fields.len()) != fields.len() {
            return Err(wrong("either every link has a cost, or none has".to_owned()).help(FORM));
        }
        [a, b].into_iter().try_for_each(|name| graph.roster.mention(name)).map_err(wrong)?;
        let edge = Edge { place, ends: [a, b].map(str::to_owned), directed: false };
        graph.add_edge_at(edge, Some(cost)).map_err(wrong)?;
    }
    graph.finish()
}

/// The lines that should be links, each with its first fields.
fn rows(source: &Source) -> impl Iterator<Item = (&str, Vec<&str>)> {
    let first = source.content_lines().next().map_or("", |(_, line)| line);
    let separator = [';', ','].into_iter().find(|&it| first.split(it).nth(1).is_some());
    // In `a b 1,5` the comma parts no fields.
    let separator = separator.filter(|&it| {
        first.split(it).next().is_some_and(|field| field.split_whitespace().nth(2).is_none())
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
    let is = |field: &str, word: &str| field.eq_ignore_ascii_case(word);
    match *fields {
        [a, b] => HEADINGS.iter().any(|[from, to]| is(a, from) && is(b, to)),
        [a, b, cost] => {
            ["cost", "weight"].iter().any(|it| is(cost, it))
                || (is_heading(&[a, b]) && !is_number(cost))
        }
        _ => false,
    }
}

fn is_number(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
}
