//! Checks a trace's numbers against the limits of a scenario, so that the oracles' sums cannot
//! overflow.

use std::ops::Range;

use routelab_protocol::Step;
use routelab_scenario::{Change, MAX_COST, MAX_STEP, Scenario};

/// The valid steps. An event file begins in step -1, and JavaScript numbers are exact up to 2^53.
pub(super) const STEPS: Range<Step> = -1..1 << 53;

pub(super) fn check_scenario(scenario: &Scenario) -> Result<(), String> {
    for end in scenario.links.iter().flat_map(|link| &link.ends) {
        check("cost", end.cost, MAX_COST)?;
        check("delay", end.delay, MAX_STEP)?;
    }
    for change in scenario.changes() {
        check_change(change)?;
        if let Change::Link { link, .. } = *change
            && link as usize >= scenario.links.len()
        {
            return Err(format!("there is no link {link}"));
        }
    }
    match scenario.events().find(|event| !STEPS.contains(&event.step)) {
        Some(event) => Err(format!("no event can be in step {}", event.step)),
        None => Ok(()),
    }
}

pub(super) fn check_change(change: &Change) -> Result<(), String> {
    match *change {
        Change::Cost { cost, .. } => check("cost", cost, MAX_COST),
        Change::Delay { delay, .. } => check("delay", delay, MAX_STEP),
        Change::Router { .. } | Change::Link { .. } | Change::End { .. } => Ok(()),
    }
}

fn check(what: &str, number: i64, max: i64) -> Result<(), String> {
    match (0..=max).contains(&number) {
        true => Ok(()),
        false => Err(format!("no link can have a {what} of {number}")),
    }
}
