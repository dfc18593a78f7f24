//! Collects the nodes and edges that a graph format provides, and converts them to a scenario.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use routelab_protocol::{Cost, LinkId, RouterId};
use routelab_text::did_you_mean;

use super::fields::rounded_cost;
use super::router_names::RouterNames;
use super::warnings::Warnings;
use crate::builder::MAX_NAME_BYTES;
use crate::input::{InputError, Source};
use crate::limits::MAX_LINKS;
use crate::model::Scenario;
use crate::specs::{End, LinkSpec};

/// The maximum number of attributes of one node or edge.
const MAX_ATTRIBUTES: usize = 1000;
/// The pairs of attributes that may hold a node's x and y, with the sign that makes y grow upward.
const COORDINATES: [(&str, &str, f64); 6] = [
    ("longitude", "latitude", 1.0),
    ("lon", "lat", 1.0),
    ("lng", "lat", 1.0),
    ("pos.0", "pos.1", 1.0),
    ("x", "y", 1.0),
    ("graphics.x", "graphics.y", -1.0),
];

/// The attributes of a node or an edge. A nested attribute has a dotted name, such as `graphics.x`.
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

    /// Sets the nested attribute `outer.name`. The attribute is ignored if `outer` is very long.
    pub fn set_nested(&mut self, outer: &str, name: &str, value: String) -> Result<(), String> {
        match outer.len() {
            ..=MAX_NAME_BYTES => self.set(format!("{outer}.{name}"), value),
            _ => Ok(()),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Takes a required attribute.
    pub fn need(&mut self, name: &str) -> Result<String, String> {
        self.0.remove(name).ok_or_else(|| format!("`{name}` is missing here"))
    }

    /// Looks up an attribute. An exact match is preferred to a case-insensitive match.
    fn get(&self, name: &str) -> Option<&str> {
        let ignoring_case = || self.0.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        self.0.get_key_value(name).or_else(ignoring_case).map(|(_, value)| value.as_str())
    }

    fn position(&self) -> Option<[f64; 2]> {
        let number =
            |name| self.get(name)?.trim().parse().ok().filter(|number: &f64| number.abs() < 1e15);
        COORDINATES.iter().find_map(|&(x, y, sign)| Some([number(x)?, sign * number(y)?]))
    }
}

/// An edge as the file describes it.
pub(super) struct Edge<'a> {
    /// The slice of the source that errors about this edge point at.
    pub source_text: &'a str,
    pub ends: [String; 2],
    pub directed: bool,
}

/// The nodes and edges read so far. Positions and costs are the only attributes that are kept.
pub(super) struct Graph<'a> {
    source: &'a Source,
    cost_attribute: Option<&'a str>,
    pub router_names: RouterNames,
    positions: Vec<(String, [f64; 2])>,
    /// Each edge with its cost, or with `None` if the edge lacks the cost attribute.
    edges: Vec<(Edge<'a>, Option<Cost>)>,
    /// The names of numeric edge attributes. They are suggested if `--cost` matches no attribute.
    numeric_attributes: BTreeSet<String>,
}

impl<'a> Graph<'a> {
    pub fn new(source: &'a Source, cost_attribute: Option<&'a str>) -> Self {
        Self {
            source,
            cost_attribute,
            router_names: RouterNames::default(),
            positions: Vec::new(),
            edges: Vec::new(),
            numeric_attributes: BTreeSet::new(),
        }
    }

    pub fn add_node(&mut self, id: String, attributes: &Attributes) -> Result<(), String> {
        self.router_names.add_unique(&id)?;
        self.positions.extend(attributes.position().map(|position| (id, position)));
        Ok(())
    }

    /// Adds an edge. Its cost is the attribute that `--cost` names, or 1 without that option.
    pub fn add_edge(&mut self, edge: Edge<'a>, attributes: &Attributes) -> Result<(), String> {
        let Some(name) = self.cost_attribute else { return self.add_edge_with_cost(edge, Some(1)) };
        let cost = attributes.get(name).map(|text| rounded_cost(text, &format!("`{name}`")));
        if cost.is_none() && self.numeric_attributes.len() < MAX_ATTRIBUTES {
            let numbers =
                attributes.0.iter().filter(|(_, value)| value.trim().parse::<f64>().is_ok());
            self.numeric_attributes.extend(numbers.map(|(name, _)| name.clone()));
        }
        self.add_edge_with_cost(edge, cost.transpose()?)
    }

    pub fn add_edge_with_cost(&mut self, edge: Edge<'a>, cost: Option<Cost>) -> Result<(), String> {
        // Two directed edges in opposite directions may later be merged into one link.
        let max_edges = if edge.directed { 2 * MAX_LINKS } else { MAX_LINKS };
        if self.edges.len() >= max_edges {
            return Err(format!("this is past the limit of {MAX_LINKS} links"));
        }
        self.edges.push((edge, cost));
        Ok(())
    }

    /// Marks all edges so far as directed, for a file that declares this after some of its edges.
    pub fn make_directed(&mut self) {
        self.edges.iter_mut().for_each(|(edge, _)| edge.directed = true);
    }

    /// Builds the scenario. Two directed edges in opposite directions become one link, with a cost
    /// for each direction.
    pub fn finish(self) -> Result<Scenario, InputError> {
        self.check_cost_attribute()?;
        let Self { source, cost_attribute, router_names, positions, edges, .. } = self;
        let mut builder = router_names.into_builder(source)?;
        for (id, position) in positions {
            builder.router(&id).map_err(|message| source.error(message))?.position = Some(position);
        }
        let mut warnings = Warnings::default();
        let mut unpaired_edges = BTreeMap::<(RouterId, RouterId), VecDeque<(LinkId, &str)>>::new();
        for (Edge { source_text, ends: [a, b], directed }, cost) in edges {
            let error_here = |message| source.error_in(source_text, message);
            let (a, b) = (builder.id(&a).map_err(error_here)?, builder.id(&b).map_err(error_here)?);
            if a == b {
                warnings.add(source_text, "a link from a node to itself is left out");
                continue;
            }
            let missing_cost =
                || format!("this edge has no `{}`", cost_attribute.unwrap_or_default());
            let cost = cost.ok_or_else(|| error_here(missing_cost()))?;
            if directed
                && let Some((link, _)) =
                    unpaired_edges.get_mut(&(b, a)).and_then(VecDeque::pop_front)
            {
                builder.scenario.links[link as usize].ends[1].cost = cost;
                continue;
            }
            let link = builder.add_link(link_between(a, b, cost)).map_err(error_here)?;
            if directed {
                unpaired_edges.entry((a, b)).or_default().push_back((link, source_text));
            }
        }
        for (_, source_text) in unpaired_edges.into_values().flatten().collect::<BTreeSet<_>>() {
            warnings.add(source_text, "an edge with none in the other direction is used both ways");
        }
        Ok(Scenario { warnings: warnings.into_messages(source), ..builder.finish() })
    }

    fn check_cost_attribute(&self) -> Result<(), InputError> {
        let is_unknown =
            !self.edges.is_empty() && self.edges.iter().all(|(_, cost)| cost.is_none());
        let Some(name) = self.cost_attribute.filter(|_| is_unknown) else { return Ok(()) };
        let known: Vec<_> = self.numeric_attributes.iter().map(String::as_str).collect();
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

/// A point-to-point link with a delay of one step.
pub(super) fn link_between(a: RouterId, b: RouterId, cost: Cost) -> LinkSpec {
    LinkSpec { ends: vec![End::new(a, cost, 1), End::new(b, cost, 1)], ..LinkSpec::default() }
}
