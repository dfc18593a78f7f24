//! Formats routes, paths, label entries and traffic measures for logs, explanations and viewers.

use std::borrow::Cow;

use routelab_protocol::label_switching::{Entry, Failure, Op, PathState, Status};
use routelab_protocol::{Route, RouterId};
use routelab_scenario::Scenario;
use routelab_text::printable;
use routelab_traffic::{Measure, Report, Subject, Unit};

use crate::state::{Walk, WalkEnd};

/// The routers' names, with `between` between them.
pub fn names(scenario: &Scenario, routers: &[RouterId], between: &str) -> String {
    routers.iter().map(|&id| scenario.router_name(id)).collect::<Vec<_>>().join(between)
}

/// `cost 5 via B`, or `no route`.
pub fn route(scenario: &Scenario, route: Option<&Route>) -> String {
    match route.map(|route| (route.cost, route.hops().collect::<Vec<_>>())) {
        None => "no route".to_owned(),
        Some((cost, hops)) if hops.is_empty() => format!("cost {cost} with no next hop"),
        Some((cost, hops)) => format!("cost {cost} via {}", names(scenario, &hops, ",")),
    }
}

/// The path of a packet and its result, such as `A → B → C, at cost 7`.
pub fn walk(scenario: &Scenario, walk: &Walk) -> String {
    let path = names(scenario, &walk.routers, " → ");
    match walk.end {
        WalkEnd::Arrived => format!("{path}, at cost {}", walk.cost),
        WalkEnd::NoRoute => format!("{path}, which has no route"),
        WalkEnd::DeadHop(hop) => {
            format!("{path}, which has no working link to {}", scenario.router_name(hop))
        }
        WalkEnd::Loop => format!("{path}, a loop"),
    }
}

/// Such as `swap 20 via C`. The link is named only if it has a name of its own.
pub fn label_entry(scenario: &Scenario, entry: &Entry) -> String {
    let op = match entry.op {
        Op::Push => "push",
        Op::Swap => "swap",
        Op::Pop => "pop",
    };
    let mut words = vec![op.to_owned()];
    words.extend(entry.labels.iter().map(u32::to_string));
    words.extend(entry.next_hop.map(|hop| format!("via {}", name(scenario, hop))));
    let link = entry.link.and_then(|link| scenario.links.get(link as usize)?.name.as_deref());
    words.extend(link.map(|link| format!("on {}", word(link))));
    words.join(" ")
}

/// Such as `up on A B C`, or `down at B toward C: not enough bandwidth`.
pub fn path_state(scenario: &Scenario, path: &PathState) -> String {
    match (path.state, path.failure) {
        (Status::Signalling, _) => "signalling".to_owned(),
        (Status::Up, _) if path.route.is_empty() => "up".to_owned(),
        (Status::Up, _) => {
            let names: Vec<_> = path.route.iter().map(|&router| name(scenario, router)).collect();
            format!("up on {}", names.join(" "))
        }
        (Status::Down, None) => "down".to_owned(),
        (Status::Down, Some(Failure { at, toward, why })) => {
            let toward = toward.map(|peer| format!(" toward {}", name(scenario, peer)));
            format!("down at {}{}: {why}", name(scenario, at), toward.unwrap_or_default())
        }
    }
}

fn name(scenario: &Scenario, router: RouterId) -> String {
    word(&scenario.router_name(router)).into_owned()
}

/// Formats a name as one word. A name with spaces, quotes or control characters becomes a JSON
/// string.
pub fn word(name: &str) -> Cow<'_, str> {
    let is_odd = |c: char| c.is_whitespace() || c == '"';
    if !name.is_empty() && !name.contains(is_odd) && printable(name) == name {
        return name.into();
    }
    let mut quoted = String::from('"');
    for c in name.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' | '\t' => quoted.extend(c.escape_default()),
            _ if printable(&c.to_string()).starts_with(c) => quoted.push(c),
            _ => quoted += &format!("\\u{:04x}", u32::from(c)),
        }
    }
    (quoted + "\"").into()
}

/// A measure's value with its unit, to four digits.
pub fn quantity(measure: Measure, value: f64) -> String {
    let scaled = |units: &[(f64, &str)]| {
        let fits = units.iter().find(|(size, _)| value >= *size || value == 0.0);
        let (size, unit) = fits.or(units.last()).copied().unwrap_or((1.0, ""));
        format!("{}{unit}", format!("{:.3e}", value / size).parse().unwrap_or(value))
    };
    match measure.unit() {
        Unit::Count => value.to_string(),
        Unit::Mean => scaled(&[(1.0, "")]),
        Unit::Share => scaled(&[(0.01, "%")]),
        Unit::Seconds => scaled(&[(1.0, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns")]),
        Unit::Rate if value == 0.0 => "0bps".to_owned(),
        Unit::Rate => scaled(&[(1e9, "Gbps"), (1e6, "Mbps"), (1e3, "kbps"), (1.0, "bps")]),
    }
}

/// `12 lost_down, 3 lost_queue`; empty if the subject lost nothing.
pub fn causes_of_loss(run: &Report, subject: Subject) -> String {
    let causes = Measure::ALL.iter().filter(|measure| measure.name().starts_with("lost_"));
    let counts = causes.filter_map(|&cause| {
        run.value(subject, cause)
            .filter(|lost| *lost > 0.0)
            .map(|lost| format!("{lost} {}", cause.name()))
    });
    counts.collect::<Vec<_>>().join(", ")
}
