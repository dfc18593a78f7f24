//! Reads `links`, `[[link]]` and `[[segment]]`, and the link keys of `[defaults]`.

use routelab_protocol::Cost;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::builder::Builder;
use crate::input::{InputError, Keys};
use crate::limits::MAX_COST;
use crate::specs::{End, LinkSpec};
use crate::units::{Rate, Time, Words};

/// A link whose router names have been read. Its other keys are read once all routers are known.
pub(super) struct PendingLink {
    pub ends: Vec<String>,
    pub keys: Keys,
    shared: bool,
    /// The cost given in an item of `links`, such as `"A B 5"`.
    cost: Option<Cost>,
}

impl PendingLink {
    /// Takes all links and segments, in file order.
    pub fn take_all(top: &mut Keys) -> Result<Vec<Self>, InputError> {
        let mut pending_links = Vec::new();
        for (Words(mut ends), keys) in top.list("links")? {
            let syntax_error = || {
                keys.error(format!(
                    "write a link as \"A B\", or as \"A B COST\" with a cost from 1 to {MAX_COST}"
                ))
            };
            let cost = match &ends[..] {
                [_, _] => None,
                [_, _, cost] => {
                    let cost = cost.parse().ok().filter(|cost| (1..=MAX_COST).contains(cost));
                    Some(cost.ok_or_else(syntax_error)?)
                }
                _ => return Err(syntax_error()),
            };
            ends.truncate(2);
            pending_links.push(Self { cost, ends, keys, shared: false });
        }
        for (key, shared) in [("link", false), ("segment", true)] {
            for mut keys in top.tables(key)? {
                pending_links.push(Self {
                    ends: keys.need::<Words>("ends")?.0,
                    keys,
                    shared,
                    cost: None,
                });
            }
        }
        pending_links.sort_by_key(|pending_link| pending_link.keys.offset());
        Ok(pending_links)
    }
}

/// The values from `[defaults]`, for links that do not set their own.
struct LinkDefaults {
    cost: Option<Cost>,
    delay: Time,
    loss: f64,
    bandwidth: Option<Rate>,
}

/// Reads the remaining keys of each link, and adds the links to the scenario.
pub(super) fn add_all(
    pending_links: Vec<PendingLink>,
    mut defaults: Keys,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let link_defaults = LinkDefaults {
        cost: defaults.get_in("cost", 1..=MAX_COST)?,
        delay: defaults.get("delay")?.unwrap_or(Time::Steps(1)),
        loss: defaults.get_in("loss", 0.0..=1.0)?.unwrap_or(0.0),
        bandwidth: defaults.get("bandwidth")?,
    };
    check_delay(link_defaults.delay, &defaults)?;
    defaults.finish()?;
    pending_links
        .into_iter()
        .try_for_each(|pending_link| add(pending_link, &link_defaults, builder))
}

fn add(
    pending_link: PendingLink,
    link_defaults: &LinkDefaults,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let PendingLink { ends: names, mut keys, shared, cost } = pending_link;
    let step_us = builder.scenario.step_us;
    let costs = costs(&mut keys, &names)?;
    let delays = per_end::<Time>(&mut keys, "delay", &names)?;
    let mut ends = Vec::new();
    for ((name, own_cost), delay) in names.iter().zip(costs).zip(delays) {
        let cost = own_cost.or(cost).or(link_defaults.cost);
        let delay = delay.unwrap_or(link_defaults.delay);
        let router = builder.id(name).map_err(|message| keys.error_at("ends", message))?;
        check_delay(delay, &keys)?;
        ends.push(End {
            delay_ns: matches!(delay, Time::Nanos(_)).then(|| delay.nanos(step_us)),
            has_usual_cost: cost.is_none(),
            keys: keys.without_keys(),
            ..End::new(router, cost.unwrap_or(1), delay.steps(step_us).max(1))
        });
    }
    for (name, end_keys) in keys.named("end")? {
        let index = names.iter().position(|end| *end == name);
        let index = index.ok_or_else(|| end_keys.error(format!("`{name}` is not on this link")))?;
        ends[index].keys = end_keys;
    }
    let is_up = keys.get("up")?.unwrap_or(true);
    let link = LinkSpec {
        name: keys.get("name")?,
        loss: keys.get_in("loss", 0.0..=1.0)?.unwrap_or(link_defaults.loss),
        bandwidth: keys.get("bandwidth")?.or(link_defaults.bandwidth).map(|Rate(rate)| rate),
        keys: keys.clone(),
        ends,
        shared,
    };
    let link = builder.add_link(link).map_err(|message| keys.error_at("ends", message))?;
    if !is_up {
        builder.late_links.insert(link);
    }
    Ok(())
}

fn check_delay(delay: Time, keys: &Keys) -> Result<(), InputError> {
    match delay {
        Time::Steps(0) => Err(keys.error_at("delay", "a delay is one step or more")),
        _ => Ok(()),
    }
}

/// Takes the key `cost`, and returns the cost of each of `ends`, or `None` where no cost is given.
pub(super) fn costs(keys: &mut Keys, ends: &[String]) -> Result<Vec<Option<Cost>>, InputError> {
    let costs = per_end(keys, "cost", ends)?;
    if costs.iter().flatten().any(|cost| !(1..=MAX_COST).contains(cost)) {
        return Err(keys.error_at("cost", format!("`cost` must be from 1 to {MAX_COST}")));
    }
    Ok(costs)
}

/// Takes a value for each end. The file may give one value for all ends, a list in the order of
/// `ends`, or a table keyed by router name.
fn per_end<T: DeserializeOwned>(
    keys: &mut Keys,
    key: &'static str,
    ends: &[String],
) -> Result<Vec<Option<T>>, InputError> {
    let values = match keys.get::<Value>(key)? {
        Some(Value::Array(values)) if values.len() == ends.len() => {
            values.into_iter().map(Some).collect()
        }
        Some(Value::Array(_)) => {
            return Err(keys.error_at(key, format!("give one `{key}`, or one for each end")));
        }
        Some(Value::Object(mut values)) => {
            let found: Vec<_> = ends.iter().map(|end| values.remove(end)).collect();
            if let Some(unknown_name) = values.keys().next() {
                return Err(keys.error_at(key, format!("`{unknown_name}` is not on this link")));
            }
            found
        }
        value => vec![value; ends.len()],
    };
    values
        .into_iter()
        .map(|value| value.map(|value| keys.interpret(key, value)).transpose())
        .collect()
}
