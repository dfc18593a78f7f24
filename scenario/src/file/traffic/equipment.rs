//! `queue` on links and their ends, `processing` and `buffer` on routers, and their `[defaults]`.

use routelab_traffic::{CLASSES, Discipline, MAX_PACKETS_HELD, Node, Plan, Threshold};

use super::nanos;
use crate::input::{InputError, Keys};
use crate::model::Scenario;

const KEYS: [&str; 3] = ["queue", "processing", "buffer"];

/// What routers and interfaces have where they say nothing else.
pub(in super::super) struct Usual {
    queues: Discipline,
    node: Node,
    /// `[defaults]` as it was before.
    keys: Keys,
}

impl Usual {
    pub fn take(defaults: &mut Keys, step_us: u64) -> Result<Self, InputError> {
        Ok(Self {
            keys: defaults.clone(),
            queues: queues(defaults, &Discipline::default())?,
            node: node(defaults, Node::default(), step_us)?,
        })
    }

    /// Fails on any of these keys, in a scenario that has no traffic.
    pub(super) fn refuse(&self, scenario: &Scenario) -> Result<(), InputError> {
        let ends = scenario.links.iter().flat_map(|link| &link.ends).map(|end| &end.keys);
        let links = scenario.links.iter().map(|link| &link.keys);
        let routers = scenario.routers.iter().map(|router| &router.keys);
        for keys in [&self.keys].into_iter().chain(routers).chain(links).chain(ends) {
            if let Some(key) = KEYS.iter().find(|key| keys.has(key)) {
                return Err(keys.error(format!("`{key}` is for traffic, and there is no [[flow]]")));
            }
        }
        Ok(())
    }
}

pub(super) fn read(
    usual: Usual,
    scenario: &mut Scenario,
    plan: &mut Plan,
) -> Result<(), InputError> {
    for router in &mut scenario.routers {
        let node = node(&mut router.keys, usual.node, scenario.step_us)?;
        if node != Node::default() {
            plan.nodes.insert(router.id, node);
        }
    }
    for (id, link) in (0..).zip(&mut scenario.links) {
        let of_link = queues(&mut link.keys, &usual.queues)?;
        for end in &mut link.ends {
            let of_end = queues(&mut end.keys, &of_link)?;
            if of_end != usual.queues {
                plan.queues.entry(id).or_default().insert(end.router, of_end);
            }
        }
    }
    plan.usual_queues = usual.queues;
    Ok(())
}

fn node(keys: &mut Keys, usual: Node, step_us: u64) -> Result<Node, InputError> {
    Ok(Node {
        processing: nanos(keys, "processing", step_us)?.unwrap_or(usual.processing),
        buffer: keys.get("buffer")?.or(usual.buffer),
    })
}

/// `usual`, with what the table `queue` changes.
fn queues(keys: &mut Keys, usual: &Discipline) -> Result<Discipline, InputError> {
    let mut keys = keys.table("queue")?;
    let queues = Discipline {
        scheduler: keys.get("scheduler")?.unwrap_or(usual.scheduler),
        limit: keys.get_in("limit", 0..=MAX_PACKETS_HELD)?.unwrap_or(usual.limit),
        limit_bytes: keys.get("limit_bytes")?.or(usual.limit_bytes),
        weights: keys.get("weights")?.unwrap_or_else(|| usual.weights.clone()),
        quantum: keys.get_in("quantum", 64..=1_000_000)?.unwrap_or(usual.quantum),
        wred: thresholds(&mut keys)?.unwrap_or_else(|| usual.wred.clone()),
        wred_weight: keys.get_in("wred_weight", 1e-6..=1.0)?.unwrap_or(usual.wred_weight),
    };
    if queues.weights.len() > CLASSES.into() || queues.weights.contains(&0) {
        let why = format!("give a weight of 1 or more for each of at most {CLASSES} classes");
        return Err(keys.error_at("weights", why));
    }
    keys.finish().map(|()| queues)
}

fn thresholds(keys: &mut Keys) -> Result<Option<Vec<Threshold>>, InputError> {
    let is_there = keys.has("wred");
    let checked = |(it, place): (Threshold, Keys)| {
        let is_sound = 0.0 <= it.min && it.min < it.max && (0.0..=1.0).contains(&it.chance);
        let why = "`max` must be above `min`, `min` 0 or more, and `chance` from 0 to 1";
        if is_sound { Ok(it) } else { Err(place.error(why)) }
    };
    let thresholds = keys.list("wred")?.into_iter().map(checked).collect::<Result<_, _>>()?;
    Ok(is_there.then_some(thresholds))
}
