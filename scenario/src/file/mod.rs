//! Reads a TOML scenario. This module takes the keys that all labs share, and leaves the other keys
//! for the lab.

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
use links::PendingLink;

/// The version of the TOML format that this module reads.
const FORMAT_VERSION: u32 = 1;
/// The longest step: one hour.
const MAX_STEP_US: u64 = 3_600_000_000;

/// Reads a TOML scenario. The lab-specific keys stay unread in the result.
pub(super) fn parse(source: &Source) -> Result<Scenario, InputError> {
    let mut top = Keys::parse(source)?;
    if let Some(format) = top.get::<u32>("format")?.filter(|&format| format != FORMAT_VERSION) {
        return Err(top.error_at(
            "format",
            format!("this is format {format}, and this routelab reads format {FORMAT_VERSION}"),
        ));
    }
    let listed_routers = top.get::<Words>("routers")?;
    let tables = top.named("router")?;
    let pending_links = PendingLink::take_all(&mut top)?;
    let mut defaults = top.table("defaults")?;
    let settings = top.table("settings")?;
    let timeline_tables = TimelineTable::take_all(&mut top)?;

    let names = listed_routers
        .map_or_else(|| names_in_use(&tables, &pending_links), |names| Ok(names.0))?;
    if names.is_empty() {
        top.finish()?;
    }
    let mut builder =
        Builder::new(&source.name, names).map_err(|message| top.error_at("routers", message))?;
    read_run_settings(&mut top, &mut builder.scenario)?;
    for (name, mut keys) in tables {
        let router = builder.router(&name).map_err(|message| keys.error(message))?;
        router.position = keys.get("position")?;
        router.reference = keys.get("reference")?.unwrap_or(false);
        router.keys = keys;
    }
    let queueing_defaults =
        traffic::QueueingDefaults::take(&mut defaults, builder.scenario.step_us)?;
    links::add_all(pending_links, defaults, &mut builder)?;
    builder.scenario.traffic = traffic::read(&mut top, queueing_defaults, &mut builder)?;
    schedule(timeline_tables, source, &mut builder)?;
    Ok(Scenario { keys: top, settings, ..builder.finish() })
}

/// Reads the top-level keys that apply to the whole run.
fn read_run_settings(top: &mut Keys, scenario: &mut Scenario) -> Result<(), InputError> {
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
    scenario.ending.step_limit = steps("patience")?.unwrap_or(0);
    Ok(())
}

/// The router names of a file that has no `routers` key, in order of first appearance.
fn names_in_use(
    tables: &[(String, Keys)],
    pending_links: &[PendingLink],
) -> Result<Vec<String>, InputError> {
    let linked = pending_links.iter().flat_map(|pending_link| {
        pending_link.ends.iter().map(|name| (pending_link.keys.offset(), name))
    });
    let mut names: Vec<_> = linked.collect();
    let linked: HashSet<_> = names.iter().map(|(_, name)| *name).collect();
    if let Some((name, keys)) = tables.iter().find(|(name, _)| !linked.contains(name)) {
        return Err(keys
            .error(format!("no link leads to `{name}`"))
            .help("if that is intended, list all routers in `routers`"));
    }
    names.extend(tables.iter().map(|(name, keys)| (keys.offset(), name)));
    names.sort_by_key(|(offset, _)| *offset);
    let mut seen = HashSet::new();
    Ok(names.into_iter().map(|(_, name)| name).filter(|name| seen.insert(*name)).cloned().collect())
}

/// The kinds of table that make up the timeline. Their order in the file is their order in time.
#[derive(Clone, Copy, PartialEq)]
enum TimelineTable {
    Event,
    Random,
    Expect,
}

impl TimelineTable {
    /// Takes all `[[event]]`, `[[random]]` and `[[expect]]` tables, in file order.
    fn take_all(top: &mut Keys) -> Result<Vec<(TimelineTable, Keys)>, InputError> {
        let mut timeline_tables = Vec::new();
        for (kind, key) in [
            (TimelineTable::Event, "event"),
            (TimelineTable::Random, "random"),
            (TimelineTable::Expect, "expect"),
        ] {
            timeline_tables.extend(top.tables(key)?.into_iter().map(|keys| (kind, keys)));
        }
        timeline_tables.sort_by_key(|(_, keys)| keys.offset());
        Ok(timeline_tables)
    }
}

/// Adds the events and expectations to the scenario, as timed or deferred events.
fn schedule(
    timeline_tables: Vec<(TimelineTable, Keys)>,
    source: &Source,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let newline_offsets: Vec<_> =
        source.text.match_indices('\n').map(|(offset, _)| offset).collect();
    let step_us = builder.scenario.step_us;
    let mut reader = events::EventReader::default();
    // The step of the previous event, or `None` if that event is deferred.
    let mut previous_step: Option<Step> = Some(0);
    // The latest step named so far. A deferred event cannot happen before this step.
    let mut earliest: Step = 0;
    for (kind, mut keys) in timeline_tables {
        if kind == TimelineTable::Random {
            earliest = earliest.max(random::add(&mut keys, builder)?);
            previous_step = Some(earliest);
            continue;
        }
        let line = Some(newline_offsets.partition_point(|&offset| offset < keys.offset()) + 1);
        // A measure is checked at the end of the run, so its position in the file does not affect
        // the timing of other entries.
        if kind == TimelineTable::Expect
            && let Some(bound) = traffic::bound(&mut keys, builder)?
        {
            let action = Action::Expect(Expectation { line, claim: Claim::Measure(bound) });
            builder.at(TimedEvent::new(0, action, "")).map_err(|message| keys.error(message))?;
            continue;
        }
        let mut steps =
            |key| Ok::<_, InputError>(keys.get::<Time>(key)?.map(|time| time.steps(step_us)));
        let (at, after) = (steps("at")?, steps("after")?);
        if at.is_some() && after.is_some() {
            return Err(keys.error_at("after", "give `at` or `after`, not both"));
        }
        let step = at.or(previous_step
            .zip(after)
            .map(|(previous_step, after)| (previous_step + after).min(MAX_STEP)));
        let actions = if kind == TimelineTable::Event {
            previous_step = step;
            vec![reader.read(&mut keys, builder)?]
        } else {
            let claims = expectations::read(&mut keys, builder)?.into_iter();
            claims
                .map(|claim| (Action::Expect(Expectation { line, claim }), String::new()))
                .collect()
        };
        earliest = earliest.max(step.unwrap_or(0));
        let last = actions.len() - 1;
        for (index, (action, description)) in actions.into_iter().enumerate() {
            let event = TimedEvent::new(step.unwrap_or(earliest), action, description);
            let event = TimedEvent { keys: (index == last).then(|| keys.clone().into()), ..event };
            let added = if step.is_some() { builder.at(event) } else { builder.then(after, event) };
            added.map_err(|message| keys.error(message))?;
        }
    }
    Ok(())
}

/// Fails if an event or expectation needs lab-specific keys, and the lab has found none.
pub(super) fn check_completed(event: &TimedEvent) -> Result<(), InputError> {
    let message = match &event.action {
        Action::Tell(_, Event::Configure { config }) if config.0.is_empty() => {
            "this changes none of the router's settings"
        }
        Action::Expect(Expectation { claim: Claim::OfLab(claim), .. }) if claim.0.is_empty() => {
            "this expects nothing"
        }
        _ => return Ok(()),
    };
    event.keys.as_ref().map_or(Ok(()), |keys| Err(keys.error(message)))
}
