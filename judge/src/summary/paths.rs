//! The label-switched paths at the end of a run, as their ingresses report them.

use routelab_central::State;
use routelab_central::describe::path_words;
use routelab_protocol::label_switching::{PathId, PathState, Reason, Status};
use routelab_scenario::{RouterSpec, Scenario};
use routelab_text::whole_columns;
use serde::Serialize;

const SHOWN: usize = 40;

/// One path, for `run --json`.
#[derive(Serialize)]
pub(super) struct Row {
    id: PathId,
    ingress: String,
    state: Status,
    route: Vec<String>,
    at: Option<String>,
    toward: Option<String>,
    why: Option<Reason>,
}

fn all<'a>(
    scenario: &'a Scenario,
    state: &'a State,
) -> impl Iterator<Item = (&'a RouterSpec, &'a PathId, &'a PathState)> {
    scenario.routers.iter().flat_map(|router| {
        state.switching(router.id).paths.iter().map(move |(id, path)| (router, id, path))
    })
}

pub(super) fn rows(scenario: &Scenario, state: &State) -> Vec<Row> {
    let name = |router| scenario.router_name(router);
    let rows = all(scenario, state).map(|(ingress, id, path)| Row {
        id: id.clone(),
        ingress: ingress.name.clone(),
        state: path.state,
        route: path.route.iter().copied().map(name).collect(),
        at: path.failure.map(|it| name(it.at)),
        toward: path.failure.and_then(|it| it.toward).map(name),
        why: path.failure.map(|it| it.why),
    });
    rows.collect()
}

/// Those that are not up come first. Nothing, if there are no paths.
pub(super) fn text(scenario: &Scenario, state: &State) -> String {
    let mut paths: Vec<_> = all(scenario, state).collect();
    if paths.is_empty() {
        return String::new();
    }
    paths.sort_by_key(|(_, _, path)| path.state == Status::Up);
    let rows = paths.iter().take(SHOWN).map(|(ingress, id, path)| {
        vec![id.to_string(), format!("from {}", ingress.name), path_words(scenario, path)]
    });
    let mut text = format!("\nPaths\n{}", whole_columns(rows));
    if paths.len() > SHOWN {
        text += &format!("  and {} more, which --json lists\n", paths.len() - SHOWN);
    }
    text
}
