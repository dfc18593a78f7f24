//! `links`, `[[link]]`, `[[segment]]` and their `[defaults]`.

use routelab_protocol::Cost;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::builder::Builder;
use crate::input::{InputError, Keys};
use crate::limits::MAX_COST;
use crate::parts::{End, LinkSpec};
use crate::units::{Rate, Time, Words};

/// A link of which only the ends have been read.
pub(super) struct Draft {
    pub ends: Vec<String>,
    pub keys: Keys,
    shared: bool,
    /// The cost in a line of `links`.
    cost: Option<Cost>,
}

impl Draft {
    /// In the file's order.
    pub fn take_all(top: &mut Keys) -> Result<Vec<Self>, InputError> {
        let mut drafts = Vec::new();
        for (Words(mut ends), keys) in top.list("links")? {
            let cost = match &ends[..] {
                [_, _] => Some(None),
                [_, _, cost] => {
                    cost.parse().ok().filter(|cost| (1..=MAX_COST).contains(cost)).map(Some)
                }
                _ => None,
            };
            let wrong = || {
                keys.error(format!(
                    "write a link as \"A B\", or as \"A B COST\" with a cost from 1 to {MAX_COST}"
                ))
            };
            ends.truncate(2);
            drafts.push(Self { cost: cost.ok_or_else(wrong)?, ends, keys, shared: false });
        }
        for (key, shared) in [("link", false), ("segment", true)] {
            for mut keys in top.tables(key)? {
                drafts.push(Self { ends: keys.need::<Words>("ends")?.0, keys, shared, cost: None });
            }
        }
        drafts.sort_by_key(|draft| draft.keys.offset());
        Ok(drafts)
    }
}

/// What a link has where it says nothing else.
struct Usual {
    cost: Option<Cost>,
    delay: Time,
    loss: f64,
    bandwidth: Option<Rate>,
}

pub(super) fn add_all(
    drafts: Vec<Draft>,
    mut defaults: Keys,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let usual = Usual {
        cost: defaults.get_in("cost", 1..=MAX_COST)?,
        delay: defaults.get("delay")?.unwrap_or(Time::Steps(1)),
        loss: defaults.get_in("loss", 0.0..=1.0)?.unwrap_or(0.0),
        bandwidth: defaults.get("bandwidth")?,
    };
    check_delay(usual.delay, &defaults)?;
    defaults.finish()?;
    drafts.into_iter().try_for_each(|draft| add(draft, &usual, builder))
}

fn add(draft: Draft, usual: &Usual, builder: &mut Builder) -> Result<(), InputError> {
    let Draft { ends: names, mut keys, shared, cost } = draft;
    let step_us = builder.scenario.step_us;
    let (costs, delays) = (costs(&mut keys, &names)?, per_end::<Time>(&mut keys, "delay", &names)?);
    let mut ends = Vec::new();
    for ((name, own_cost), delay) in names.iter().zip(costs).zip(delays) {
        let (cost, delay) = (own_cost.or(cost).or(usual.cost), delay.unwrap_or(usual.delay));
        let router = builder.id(name).map_err(|why| keys.error_at("ends", why))?;
        check_delay(delay, &keys)?;
        ends.push(End {
            delay_ns: matches!(delay, Time::Nanos(_)).then(|| delay.nanos(step_us)),
            has_usual_cost: cost.is_none(),
            keys: keys.without_keys(),
            ..End::new(router, cost.unwrap_or(1), delay.steps(step_us).max(1))
        });
    }
    for (name, end_keys) in keys.named("end")? {
        let at = names.iter().position(|end| *end == name);
        let at = at.ok_or_else(|| end_keys.error(format!("`{name}` is not on this link")))?;
        ends[at].keys = end_keys;
    }
    let is_up = keys.get("up")?.unwrap_or(true);
    let link = LinkSpec {
        name: keys.get("name")?,
        loss: keys.get_in("loss", 0.0..=1.0)?.unwrap_or(usual.loss),
        bandwidth: keys.get("bandwidth")?.or(usual.bandwidth).map(|Rate(rate)| rate),
        keys: keys.clone(),
        ends,
        shared,
    };
    let link = builder.add_link(link).map_err(|why| keys.error_at("ends", why))?;
    builder.late_links.extend((!is_up).then_some(link));
    Ok(())
}

fn check_delay(delay: Time, keys: &Keys) -> Result<(), InputError> {
    match delay {
        Time::Steps(0) => Err(keys.error_at("delay", "a delay is one step or more")),
        _ => Ok(()),
    }
}

/// The `cost` of each of `ends`, where one is given.
pub(super) fn costs(keys: &mut Keys, ends: &[String]) -> Result<Vec<Option<Cost>>, InputError> {
    let costs = per_end(keys, "cost", ends)?;
    if costs.iter().flatten().any(|cost| !(1..=MAX_COST).contains(cost)) {
        return Err(keys.error_at("cost", format!("`cost` must be from 1 to {MAX_COST}")));
    }
    Ok(costs)
}

/// A value that is one for all ends, a list in their order, or a table by their names.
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
            if let Some(stranger) = values.keys().next() {
                return Err(keys.error_at(key, format!("`{stranger}` is not on this link")));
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
