//! When paths start and end. An ingress learns of both by `configure` events, also where the file
//! gives them as times.

use std::collections::BTreeMap;

use routelab_protocol::mpls::{Patch, PathId};
use routelab_protocol::{Event, RouterId, Settings, Step};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, Scenario, TimedEvent, Words};

use super::paths::{self, Path};

/// A path that nothing starts does so in the step `usual_start`.
pub(super) fn read(
    scenario: &mut Scenario,
    paths: &[Path],
    usual_start: Step,
) -> Result<(), InputError> {
    // Whether the first event that names a path starts it.
    let mut waits = BTreeMap::new();
    for event in scenario.events_mut() {
        let Some((router, keys)) = event.keys_to_configure() else { continue };
        let patch = Patch {
            end: read_ids(keys, "end", router, paths)?,
            start: read_ids(keys, "start", router, paths)?,
        };
        for (ids, starts) in [(&patch.end, false), (&patch.start, true)] {
            ids.iter().for_each(|id| _ = waits.entry(id.clone()).or_insert(starts));
        }
        event.configure(&patch, words(&patch));
    }

    let mut last_start = 0;
    for path in paths {
        let ids = || vec![path.config.id.clone()];
        let waits = waits.get(&path.config.id) == Some(&true);
        let start = path.start.or((!waits).then_some(usual_start));
        if let Some((start, _)) = start.zip(path.end).filter(|(start, end)| end <= start) {
            let why = format!("`end` must come after the path's start, in step {start}");
            return Err(path.keys.error_at("end", why));
        }
        last_start = last_start.max(start.unwrap_or(0));
        let start = start.map(|step| (step, Patch { start: ids(), ..Patch::default() }));
        let end = path.end.map(|step| (step, Patch { end: ids(), ..Patch::default() }));
        for (step, patch) in start.into_iter().chain(end) {
            let event = Event::Configure { config: Settings::of(&patch) };
            scenario.timeline.push(TimedEvent::new(
                step,
                Action::Tell(path.ingress, event),
                words(&patch),
            ));
        }
    }
    scenario.timeline.sort_by_key(|timed| timed.step);
    // Whatever waits for the routers to settle is meant to find the paths there.
    for sequel in &mut scenario.sequels {
        sequel.event.step = sequel.event.step.max(last_start);
    }
    Ok(())
}

fn read_ids(
    keys: &mut Keys,
    key: &'static str,
    router: RouterId,
    paths: &[Path],
) -> Result<Vec<PathId>, InputError> {
    let Words(ids) = keys.get(key)?.unwrap_or_default();
    for id in &ids {
        if paths::find(id, paths).map_err(|why| keys.error_at(key, why))?.ingress != router {
            return Err(keys.error_at(key, format!("this router is not the ingress of `{id}`")));
        }
    }
    Ok(ids)
}

fn words(patch: &Patch) -> String {
    let deed = |ids: &[PathId], verb: &str| match ids {
        [] => None,
        [id] => Some(format!("path {id} {verb}s")),
        _ => Some(format!("paths {} {verb}", ids.join(", "))),
    };
    let deeds = [deed(&patch.end, "end"), deed(&patch.start, "start")];
    deeds.into_iter().flatten().collect::<Vec<_>>().join(" and ")
}
