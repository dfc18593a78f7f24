//! Reads the lab's keys in `[[expect]]` tables. The oracle's `expectations` module checks them.

use routelab_protocol::mpls::{MAX_DEPTH, PathId, Reason};
use routelab_protocol::{RouterId, Settings, Step};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, Claim, Expectation, Scenario, Time, Words};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::names;
use super::path_spec::PathSpec;
use super::paths;

/// The MPLS expectations of one `[[expect]]` table.
#[derive(Serialize, Deserialize)]
pub(crate) struct LabExpectations {
    pub all: Vec<LabExpectation>,
}

/// One expectation about paths, labels or reservations.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LabExpectation {
    /// An expectation about the path with this ingress and id.
    Path(RouterId, PathId, PathExpectation),
    /// The total number of incoming labels in all routers.
    Labels(usize),
    /// The total number of reservations in all routers.
    Reservations(usize),
    /// The number of labels in the deepest stack that the first router sends to the second.
    Stack(RouterId, RouterId, usize),
}

/// An expectation about one path.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PathExpectation {
    /// The path is up on this route. An empty list accepts any route.
    Up(Vec<RouterId>),
    /// The path is down. The reason and the router at which it failed are checked if they are
    /// given.
    Down(Option<Reason>, Option<RouterId>),
    /// The least and the most steps between the path's start and the first time that it is up.
    UpAfter(Step, Step),
    /// The types of the signalling messages that the ingress has sent and received since the path's
    /// start.
    Signals(Vec<String>),
}

/// Reads the lab's keys in every `[[expect]]` table, and stores them as that table's claim.
pub(super) fn read(scenario: &mut Scenario, paths: &[PathSpec]) -> Result<(), InputError> {
    // Take the events out, so that they can be changed while the rest of the scenario is borrowed.
    let mut timeline = std::mem::take(&mut scenario.timeline);
    let mut deferred_events = std::mem::take(&mut scenario.deferred_events);
    for event in
        timeline.iter_mut().chain(deferred_events.iter_mut().map(|sequel| &mut sequel.event))
    {
        if let (Action::Expect(Expectation { claim: Claim::OfLab(claim), .. }), Some(keys)) =
            (&mut event.action, &mut event.keys)
        {
            let all = read_table(keys, scenario, paths)?;
            // An empty claim stays empty, so that the scenario reader reports it as an error.
            if !all.is_empty() {
                *claim = Settings::of(&LabExpectations { all });
            }
        }
    }
    (scenario.timeline, scenario.deferred_events) = (timeline, deferred_events);
    Ok(())
}

fn read_table(
    keys: &mut Keys,
    scenario: &Scenario,
    paths: &[PathSpec],
) -> Result<Vec<LabExpectation>, InputError> {
    let mut all = Vec::new();
    let (id, expectations) = (names::word(keys, "lsp")?, read_path_expectations(keys, scenario)?);
    all.extend(keys.get("labels")?.map(LabExpectation::Labels));
    all.extend(keys.get("reservations")?.map(LabExpectation::Reservations));
    if let Some(hop) = keys.get("stack")? {
        let [from, to] = routers(keys, "stack", hop, scenario)?[..] else {
            return Err(keys.error_at("stack", "`stack` names two neighbours, as \"A B\""));
        };
        let depth = keys.get_in("depth", 0..=MAX_DEPTH)?;
        all.push(LabExpectation::Stack(
            from,
            to,
            depth.ok_or_else(|| keys.error("`depth` is missing"))?,
        ));
    }
    keys.finish()?;
    match (id, expectations.is_empty()) {
        (None, true) => {}
        (None, false) => return Err(keys.error("`lsp` is missing: the id of a path")),
        (Some(_), true) => {
            let message = "`lsp` needs `up`, `down`, `up_within`, `up_after` or `signals`";
            return Err(keys.error_at("lsp", message));
        }
        (Some(id), false) => {
            let path = paths::find(&id, paths).map_err(|message| keys.error_at("lsp", message))?;
            all.splice(
                ..0,
                expectations
                    .into_iter()
                    .map(|expectation| LabExpectation::Path(path.ingress, id.clone(), expectation)),
            );
        }
    }
    Ok(all)
}

fn read_path_expectations(
    keys: &mut Keys,
    scenario: &Scenario,
) -> Result<Vec<PathExpectation>, InputError> {
    let mut expectations = Vec::new();
    expectations.extend(match keys.get("up")? {
        None => None,
        Some(Value::Bool(true)) => Some(PathExpectation::Up(Vec::new())),
        Some(route) => Some(PathExpectation::Up(routers(keys, "up", route, scenario)?)),
    });
    if let Some(down) = keys.get::<Value>("down")? {
        let message =
            (down != Value::Bool(true)).then(|| keys.interpret("down", down)).transpose()?;
        expectations
            .push(PathExpectation::Down(message, names::router(keys, "failed_at", scenario)?));
    }
    let mut steps =
        |key| keys.get::<Time>(key).map(|value| value.map(|time| time.steps(scenario.step_us)));
    expectations.extend(steps("up_within")?.map(|most| PathExpectation::UpAfter(0, most)));
    expectations.extend(steps("up_after")?.map(|steps| PathExpectation::UpAfter(steps, steps)));
    expectations.extend(keys.get("signals")?.map(|Words(types)| PathExpectation::Signals(types)));
    Ok(expectations)
}

fn routers(
    keys: &Keys,
    key: &str,
    value: Value,
    scenario: &Scenario,
) -> Result<Vec<RouterId>, InputError> {
    let Words(names) = keys.interpret(key, value)?;
    let ids = names.iter().map(|name| scenario.find_router(name));
    ids.collect::<Result<_, _>>().map_err(|message| keys.error_at(key, message))
}
