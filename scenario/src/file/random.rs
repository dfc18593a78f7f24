//! Reads `[[random]]` tables. The failure and repair times are drawn from the scenario's seed while
//! the file is read.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_protocol::{LinkId, Step};
use serde::Deserialize;

use super::events::change_action;
use crate::builder::Builder;
use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::limits::MAX_STEP;
use crate::timeline::TimedEvent;
use crate::units::{Time, Words};

/// The distribution of the time until a failure, or until a repair.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum TimeDistribution {
    /// An exponential distribution with this mean.
    Exponential(Time),
    /// A uniform distribution between these two times.
    Uniform(Time, Time),
}

impl TimeDistribution {
    fn sample(self, rng: &mut ChaCha8Rng, step_us: u64) -> Step {
        let steps = match self {
            TimeDistribution::Exponential(mean) => {
                (-(1.0 - rng.random::<f64>()).ln() * mean.steps(step_us) as f64).round() as Step
            }
            TimeDistribution::Uniform(a, b) => {
                let (a, b) = (a.steps(step_us), b.steps(step_us));
                rng.random_range(a.min(b)..=a.max(b))
            }
        };
        steps.clamp(1, MAX_STEP)
    }
}

/// Adds the table's events, and returns the step by which everything is repaired.
pub(super) fn add(keys: &mut Keys, builder: &mut Builder) -> Result<Step, InputError> {
    let step_us = builder.scenario.step_us;
    let failures_and_repairs = failures_and_repairs(keys, builder)?;
    let from = keys.get("from")?.unwrap_or(Time::Steps(0)).steps(step_us);
    let notify = keys.get("told")?.unwrap_or(true);
    let until = keys.need::<Time>("until")?.steps(step_us);
    let (time_to_failure, time_to_repair): (TimeDistribution, TimeDistribution) =
        (keys.need("fail")?, keys.need("repair")?);
    keys.finish()?;
    if failures_and_repairs.is_empty() {
        return Err(keys.error("name the `links` or the `routers` that are to fail"));
    } else if until <= from {
        return Err(keys.error_at("until", "`until` must be later than `from`"));
    }
    let mut rng = ChaCha8Rng::seed_from_u64(builder.scenario.seed);
    rng.set_stream(1 + builder.scenario.timeline.len() as u64);
    for [failure, restoration] in failures_and_repairs {
        let mut step = from + time_to_failure.sample(&mut rng, step_us);
        while step < until {
            let repair_step = until.min(step + time_to_repair.sample(&mut rng, step_us));
            for (step, (change, description)) in
                [(step, failure.clone()), (repair_step, restoration.clone())]
            {
                let (action, description) = change_action(vec![change], description, notify);
                builder
                    .at(TimedEvent::new(step, action, description))
                    .map_err(|message| keys.error(message))?;
            }
            step = repair_step + time_to_failure.sample(&mut rng, step_us);
        }
    }
    Ok(until)
}

/// For each link and router that the table names: the failure and the repair, each with its
/// description.
fn failures_and_repairs(
    keys: &mut Keys,
    builder: &Builder,
) -> Result<Vec<[(Change, String); 2]>, InputError> {
    let scenario = &builder.scenario;
    let mut failures_and_repairs = Vec::new();
    for (Words(names), location) in keys.list("links")? {
        let links = if names == ["all"] {
            (0..scenario.links.len() as LinkId).collect()
        } else {
            vec![builder.link(&names).map_err(|message| location.error(message))?]
        };
        failures_and_repairs.extend(links.into_iter().map(|link| {
            let name = scenario.link_name(link);
            [(false, "goes down"), (true, "comes up")]
                .map(|(up, outcome)| (Change::Link { link, up }, format!("link {name} {outcome}")))
        }));
    }
    let Words(mut names) = keys.get("routers")?.unwrap_or_default();
    if names == ["all"] {
        names = scenario.routers.iter().map(|router| router.name.clone()).collect();
    }
    for name in names {
        let router = builder.id(&name).map_err(|message| keys.error_at("routers", message))?;
        failures_and_repairs.push(
            [(false, "crashes"), (true, "restarts")]
                .map(|(up, outcome)| (Change::Router { router, up }, format!("{name} {outcome}"))),
        );
    }
    Ok(failures_and_repairs)
}
