//! A topology as every graph format gives it, and the scenario that it comes to.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use routelab_protocol::{Cost, LinkId, RouterId};
use routelab_text::did_you_mean;

use super::fields::rounded_cost;
use super::oddities::Oddities;
use super::roster::Roster;
use crate::builder::MAX_NAME_BYTES;
use crate::input::{InputError, Source};
use crate::limits::MAX_LINKS;
use crate::model::Scenario;
use crate::parts::{End, LinkSpec};

/// The most attributes of one node or edge.
const MAX_ATTRIBUTES: usize = 1000;
/// The attributes that may hold a node's place, and the sign that makes its y point upward.
const COORDINATES: [(&str, &str, f64); 6] = [
    ("longitude", "latitude", 1.0),
    ("lon", "lat", 1.0),
    ("lng", "lat", 1.0),
    ("pos.0", "pos.1", 1.0),
    ("x", "y", 1.0),
    ("graphics.x", "graphics.y", -1.0),
];

/// The attributes of a node or an edge. Nested ones are named as `graphics.x`.
#[derive(Default)]
pub(super) struct Attributes(BTreeMap<String, String>);

impl Attributes {
    pub fn set(&mut self, name: impl Into<String>, value: impl Into<String>) -> Result<(), String> {
        self.0.insert(name.into(), value.into());
        match self.0.len() {
            ..=MAX_ATTRIBUTES => Ok(()),
            _ => Err(format!("this is past the limit of {MAX_ATTRIBUTES} attributes")),
        }
    }

    /// Sets an attribute inside another. One with a very long name is left out.
    pub fn set_part(&mut self, outer: &str, name: &str, value: String) -> Result<(), String> {
        match outer.len() {
            ..=MAX_NAME_BYTES => self.set(format!("{outer}.{name}"), value),
            _ => Ok(()),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Takes an attribute that must be there.
    pub fn need(&mut self, name: &str) -> Result<String, String> {
        self.0.remove(name).ok_or_else(|| format!("`{name}` is missing here"))
    }

    /// An exact name comes before one in other letter case.
    fn get(&self, name: &str) -> Option<&str> {
        let alike = || self.0.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        self.0.get_key_value(name).or_else(alike).map(|(_, value)| value.as_str())
    }

    fn position(&self) -> Option<[f64; 2]> {
        let number = |name| self.get(name)?.trim().parse().ok().filter(|it: &f64| it.abs() < 1e15);
        COORDINATES.iter().find_map(|&(x, y, sign)| Some([number(x)?, sign * number(y)?]))
    }
}

/// A link as the file states it.
pub(super) struct Edge<'a> {
    /// A slice of the source.
    pub place: &'a str,
    pub ends: [String; 2],
    pub directed: bool,
}

/// The nodes and edges so far. Of their attributes it keeps only places and costs.
pub(super) struct Graph<'a> {
    source: &'a Source,
    cost_attribute: Option<&'a str>,
    pub roster: Roster,
    positions: Vec<(String, [f64; 2])>,
    /// With no cost if the edge lacks the attribute.
    edges: Vec<(Edge<'a>, Option<Cost>)>,
    /// The attributes of edges that hold numbers, for a `--cost` that names none of them.
    numeric: BTreeSet<String>,
}

impl<'a> Graph<'a> {
    pub fn new(source: &'a Source, cost_attribute: Option<&'a str>) -> Self {
        let (roster, positions, edges, numeric) = Default::default();
        Self { source, cost_attribute, roster, positions, edges, numeric }
    }

    pub fn add_node(&mut self, id: String, attributes: &Attributes) -> Result<(), String> {
        self.roster.declare(&id)?;
        self.positions.extend(attributes.position().map(|position| (id, position)));
        Ok(())
    }

