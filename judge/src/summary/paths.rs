//! The label-switched paths at the end of a run, as their ingress routers report them.

use routelab_central::State;
use routelab_central::describe::path_state;
use routelab_protocol::label_switching::{PathId, PathState, Reason, Status};
use routelab_scenario::{RouterSpec, Scenario};
use routelab_text::whole_columns;
use serde::Serialize;

const SHOWN_PATHS: usize = 40;

/// One path, for `run --json`.
#[derive(Serialize)]
pub(super) struct PathJson {
    id: PathId,
    ingress: String,
    state: Status,
    route: Vec<String>,
    at: Option<String>,
    toward: Option<String>,
    why: Option<Reason>,
}

fn all_paths<'a>(
    scenario: &'a Scenario,
    state: &'a State,
) -> impl Iterator<Item = (&'a RouterSpec, &'a PathId, &'a PathState)> {
    scenario.routers.iter().flat_map(|router| {
        state.switching(router.id).paths.iter().map(move |(id, path)| (router, id, path))
    })
}

pub(super) fn rows(scenario: &Scenario, state: &State) -> Vec<PathJson> {
    let name = |router| scenario.router_name(router);
    let rows = all_paths(scenario, state).map(|(ingress, id, path)| PathJson {
        id: id.clone(),
        ingress: ingress.name.clone(),
        state: path.state,
        route: path.route.iter().copied().map(name).collect(),
        at: path.failure.map(|failure| name(failure.at)),
        toward: path.failure.and_then(|failure| failure.toward).map(name),
        why: path.failure.map(|failure| failure.why),
    });
    rows.collect()
}

/// Formats the paths, with those that are not up first. The text is empty if there are no paths.
pub(super) fn text(scenario: &Scenario, state: &State) -> String {
    let mut paths: Vec<_> = all_paths(scenario, state).collect();
    if paths.is_empty() {
        return String::new();
    }
    paths.sort_by_key(|(_, _, path)| path.state == Status::Up);
    let rows = paths.iter().take(SHOWN_PATHS).map(|(ingress, id, path)| {
        vec![id.to_string(), format!("from {}", ingress.name), path_state(scenario, path)]
    });
    let mut text = format!("\nPaths\n{}", whole_columns(rows));
    if paths.len() > SHOWN_PATHS {
        text += &format!("  and {} more, which --json lists\n", paths.len() - SHOWN_PATHS);
    }
    text
}
