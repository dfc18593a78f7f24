//! Creates the `configure` events that start and end paths.
//!
//! An ingress always learns about a start or an end from such an event, even if the scenario file
//! gives it as a time in the `[[path]]` table.

use std::collections::BTreeMap;

use routelab_protocol::mpls::{Patch, PathId};
use routelab_protocol::{Event, RouterId, Settings, Step};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, Scenario, TimedEvent, Words};

use super::path_spec::PathSpec;
use super::paths;

/// Reads the `configure` events, and adds events for the paths' `start` and `end` times. A path
/// with no start time and no start event starts in the step `default_start`.
pub(super) fn read(
    scenario: &mut Scenario,
    paths: &[PathSpec],
    default_start: Step,
) -> Result<(), InputError> {
    // For each path, whether the first event that names the path starts it.
    let mut started_by_event = BTreeMap::new();
    for event in scenario.events_mut() {
        let Some((router, keys)) = event.keys_to_configure() else { continue };
        let patch = Patch {
            end: read_ids(keys, "end", router, paths)?,
            start: read_ids(keys, "start", router, paths)?,
        };
        for (ids, starts) in [(&patch.end, false), (&patch.start, true)] {
            for id in ids {
                started_by_event.entry(id.clone()).or_insert(starts);
            }
        }
        event.configure(&patch, describe_patch(&patch));
    }

    let mut last_start = 0;
    for path in paths {
        let ids = || vec![path.config.id.clone()];
        let has_start_event = started_by_event.get(&path.config.id) == Some(&true);
        let start = path.start.or((!has_start_event).then_some(default_start));
        if let Some((start, _)) = start.zip(path.end).filter(|(start, end)| end <= start) {
            let message = format!("`end` must come after the path's start, in step {start}");
            return Err(path.keys.error_at("end", message));
        }
        last_start = last_start.max(start.unwrap_or(0));
        let start = start.map(|step| (step, Patch { start: ids(), ..Patch::default() }));
        let end = path.end.map(|step| (step, Patch { end: ids(), ..Patch::default() }));
        for (step, patch) in start.into_iter().chain(end) {
            let event = Event::Configure { config: Settings::of(&patch) };
            scenario.timeline.push(TimedEvent::new(
                step,
                Action::Tell(path.ingress, event),
                describe_patch(&patch),
            ));
        }
    }
    scenario.timeline.sort_by_key(|timed| timed.step);
    // An event that waits for convergence must not happen before all paths have started.
    for sequel in &mut scenario.deferred_events {
        sequel.event.step = sequel.event.step.max(last_start);
    }
    Ok(())
}

/// Reads the path ids under `key`, and checks that `router` is the ingress of each path.
fn read_ids(
    keys: &mut Keys,
    key: &'static str,
    router: RouterId,
    paths: &[PathSpec],
) -> Result<Vec<PathId>, InputError> {
    let Words(ids) = keys.get(key)?.unwrap_or_default();
    for id in &ids {
        if paths::find(id, paths).map_err(|message| keys.error_at(key, message))?.ingress != router
        {
            return Err(keys.error_at(key, format!("this router is not the ingress of `{id}`")));
        }
    }
    Ok(ids)
}

/// The event's text, such as "path p ends and path q starts".
fn describe_patch(patch: &Patch) -> String {
    let phrase = |ids: &[PathId], verb: &str| match ids {
        [] => None,
        [id] => Some(format!("path {id} {verb}s")),
        _ => Some(format!("paths {} {verb}", ids.join(", "))),
    };
    let phrases = [phrase(&patch.end, "end"), phrase(&patch.start, "start")];
    phrases.into_iter().flatten().collect::<Vec<_>>().join(" and ")
}
