//! Reads the queueing keys: `queue` on links and link ends, `processing` and `buffer` on routers,
//! and the same keys in `[defaults]`.

use routelab_traffic::{CLASSES, Discipline, MAX_PACKETS_HELD, Node, Plan, Threshold};

use super::times::nanos;
use crate::input::{InputError, Keys};
use crate::model::Scenario;

const QUEUEING_KEYS: [&str; 3] = ["queue", "processing", "buffer"];

/// The values from `[defaults]`, for routers and interfaces that do not set their own.
pub(crate) struct QueueingDefaults {
    queues: Discipline,
    node: Node,
    /// A copy of `[defaults]` from before the queueing keys were taken, for error messages.
    keys: Keys,
}

impl QueueingDefaults {
    pub fn take(keys: &mut Keys, step_us: u64) -> Result<Self, InputError> {
        Ok(Self {
            keys: keys.clone(),
            queues: queues(keys, &Discipline::default())?,
            node: node(keys, Node::default(), step_us)?,
        })
    }

    /// Fails if any table has a queueing key. Called for a scenario that has no traffic.
    pub(super) fn reject_queueing_keys(&self, scenario: &Scenario) -> Result<(), InputError> {
        let ends = scenario.links.iter().flat_map(|link| &link.ends).map(|end| &end.keys);
        let links = scenario.links.iter().map(|link| &link.keys);
        let routers = scenario.routers.iter().map(|router| &router.keys);
        for keys in [&self.keys].into_iter().chain(routers).chain(links).chain(ends) {
            if let Some(key) = QUEUEING_KEYS.iter().find(|key| keys.has(key)) {
                return Err(keys.error(format!("`{key}` is for traffic, and there is no [[flow]]")));
            }
        }
        Ok(())
    }
}

/// Reads the queueing keys of every router, link and link end into `plan`.
pub(super) fn read(
    defaults: QueueingDefaults,
    scenario: &mut Scenario,
    plan: &mut Plan,
) -> Result<(), InputError> {
    for router in &mut scenario.routers {
        let node = node(&mut router.keys, defaults.node, scenario.step_us)?;
        if node != Node::default() {
            plan.nodes.insert(router.id, node);
        }
    }
    for (id, link) in (0..).zip(&mut scenario.links) {
        let link_queues = queues(&mut link.keys, &defaults.queues)?;
        for end in &mut link.ends {
            let end_queues = queues(&mut end.keys, &link_queues)?;
            if end_queues != defaults.queues {
                plan.queues.entry(id).or_default().insert(end.router, end_queues);
            }
        }
    }
    plan.usual_queues = defaults.queues;
    Ok(())
}

fn node(keys: &mut Keys, defaults: Node, step_us: u64) -> Result<Node, InputError> {
    Ok(Node {
        processing: nanos(keys, "processing", step_us)?.unwrap_or(defaults.processing),
        buffer: keys.get("buffer")?.or(defaults.buffer),
    })
}

/// Takes the table `queue`. A key that the table lacks gets its value from `defaults`.
fn queues(keys: &mut Keys, defaults: &Discipline) -> Result<Discipline, InputError> {
    let mut keys = keys.table("queue")?;
    let queues = Discipline {
        scheduler: keys.get("scheduler")?.unwrap_or(defaults.scheduler),
        limit: keys.get_in("limit", 0..=MAX_PACKETS_HELD)?.unwrap_or(defaults.limit),
        limit_bytes: keys.get("limit_bytes")?.or(defaults.limit_bytes),
        weights: keys.get("weights")?.unwrap_or_else(|| defaults.weights.clone()),
        quantum: keys.get_in("quantum", 64..=1_000_000)?.unwrap_or(defaults.quantum),
        wred: thresholds(&mut keys)?.unwrap_or_else(|| defaults.wred.clone()),
        wred_weight: keys.get_in("wred_weight", 1e-6..=1.0)?.unwrap_or(defaults.wred_weight),
    };
    if queues.weights.len() > CLASSES.into() || queues.weights.contains(&0) {
        let message = format!("give a weight of 1 or more for each of at most {CLASSES} classes");
        return Err(keys.error_at("weights", message));
    }
    keys.finish().map(|()| queues)
}

/// Takes the WRED (weighted random early detection) thresholds, if the key `wred` is present.
fn thresholds(keys: &mut Keys) -> Result<Option<Vec<Threshold>>, InputError> {
    let is_present = keys.has("wred");
    let checked = |(threshold, location): (Threshold, Keys)| {
        let is_valid = 0.0 <= threshold.min
            && threshold.min < threshold.max
            && (0.0..=1.0).contains(&threshold.chance);
        let message = "`max` must be above `min`, `min` 0 or more, and `chance` from 0 to 1";
        if is_valid { Ok(threshold) } else { Err(location.error(message)) }
    };
    let thresholds = keys.list("wred")?.into_iter().map(checked).collect::<Result<_, _>>()?;
    Ok(is_present.then_some(thresholds))
}
