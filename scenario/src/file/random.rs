//! `[[random]]`: seeded failure and repair, drawn when the file is read.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_protocol::{LinkId, Step};
use serde::Deserialize;

use super::events::announce;
use crate::builder::Builder;
use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::limits::MAX_STEP;
use crate::timeline::TimedEvent;
use crate::units::{Time, Words};

/// How long something works, or is broken.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Spell {
    /// With this mean.
    Exponential(Time),
    /// Between these two.
    Uniform(Time, Time),
}

impl Spell {
    fn draw(self, random: &mut ChaCha8Rng, step_us: u64) -> Step {
        let steps = match self {
            Spell::Exponential(mean) => {
                (-(1.0 - random.random::<f64>()).ln() * mean.steps(step_us) as f64).round() as Step
            }
            Spell::Uniform(a, b) => {
                let (a, b) = (a.steps(step_us), b.steps(step_us));
                random.random_range(a.min(b)..=a.max(b))
            }
        };
        steps.clamp(1, MAX_STEP)
    }
}

/// Adds the table's events, and returns the step by which all is repaired.
pub(super) fn add(keys: &mut Keys, builder: &mut Builder) -> Result<Step, InputError> {
    let step_us = builder.scenario.step_us;
    let victims = victims(keys, builder)?;
    let (from, told) = (
        keys.get("from")?.unwrap_or(Time::Steps(0)).steps(step_us),
        keys.get("told")?.unwrap_or(true),
    );
    let until = keys.need::<Time>("until")?.steps(step_us);
    let (fail, repair): (Spell, Spell) = (keys.need("fail")?, keys.need("repair")?);
    keys.finish()?;
    if victims.is_empty() {
        return Err(keys.error("name the `links` or the `routers` that are to fail"));
    } else if until <= from {
        return Err(keys.error_at("until", "`until` must be later than `from`"));
    }
    let mut random = ChaCha8Rng::seed_from_u64(builder.scenario.seed);
    random.set_stream(1 + builder.scenario.timeline.len() as u64);
    for [failure, mending] in victims {
        let mut step = from + fail.draw(&mut random, step_us);
        while step < until {
            let mended = until.min(step + repair.draw(&mut random, step_us));
            for (step, (change, words)) in [(step, failure.clone()), (mended, mending.clone())] {
                let (action, words) = announce(vec![change], words, told);
                builder.at(TimedEvent::new(step, action, words)).map_err(|why| keys.error(why))?;
            }
            step = mended + fail.draw(&mut random, step_us);
        }
    }
    Ok(until)
}

/// The failure and the repair of each link and router, with their words.
fn victims(keys: &mut Keys, builder: &Builder) -> Result<Vec<[(Change, String); 2]>, InputError> {
    let scenario = &builder.scenario;
    let mut victims = Vec::new();
    for (Words(words), place) in keys.list("links")? {
        let links = match words == ["all"] {
            true => (0..scenario.links.len() as LinkId).collect(),
            false => vec![builder.link(&words).map_err(|why| place.error(why))?],
        };
        victims.extend(links.into_iter().map(|link| {
            let name = scenario.link_name(link);
            [(false, "goes down"), (true, "comes up")]
                .map(|(up, deed)| (Change::Link { link, up }, format!("link {name} {deed}")))
        }));
    }
    let Words(mut names) = keys.get("routers")?.unwrap_or_default();
    if names == ["all"] {
        names = scenario.routers.iter().map(|router| router.name.clone()).collect();
    }
    for name in names {
        let router = builder.id(&name).map_err(|why| keys.error_at("routers", why))?;
        victims.push(
            [(false, "crashes"), (true, "restarts")]
                .map(|(up, deed)| (Change::Router { router, up }, format!("{name} {deed}"))),
        );
    }
    Ok(victims)
}