    /// Adds an edge whose cost, if one is asked for, is among its attributes.
    pub fn add_edge(&mut self, edge: Edge<'a>, attributes: &Attributes) -> Result<(), String> {
        let Some(name) = self.cost_attribute else { return self.add_edge_at(edge, Some(1)) };
        let cost = attributes.get(name).map(|text| rounded_cost(text, &format!("`{name}`")));
        if cost.is_none() && self.numeric.len() < MAX_ATTRIBUTES {
            let numbers = attributes.0.iter().filter(|(_, it)| it.trim().parse::<f64>().is_ok());
            self.numeric.extend(numbers.map(|(name, _)| name.clone()));
        }
        self.add_edge_at(edge, cost.transpose()?)
    }

    pub fn add_edge_at(&mut self, edge: Edge<'a>, cost: Option<Cost>) -> Result<(), String> {
        // Two arcs may yet make one link.
        if self.edges.len() >= MAX_LINKS * (1 + usize::from(edge.directed)) {
            return Err(format!("this is past the limit of {MAX_LINKS} links"));
        }
        self.edges.push((edge, cost));
        Ok(())
    }

    /// For a file that says so only after some of its edges.
    pub fn make_directed(&mut self) {
        self.edges.iter_mut().for_each(|(edge, _)| edge.directed = true);
    }

    pub fn finish(self) -> Result<Scenario, InputError> {
        self.check_cost_attribute()?;
        let Self { source, cost_attribute, roster, positions, edges, .. } = self;
        let mut builder = roster.into_builder(source)?;
        for (id, position) in positions {
            builder.router(&id).map_err(|why| source.error(why))?.position = Some(position);
        }
        let mut oddities = Oddities::default();
        let mut one_way = BTreeMap::<(RouterId, RouterId), VecDeque<(LinkId, &str)>>::new();
        for (Edge { place, ends: [a, b], directed }, cost) in edges {
            let wrong = |why| source.error_in(place, why);
            let (a, b) = (builder.id(&a).map_err(wrong)?, builder.id(&b).map_err(wrong)?);
            if a == b {
                oddities.note(place, "a link from a node to itself is left out");
                continue;
            }
            let lacking = || format!("this edge has no `{}`", cost_attribute.unwrap_or_default());
            let cost = cost.ok_or_else(|| wrong(lacking()))?;
            if directed
                && let Some((link, _)) = one_way.get_mut(&(b, a)).and_then(VecDeque::pop_front)
            {
                builder.scenario.links[link as usize].ends[1].cost = cost;
                continue;
            }
            let link = builder.add_link(link_between(a, b, cost)).map_err(wrong)?;
            if directed {
                one_way.entry((a, b)).or_default().push_back((link, place));
            }
        }
        for (_, place) in one_way.into_values().flatten().collect::<BTreeSet<_>>() {
            oddities.note(place, "an edge with none in the other direction is used both ways");
        }
        Ok(Scenario { warnings: oddities.warnings(source), ..builder.finish() })
    }

    fn check_cost_attribute(&self) -> Result<(), InputError> {
        let is_unknown = !self.edges.is_empty() && self.edges.iter().all(|(_, it)| it.is_none());
        let Some(name) = self.cost_attribute.filter(|_| is_unknown) else { return Ok(()) };
        let known: Vec<_> = self.numeric.iter().map(String::as_str).collect();
        let hint = did_you_mean(name, known.iter().copied()).map(|hint| hint + " ");
        let help = match known[..] {
            [] => "its edges hold no numbers; without --cost every link costs 1".to_owned(),
            _ => format!(
                "{}its edges hold numbers in {}",
                hint.unwrap_or_default(),
                known.join(", ")
            ),
        };
        Err(self.source.error(format!("no edge has the attribute `{name}`")).help(help))
    }
}

/// A link that takes one step.
pub(super) fn link_between(a: RouterId, b: RouterId, cost: Cost) -> LinkSpec {
    LinkSpec { ends: vec![End::new(a, cost, 1), End::new(b, cost, 1)], ..LinkSpec::default() }
}
