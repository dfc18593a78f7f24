//! Warns about a silent repair that no correct router can detect.
//!
//! A change is silent (`told = false`) if the routers get no event for it. A router only uses the
//! links that its events report as up. If an event reported a link as down, and the link is then
//! repaired silently, the router never uses the link again.

use std::collections::HashSet;

use routelab_central::Network;
use routelab_protocol::{LinkId, RouterId};
use routelab_scenario::{Action, Change, Notification, Scenario};

/// Adds a warning if the scenario has such a repair. Call this in labs whose routers learn their
/// neighbours from events and do not discover them.
pub(super) fn warn_of_hidden_repair(scenario: &mut Scenario) {
    if let Some((router, link)) = hidden_repair(scenario) {
        scenario.warnings.push(format!(
            "link {} is repaired with `told = false`, but router {} last learnt that it is down \
             and cannot detect the repair: remove `told = false`, or correct routers may fail",
            scenario.link_name(link),
            scenario.router_name(router)
        ));
    }
}

/// The first end of a link that starts to work while its router believes that it is down. Events
/// that wait for convergence are assumed to come after all events that have a fixed time.
fn hidden_repair(scenario: &Scenario) -> Option<(RouterId, LinkId)> {
    let is_silent = |action: &Action| matches!(action, Action::Change(_, Notification::Nobody));
    if !scenario.events().any(|event| is_silent(&event.action)) {
        return None;
    }
    let (mut network, mut known_down) = (Network::new(scenario), HashSet::new());
    for event in scenario.events() {
        let Action::Change(changes, notification) = &event.action else { continue };
        let (mut started, mut touched) = (HashSet::new(), Vec::new());
        for &change in changes {
            network.apply(change);
            match change {
                Change::Router { router, up } => {
                    started.extend(up.then_some(router));
                    touched.extend_from_slice(network.links_of(router));
                }
                Change::Link { link, .. } | Change::End { link, .. } => touched.push(link),
                Change::Cost { .. } | Change::Delay { .. } => {}
            }
        }
        for link in touched {
            for router in network.members(link) {
                let gets_event = *notification != Notification::Nobody || started.contains(&router);
                let end = (router, link);
                match (gets_event, network.interface_cost(router, link).is_some()) {
                    (true, true) => _ = known_down.remove(&end),
                    (true, false) => _ = known_down.insert(end),
                    (false, true) if known_down.contains(&end) => return Some(end),
                    (false, _) => {}
                }
            }
        }
    }
    None
}
