//! Checks that each link behaves like a TCP connection: it has two ends, and never loses or
//! duplicates a message.

use std::collections::HashMap;

use routelab_protocol::{LinkId, Step};
use routelab_scenario::input::InputError;
use routelab_scenario::{Action, Change, MessageFault, Notification, Scenario};

use super::timers::Timers;

const TCP_HELP: &str =
    "BGP runs over TCP, which would hide this; use `corrupt`, or take the link down";

pub(super) fn prepare(scenario: &mut Scenario) -> Result<(), InputError> {
    for link in &scenario.links {
        if link.shared {
            let error = link.keys.error("the bgp lab has no segments");
            return Err(error.help("a peering joins two routers: give each pair a link"));
        } else if link.loss > 0.0 {
            return Err(link.keys.error_at("loss", "the bgp lab has no `loss`").help(TCP_HELP));
        }
    }
    let top = scenario.keys.without_keys();
    for event in scenario.events_mut() {
        match &mut event.action {
            // This stands for a peer that omits a KEEPALIVE. It loses no route.
            Action::Tamper(rule)
                if rule.fault == MessageFault::Dropped
                    && rule.kind.as_deref() == Some("KEEPALIVE") => {}
            Action::Tamper(rule) if rule.fault != MessageFault::Corrupted => {
                let keys = event.keys.as_deref().unwrap_or(&top);
                return Err(keys.error("the bgp lab has no `drop` or `double`").help(TCP_HELP));
            }
            // Real TCP would find a repaired link by retrying. Here a router may not send on a link
            // that was reported down, so repairs are always reported. A router that never saw the
            // failure still gets no event.
            Action::Change(changes, notification @ Notification::Nobody)
                if changes.iter().all(is_repair) =>
            {
                *notification = Notification::Ends;
            }
            _ => {}
        }
    }
    Ok(())
}

fn is_repair(change: &Change) -> bool {
    matches!(change, Change::Link { up: true, .. } | Change::End { up: true, .. })
}

/// Warns of a silent failure that is shorter than the hold time. The messages lost in such a
/// failure are never sent again.
pub(super) fn warn_of_unnoticed_failure(scenario: &mut Scenario, timers: &[Timers]) {
    let offers: HashMap<_, _> = scenario
        .routers
        .iter()
        .zip(timers)
        .map(|(router, timers)| (router.id, timers.hold_s))
        .collect();
    let hold = |link: LinkId| {
        let ends = scenario.links.get(link as usize).into_iter().flat_map(|link| &link.ends);
        match ends.filter_map(|end| offers.get(&end.router)).min() {
            None | Some(0) => Step::MAX,
            Some(&seconds) => (u64::from(seconds) * 1_000_000 / scenario.step_us.max(1)) as Step,
        }
    };
    let quiet = scenario.ending.quiet.unwrap_or(0);
    let deferred_events = scenario.deferred_events.iter().scan(0, |step: &mut Step, deferred| {
        if !matches!(deferred.event.action, Action::Expect(_)) {
            *step = step.saturating_add(deferred.after.unwrap_or(quiet)).max(deferred.event.step);
        }
        Some((*step, &deferred.event))
    });
    let (mut failed_at, mut unnoticed) = (HashMap::new(), None);
    for (step, event) in
        scenario.timeline.iter().map(|event| (event.step, event)).chain(deferred_events)
    {
        let Action::Change(changes, notification) = &event.action else { continue };
        for change in changes {
            let (Change::Link { link, up } | Change::End { link, up, .. }) = *change else {
                continue;
            };
            if !up && *notification == Notification::Nobody {
                failed_at.entry(link).or_insert(step);
            } else if failed_at.remove(&link).is_some_and(|since| up && step - since < hold(link)) {
                unnoticed.get_or_insert(link);
            }
        }
    }
    if let Some(link) = unnoticed {
        scenario.warnings.push(format!(
            "link {} fails silently for less than the hold time: an UPDATE that it loses is not \
             sent again, so routes may stay wrong",
            scenario.link_name(link)
        ));
    }
}
