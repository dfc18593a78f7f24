//! The TOML scenario. It takes the keys that all labs share, and leaves the others in place.

mod events;
mod expectations;
mod links;
mod random;
#[cfg(test)]
mod tests;
mod traffic;

use std::collections::HashSet;

use routelab_protocol::{Event, Step};

use crate::builder::Builder;
use crate::input::{InputError, Keys, Source};
use crate::limits::MAX_STEP;
use crate::model::Scenario;
use crate::timeline::{Action, Claim, Expectation, TimedEvent};
use crate::units::{Time, Words};
use links::Draft;

const FORMAT: u32 = 1;
/// An hour.
const MAX_STEP_US: u64 = 3_600_000_000;

pub(super) fn parse(source: &Source) -> Result<Scenario, InputError> {
    let mut top = Keys::parse(source)?;
    if let Some(format) = top.get::<u32>("format")?.filter(|&format| format != FORMAT) {
        return Err(top.error_at(
            "format",
            format!("this is format {format}, and this routelab reads format {FORMAT}"),
        ));
    }
    let (listed, tables) = (top.get::<Words>("routers")?, top.named("router")?);
    let drafts = Draft::take_all(&mut top)?;
    let (mut defaults, settings) = (top.table("defaults")?, top.table("settings")?);
    let items = Item::take_all(&mut top)?;

    let names = listed.map_or_else(|| names_in_use(&tables, &drafts), |names| Ok(names.0))?;
    if names.is_empty() {
        top.finish()?;
    }
    let mut builder =
        Builder::new(&source.name, names).map_err(|why| top.error_at("routers", why))?;
    read_run(&mut top, &mut builder.scenario)?;
    for (name, mut keys) in tables {
        let router = builder.router(&name).map_err(|why| keys.error(why))?;
        router.position = keys.get("position")?;
        router.reference = keys.get("reference")?.unwrap_or(false);
        router.keys = keys;
    }
    let equipment = traffic::Usual::take(&mut defaults, builder.scenario.step_us)?;
    links::add_all(drafts, defaults, &mut builder)?;
    builder.scenario.traffic = traffic::read(&mut top, equipment, &mut builder)?;
    schedule(items, source, &mut builder)?;
    Ok(Scenario { keys: top, settings, ..builder.finish() })
}

fn read_run(top: &mut Keys, scenario: &mut Scenario) -> Result<(), InputError> {
    if let Some(lab) = top.get::<String>("lab")? {
        scenario.lab = lab.to_lowercase();
    }
    scenario.step_us = match top.get("step")? {
        None => scenario.step_us,
        Some(Time::Nanos(nanos))
            if nanos % 1000 == 0 && (1..=MAX_STEP_US).contains(&(nanos / 1000)) =>
        {
            nanos / 1000
        }
        Some(_) => {
            return Err(
                top.error_at("step", "a step lasts whole microseconds, from \"1us\" to \"1h\"")
            );
        }
    };
    scenario.seed = top.get("seed")?.unwrap_or(0);
    let step_us = scenario.step_us;
    let mut steps =
        |key| Ok::<_, InputError>(top.get::<Time>(key)?.map(|time| time.steps(step_us)));
    scenario.ending.not_before = steps("until")?.unwrap_or(0);
    scenario.ending.quiet = steps("quiet")?.map(|quiet| quiet.max(1));
    scenario.ending.step_patience = steps("patience")?.unwrap_or(0);
    Ok(())
}

/// The routers of a file that does not list them, in the order in which it first names them.
fn names_in_use(tables: &[(String, Keys)], drafts: &[Draft]) -> Result<Vec<String>, InputError> {
    let linked =
        drafts.iter().flat_map(|draft| draft.ends.iter().map(|name| (draft.keys.offset(), name)));
    let mut names: Vec<_> = linked.collect();
    let linked: HashSet<_> = names.iter().map(|(_, name)| *name).collect();
    if let Some((name, keys)) = tables.iter().find(|(name, _)| !linked.contains(name)) {
        return Err(keys
            .error(format!("no link leads to `{name}`"))
            .help("if that is meant, list all routers in `routers`"));
    }
    names.extend(tables.iter().map(|(name, keys)| (keys.offset(), name)));
    names.sort_by_key(|(offset, _)| *offset);
    let mut seen = HashSet::new();
    Ok(names.into_iter().map(|(_, name)| name).filter(|name| seen.insert(*name)).cloned().collect())
}

