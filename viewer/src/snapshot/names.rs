//! Resolves the steps, routers and destinations that users type.

use routelab_protocol::{Dest, RouterId, Step};
use routelab_scenario::Scenario;
use routelab_text::{closest, excerpt};

use super::Timeline;

/// How many names an error lists.
const MAX_LISTED_NAMES: usize = 12;

/// A position in a run, as the user typed it.
#[derive(Clone, Debug, Default)]
pub struct Position {
    /// A step's number, `first`, `last`, or a time such as `40s`.
    pub step: Option<String>,
    /// A router's name.
    pub router: Option<String>,
}

impl Position {
    pub(crate) fn resolve(
        &self,
        timeline: &Timeline,
    ) -> Result<(Option<Step>, Option<RouterId>), String> {
        let scenario = &timeline.subject.recording.scenario;
        Ok((
            self.step.as_ref().map(|text| step_named(timeline, text)).transpose()?,
            self.router.as_ref().map(|name| router_named(scenario, name)).transpose()?,
        ))
    }
}

pub(crate) fn step_named(timeline: &Timeline, text: &str) -> Result<Step, String> {
    let (first, last) = (timeline.first(), timeline.last());
    let step = match text.trim().to_lowercase().as_str() {
        "first" => Some(first),
        "last" => Some(last),
        text => {
            text.parse().ok().or_else(|| step_at_time(&timeline.subject.recording.scenario, text))
        }
    };
    match step {
        Some(step) if (first..=last).contains(&step) => Ok(step),
        Some(step) => Err(format!("there is no step {step}: the run has steps {first} to {last}")),
        None => Err(format!(
            "\"{}\" is no step: give a number, first, last, or a time such as 40s",
            excerpt(text, 40)
        )),
    }
}

fn step_at_time(scenario: &Scenario, text: &str) -> Option<Step> {
    let units = [("us", 1.0), ("ms", 1e3), ("s", 1e6)];
    let (number, unit) =
        units.into_iter().find_map(|(name, us)| Some((text.strip_suffix(name)?, us)))?;
    let us = number.trim().parse::<f64>().ok().filter(|number| number.is_finite())? * unit;
    (us.round() as Step).checked_div_euclid(scenario.step_us.try_into().ok()?)
}

/// Finds a router by name. Letter case matters only if two names differ in nothing else.
pub(crate) fn router_named(scenario: &Scenario, name: &str) -> Result<RouterId, String> {
    let wanted = name.trim().to_lowercase();
    let mut alike = scenario.routers.iter().filter(|router| router.name.to_lowercase() == wanted);
    let only = alike.next().filter(|_| alike.next().is_none());
    scenario.id_of(name).or(only.map(|router| router.id)).ok_or_else(|| {
        let names: Vec<_> = scenario.routers.iter().map(|router| router.name.as_str()).collect();
        unknown("router", name, &names)
    })
}

pub(crate) fn dest_named(scenario: &Scenario, name: &str) -> Result<Dest, String> {
    router_named(scenario, name).map(Dest::Router).or_else(|error| match name.trim().parse() {
        Ok(prefix @ Dest::Prefix(_)) => Ok(prefix),
        _ => Err(error),
    })
}

/// The error for an unknown name, with the closest or the known names.
pub(crate) fn unknown(noun: &str, name: &str, known: &[&str]) -> String {
    // Do not suggest a number, because any short number is one edit away from any other.
    let near = closest(name, known.iter().copied()).filter(|_| name.parse::<i64>().is_err());
    let listed: Vec<_> =
        known.iter().take(MAX_LISTED_NAMES).map(|name| excerpt(name, 40)).collect();
    let hint = match (near, known.len()) {
        (Some(near), _) => format!("did you mean \"{}\"?", excerpt(near, 80)),
        (None, 0) => format!("this run has no {noun}s"),
        (None, ..=MAX_LISTED_NAMES) => format!("the {noun}s are {}", listed.join(", ")),
        (None, all) => {
            format!("the {noun}s are {} and {} more", listed.join(", "), all - MAX_LISTED_NAMES)
        }
    };
    format!("there is no {noun} \"{}\"; {hint}", excerpt(name, 80))
}
