//! A router uses only links that it has been given, so an untold repair can be impossible to pass.

use std::collections::HashSet;

use routelab_central::Network;
use routelab_protocol::{LinkId, RouterId};
use routelab_scenario::{Action, Change, Notification, Scenario};

/// For labs whose routers are told their neighbours, and do not look for others.
pub(super) fn warn_of_hidden_repair(scenario: &mut Scenario) {
    if let Some((router, link)) = hidden_repair(scenario) {
        scenario.warnings.push(format!(
            "link {} is repaired with `told = false`, but router {} last learnt that it is down \
             and cannot find it again: tell of the repair, or correct routers may fail",
            scenario.link_name(link),
            scenario.router_name(router)
        ));
    }
}

/// The first end that comes to work while its router knows it as down. Events that wait for the
/// routers to settle are taken to follow those with a time.
fn hidden_repair(scenario: &Scenario) -> Option<(RouterId, LinkId)> {
    scenario
        .events()
        .find(|event| matches!(event.action, Action::Change(_, Notification::Nobody)))?;
    let (mut network, mut known_down) = (Network::new(scenario), HashSet::new());
    for event in scenario.events() {
        let Action::Change(changes, news) = &event.action else { continue };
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
                let is_told = *news != Notification::Nobody || started.contains(&router);
                let end = (router, link);
                match (is_told, network.interface_cost(router, link).is_some()) {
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