/// The tables whose order in the file is their order in time.
#[derive(Clone, Copy, PartialEq)]
enum Item {
    Event,
    Random,
    Expect,
}

impl Item {
    fn take_all(top: &mut Keys) -> Result<Vec<(Item, Keys)>, InputError> {
        let mut items = Vec::new();
        for (item, key) in
            [(Item::Event, "event"), (Item::Random, "random"), (Item::Expect, "expect")]
        {
            items.extend(top.tables(key)?.into_iter().map(|keys| (item, keys)));
        }
        items.sort_by_key(|(_, keys)| keys.offset());
        Ok(items)
    }
}

fn schedule(
    items: Vec<(Item, Keys)>,
    source: &Source,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let line_starts: Vec<_> = source.text.match_indices('\n').map(|(at, _)| at).collect();
    let step_us = builder.scenario.step_us;
    let mut reader = events::Reader::default();
    // The step of the event above, if it is known, and the latest step that is named above.
    let (mut above, mut earliest): (Option<Step>, Step) = (Some(0), 0);
    for (item, mut keys) in items {
        if item == Item::Random {
            earliest = earliest.max(random::add(&mut keys, builder)?);
            above = Some(earliest);
            continue;
        }
        let line = Some(line_starts.partition_point(|&at| at < keys.offset()) + 1);
        // A measure is checked at the end of the run, so it waits for nothing and holds nothing up.
        if item == Item::Expect
            && let Some(bound) = traffic::bound(&mut keys, builder)?
        {
            let action = Action::Expect(Expectation { line, claim: Claim::Measure(bound) });
            builder.at(TimedEvent::new(0, action, "")).map_err(|why| keys.error(why))?;
            continue;
        }
        let mut steps =
            |key| Ok::<_, InputError>(keys.get::<Time>(key)?.map(|time| time.steps(step_us)));
        let (at, after) = (steps("at")?, steps("after")?);
        if at.is_some() && after.is_some() {
            return Err(keys.error_at("after", "give `at` or `after`, not both"));
        }
        let step = at.or(above.zip(after).map(|(above, after)| (above + after).min(MAX_STEP)));
        let actions = if item == Item::Event {
            above = step;
            vec![reader.read(&mut keys, builder)?]
        } else {
            let claims = expectations::read(&mut keys, builder)?.into_iter();
            claims
                .map(|claim| (Action::Expect(Expectation { line, claim }), String::new()))
                .collect()
        };
        earliest = earliest.max(step.unwrap_or(0));
        let last = actions.len() - 1;
        for (place, (action, words)) in actions.into_iter().enumerate() {
            let timed = TimedEvent::new(step.unwrap_or(earliest), action, words);
            let timed = TimedEvent { keys: (place == last).then(|| keys.clone().into()), ..timed };
            let added = if step.is_some() { builder.at(timed) } else { builder.then(after, timed) };
            added.map_err(|why| keys.error(why))?;
        }
    }
    Ok(())
}

/// Fails on an event or expectation that was left for the lab, if the lab made nothing of it.
pub(super) fn check_completed(timed: &TimedEvent) -> Result<(), InputError> {
    let message = match &timed.action {
        Action::Tell(_, Event::Configure { config }) if config.0.is_empty() => {
            "this changes none of the router's settings"
        }
        Action::Expect(Expectation { claim: Claim::OfLab(claim), .. }) if claim.0.is_empty() => {
            "this expects nothing"
        }
        _ => return Ok(()),
    };
    timed.keys.as_ref().map_or(Ok(()), |keys| Err(keys.error(message)))
}
