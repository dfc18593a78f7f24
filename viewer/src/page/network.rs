//! Packs the routers and links, with their positions on the map.

use routelab_protocol::{Prefix, RouterId};
use routelab_scenario::{End, LinkSpec, Scenario};
use routelab_text::excerpt;
use serde::Serialize;

use super::layout::{self, Graph, Point};

const LABEL_COLUMNS: usize = 14;
/// The width of one character of the labels' monospaced font, in pixels.
const COLUMN_WIDTH: f64 = 8.0;
const HUB_WIDTH: f64 = 20.0;

#[derive(Serialize)]
pub(super) struct Drawing<'a> {
    routers: Vec<Router<'a>>,
    links: Vec<Link<'a>>,
}

#[derive(Serialize)]
struct Router<'a> {
    id: RouterId,
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    alias: Option<&'a str>,
    label: String,
    width: f64,
    at: Point,
    prefixes: &'a [Prefix],
}

#[derive(Serialize)]
struct Link<'a> {
    name: Option<String>,
    ends: &'a [End],
    /// Where the ends of a shared segment meet.
    hub: Option<Point>,
}

pub(super) fn draw(scenario: &Scenario) -> Drawing<'_> {
    let labels: Vec<_> =
        scenario.routers.iter().map(|router| excerpt(&router.name, LABEL_COLUMNS)).collect();
    let mut graph =
        Graph { widths: labels.iter().map(|label| width_of(label)).collect(), edges: Vec::new() };
    let hubs: Vec<_> =
        scenario.links.iter().map(|link| add_link(&mut graph, scenario, link)).collect();
    graph.edges.sort_unstable();
    graph.edges.dedup();
    let given = scenario.routers.iter().map(|router| router.position.map(|[x, up]| [x, -up]));
    let places = layout::place(&graph, &given.collect::<Vec<_>>());
    let routers = scenario.routers.iter().zip(labels).enumerate().map(|(at, (router, label))| {
        let (name, width) = (excerpt(&router.name, 200), graph.widths[at]);
        let (alias, prefixes) = (router.alias.as_deref(), &router.prefixes);
        Router { id: router.id, name, alias, label, width, at: places[at], prefixes }
    });
    let links = scenario.links.iter().zip(hubs);
    let links = links.map(|(link, hub)| Link {
        name: link.name.as_deref().map(|name| excerpt(name, 200)),
        ends: &link.ends,
        hub: hub.map(|at| places[at]),
    });
    Drawing { routers: routers.collect(), links: links.collect() }
}

fn width_of(label: &str) -> f64 {
    let columns: f64 = label.chars().map(|c| if c < '\u{1100}' { 1.0 } else { 2.0 }).sum();
    (columns * COLUMN_WIDTH + 14.0).max(30.0)
}

/// Adds a link to the graph. A shared segment becomes an extra node, whose index is returned.
fn add_link(graph: &mut Graph, scenario: &Scenario, link: &LinkSpec) -> Option<usize> {
    let index_of =
        |end: &End| scenario.routers.binary_search_by_key(&end.router, |router| router.id).ok();
    let members: Vec<_> = link.ends.iter().filter_map(index_of).collect();
    if let [a, b] = members[..]
        && !link.shared
    {
        graph.edges.push((a.min(b), a.max(b)));
        return None;
    }
    let hub = graph.widths.len();
    graph.widths.push(HUB_WIDTH);
    graph.edges.extend(members.into_iter().map(|member| (member, hub)));
    Some(hub)
}
