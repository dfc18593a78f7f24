//! The summary that `run` prints.

use std::collections::BTreeSet;

use routelab_central::Outcome;
use routelab_central::packet_paths::{PacketPath, PacketPaths};
use routelab_protocol::{Dest, Route, RouterId};
use routelab_scenario::Scenario;
use routelab_text::{columns, count, excerpt};

/// With more routers or destinations than this, the tables do not fit in a terminal.
const SHOWN_TABLES: usize = 12;
const SHOWN_HOPS: usize = 20;
const SHOWN_VIOLATIONS: usize = 5;

/// Formats the run's totals, the final tables and each packet's path.
pub fn text(scenario: &Scenario, outcome: &Outcome, packets: &PacketPaths) -> String {
    let mut text = format!(
        "{}: {}, {}, {}\n\n{}",
        excerpt(&scenario.name, 200),
        count(scenario.routers.len(), "router"),
        count(outcome.steps(), "step"),
        count(outcome.messages, "message"),
        tables(scenario, outcome),
    );
    text.extend(outcome.traffic.iter().map(|run| super::traffic::text(scenario, run)));
    text += &super::paths::text(scenario, &outcome.state);
    if packets.total > 0 {
        text += "\nPackets\n";
        text += &columns(packets.paths.iter().map(|path| packet_row(scenario, path)));
    }
    if packets.total > packets.paths.len() {
        text += &format!(
            "  and {} more, whose hops --log lists\n",
            packets.total - packets.paths.len()
        );
    }
    text
}

fn tables(scenario: &Scenario, outcome: &Outcome) -> String {
    let state = &outcome.state;
    let routers: Vec<_> = state.network.running().collect();
    let routes = || routers.iter().flat_map(|&router| state.table(router));
    // Most tables have the same destinations, so skip a table that repeats the previous table's.
    let mut tables: Vec<_> = routers.iter().map(|&router| state.table(router)).collect();
    tables.dedup_by(|a, b| a.iter().map(|route| route.dest).eq(b.iter().map(|route| route.dest)));
    let dests: BTreeSet<_> = tables.into_iter().flatten().map(|route| route.dest).collect();
    if dests.is_empty() {
        return "No router has a route.\n".to_owned();
    }
    if routers.len().max(dests.len()) > SHOWN_TABLES {
        let (routes, dests) = (count(routes().count(), "route"), count(dests.len(), "destination"));
        return format!("The final tables hold {routes} to {dests}; --json lists them.\n");
    }
    let heading = dests.iter().map(|&dest| format!("to {}", scenario.dest_name(dest)));
    let row = |&router: &RouterId| {
        let cells = dests.iter().map(|&dest| match state.route(router, dest) {
            None if dest == Dest::Router(router) => "·".to_owned(),
            route => cell(scenario, route),
        });
        std::iter::once(scenario.router_name(router)).chain(cells).collect()
    };
    let heading: Vec<_> = std::iter::once("from".to_owned()).chain(heading).collect();
    "Final tables (cost via next hop)\n".to_owned()
        + &columns(std::iter::once(heading).chain(routers.iter().map(row)))
}

fn cell(scenario: &Scenario, route: Option<&Route>) -> String {
    let Some(route) = route else { return "none".to_owned() };
    let hops: Vec<_> = route.hops().map(|hop| scenario.router_name(hop)).collect();
    if hops.is_empty() {
        format!("{} local", route.cost)
    } else {
        format!("{} via {}", route.cost, hops.join(","))
    }
}

fn packet_row(scenario: &Scenario, path: &PacketPath) -> Vec<String> {
    let names: Vec<_> = path.routers.iter().map(|&router| scenario.router_name(router)).collect();
    let (source, last) =
        (names.first().cloned().unwrap_or_default(), names.last().cloned().unwrap_or_default());
    let ellipsis = if names.len() > SHOWN_HOPS { " → …" } else { "" };
    vec![
        format!("step {}", path.step),
        format!("{source} to {}", scenario.router_name(path.target)),
        names[..names.len().min(SHOWN_HOPS)].join(" → ") + ellipsis,
        if path.arrived() { "delivered".to_owned() } else { format!("dropped at {last}") },
    ]
}

/// Returns one warning for each of the first violations, and one that counts the remaining ones.
pub fn violation_warnings(scenario: &Scenario, outcome: &Outcome) -> Vec<String> {
    let shown = outcome.violations.iter().take(SHOWN_VIOLATIONS);
    let mut lines: Vec<_> = shown
        .map(|violation| {
            format!(
                "router {}, step {}: {}",
                excerpt(&scenario.router_name(violation.router), 80),
                violation.step,
                violation.kind
            )
        })
        .collect();
    if let rest @ 1.. = outcome.violation_count - lines.len() as u64 {
        lines.push(format!("and {}", count(rest, "more violation")));
    }
    lines
}
