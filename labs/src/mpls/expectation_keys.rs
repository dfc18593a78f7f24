//! The lab's keys of `[[expect]]`. The module `expectations` checks them.

use routelab_protocol::mpls::{MAX_DEPTH, PathId, Reason};
use routelab_protocol::{RouterId, Settings, Step};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, Claim, Expectation, Scenario, Time, Words};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::names;
use super::paths::{self, Path};

/// All that one `[[expect]]` asks of this lab.
#[derive(Serialize, Deserialize)]
pub(super) struct Wishes {
    pub all: Vec<Wish>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Wish {
    /// Of the path with this ingress and id.
    Path(RouterId, PathId, PathWish),
    /// So many incoming labels, in all routers together.
    Labels(usize),
    /// So many reservations.
    Reservations(usize),
    /// The deepest stack from one router to the next has so many labels.
    Stack(RouterId, RouterId, usize),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum PathWish {
    /// On this route, or if it is empty on any.
    Up(Vec<RouterId>),
    /// For this reason and at this router, where they matter.
    Down(Option<Reason>, Option<RouterId>),
    /// It was first up from so many to so many steps after its start.
    UpAfter(Step, Step),
    /// The types of the signals that its ingress has sent and received since its start.
    Signals(Vec<String>),
}

pub(super) fn read(scenario: &mut Scenario, paths: &[Path]) -> Result<(), InputError> {
    // The events are changed while the rest of the scenario is looked at.
    let mut timeline = std::mem::take(&mut scenario.timeline);
    let mut sequels = std::mem::take(&mut scenario.sequels);
    for event in timeline.iter_mut().chain(sequels.iter_mut().map(|it| &mut it.event)) {
        if let (Action::Expect(Expectation { claim: Claim::OfLab(claim), .. }), Some(keys)) =
            (&mut event.action, &mut event.keys)
        {
            let all = read_table(keys, scenario, paths)?;
            // The scenario refuses a claim that is left empty.
            if !all.is_empty() {
                *claim = Settings::of(&Wishes { all });
            }
        }
    }
    (scenario.timeline, scenario.sequels) = (timeline, sequels);
    Ok(())
}

fn read_table(
    keys: &mut Keys,
    scenario: &Scenario,
    paths: &[Path],
) -> Result<Vec<Wish>, InputError> {
    let mut all = Vec::new();
    let (id, wishes) = (names::word(keys, "lsp")?, of_path(keys, scenario)?);
    all.extend(keys.get("labels")?.map(Wish::Labels));
    all.extend(keys.get("reservations")?.map(Wish::Reservations));
    if let Some(hop) = keys.get("stack")? {
        let [from, to] = routers(keys, "stack", hop, scenario)?[..] else {
            return Err(keys.error_at("stack", "`stack` names two neighbours, as \"A B\""));
        };
        let depth = keys.get_in("depth", 0..=MAX_DEPTH)?;
        all.push(Wish::Stack(from, to, depth.ok_or_else(|| keys.error("`depth` is missing"))?));
    }
    keys.finish()?;
    match (id, wishes.is_empty()) {
        (None, true) => {}
        (None, false) => return Err(keys.error("`lsp` is missing: the id of a path")),
        (Some(_), true) => {
            let why = "`lsp` needs `up`, `down`, `up_within`, `up_after` or `signals`";
            return Err(keys.error_at("lsp", why));
        }
        (Some(id), false) => {
            let path = paths::find(&id, paths).map_err(|why| keys.error_at("lsp", why))?;
            all.splice(..0, wishes.into_iter().map(|it| Wish::Path(path.ingress, id.clone(), it)));
        }
    }
    Ok(all)
}

fn of_path(keys: &mut Keys, scenario: &Scenario) -> Result<Vec<PathWish>, InputError> {
    let mut wishes = Vec::new();
    wishes.extend(match keys.get("up")? {
        None => None,
        Some(Value::Bool(true)) => Some(PathWish::Up(Vec::new())),
        Some(route) => Some(PathWish::Up(routers(keys, "up", route, scenario)?)),
    });
    if let Some(down) = keys.get::<Value>("down")? {
        let why = (down != Value::Bool(true)).then(|| keys.interpret("down", down)).transpose()?;
        wishes.push(PathWish::Down(why, names::router(keys, "failed_at", scenario)?));
    }
    let mut steps = |key| keys.get::<Time>(key).map(|it| it.map(|it| it.steps(scenario.step_us)));
    wishes.extend(steps("up_within")?.map(|most| PathWish::UpAfter(0, most)));
    wishes.extend(steps("up_after")?.map(|steps| PathWish::UpAfter(steps, steps)));
    wishes.extend(keys.get("signals")?.map(|Words(types)| PathWish::Signals(types)));
    Ok(wishes)
}

fn routers(
    keys: &Keys,
    key: &str,
    value: Value,
    scenario: &Scenario,
) -> Result<Vec<RouterId>, InputError> {
    let Words(names) = keys.interpret(key, value)?;
    let ids = names.iter().map(|name| scenario.find_router(name));
    ids.collect::<Result<_, _>>().map_err(|why| keys.error_at(key, why))
}
