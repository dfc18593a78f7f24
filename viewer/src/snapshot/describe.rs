//! Formats network changes, links, routes and times for the terminal viewers.

use routelab_protocol::{Event, LinkId, Route, RouterId, Step};
use routelab_scenario::{Change, Scenario};

use super::RouterStatus;

/// Describes an event that a router received.
pub(crate) fn event(scenario: &Scenario, event: &Event) -> String {
    event.describe(|id| scenario.router_name(id))
}

/// Describes a change to the true network, and lists the routers that it affects.
pub(crate) fn change(scenario: &Scenario, change: &Change) -> (String, Vec<RouterId>) {
    match *change {
        Change::Router { router, up } => {
            let verb = if up { "starts" } else { "goes down" };
            (format!("router {} {verb}", scenario.router_name(router)), vec![router])
        }
        Change::Link { link: id, up } => {
            let verb = if up { "comes up" } else { "goes down" };
            (format!("{} {verb}", link(scenario, id)), members(scenario, id))
        }
        Change::End { link: id, router, up } => {
            let verb = if up { "is plugged into" } else { "is pulled out of" };
            (
                format!("{} {verb} {}", scenario.router_name(router), link(scenario, id)),
                members(scenario, id),
            )
        }
        Change::Delay { link: id, router, delay } => {
            let (link, end) = (link(scenario, id), scenario.router_name(router));
            (format!("{link} now has a delay of {delay} from {end}"), vec![router])
        }
        Change::Cost { link: id, router, cost } => {
            let (link, end) = (link(scenario, id), scenario.router_name(router));
            (format!("{link} now costs {cost} from {end}"), vec![router])
        }
    }
}

pub(crate) fn status(status: RouterStatus) -> &'static str {
    match status {
        RouterStatus::NotStarted => "not started",
        RouterStatus::Starts => "starts",
        RouterStatus::Restarts => "restarts",
        RouterStatus::Running => "running",
        RouterStatus::Down => "down",
        RouterStatus::Failed => "failed",
        RouterStatus::Unreported => "unreported",
    }
}

/// `link 2 (A - B)`, or `segment 2 (A, B, C)`.
pub(crate) fn link(scenario: &Scenario, link: LinkId) -> String {
    let names: Vec<_> =
        members(scenario, link).iter().map(|&id| scenario.router_name(id)).collect();
    match names.len() {
        ..=2 => format!("link {link} ({})", names.join(" - ")),
        3..=6 => format!("segment {link} ({})", names.join(", ")),
        many => format!("segment {link} ({many} routers)"),
    }
}

pub(crate) fn members(scenario: &Scenario, link: LinkId) -> Vec<RouterId> {
    let ends = scenario.links.get(link as usize).into_iter().flat_map(|link| &link.ends);
    ends.map(|end| end.router).collect()
}

/// `5 via A,B`, `0 local` or `no route`.
pub(crate) fn route(scenario: &Scenario, route: Option<&Route>) -> String {
    let Some(route) = route else { return "no route".to_owned() };
    let hops: Vec<_> = route.hops().map(|hop| scenario.router_name(hop)).collect();
    match hops.is_empty() {
        true => format!("{} local", route.cost),
        false => format!("{} via {}", route.cost, hops.join(",")),
    }
}

/// `step 7 of 20`, and the time in a lab that has a clock.
pub(crate) fn step(scenario: &Scenario, step: Step, last: Step) -> String {
    if !scenario.capabilities.has_clock {
        return format!("step {step} of {last}");
    }
    let us = i128::from(step) * i128::from(scenario.step_us);
    let sign = if us < 0 { "-" } else { "" };
    let seconds = format!("{sign}{}.{:06}", us.abs() / 1_000_000, us.abs() % 1_000_000);
    format!("step {step} of {last}, at {} s", seconds.trim_end_matches('0').trim_end_matches('.'))
}
