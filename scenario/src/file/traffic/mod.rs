//! Reads the traffic of a scenario: `[traffic]`, `[[flow]]`, `[[probe]]`, the traffic keys of
//! routers and links, and expectations on measures.

mod distributions;
mod flows;
mod queueing;
mod subjects;
#[cfg(test)]
mod tests;
mod times;

use routelab_traffic::{CostRule, Costs, Plan, Steady};

use crate::builder::Builder;
use crate::input::{InputError, Keys};
use crate::limits::MAX_COST;
use crate::units::Time;
pub(super) use queueing::QueueingDefaults;
pub(super) use subjects::bound;
use times::{MAX_NANOS, nanos};

const MAX_PERIODS: u64 = 1_000_000;
/// The limit on routers times flow destinations. The simulation stores a forwarding entry for each
/// such pair.
const MAX_FORWARDING_ENTRIES: usize = 4_000_000;

/// Reads the file's traffic, if there is any. The routers and links must have been read already.
pub(super) fn read(
    top: &mut Keys,
    defaults: QueueingDefaults,
    builder: &mut Builder,
) -> Result<Option<Plan>, InputError> {
    let is_present = top.has("traffic") || top.has("flow") || top.has("probe");
    let mut keys = top.table("traffic")?;
    let flows = top.tables("flow")?;
    let probes = top.tables("probe")?;
    if !is_present {
        return defaults.reject_queueing_keys(&builder.scenario).map(|()| None);
    }
    let Some(first) = flows.first() else {
        top.finish()?;
        return Err(probes.first().unwrap_or(&keys).error("traffic needs a [[flow]]"));
    };
    if keys.is_empty() {
        return Err(first.error("flows need a `duration`, under [traffic]"));
    }
    let mut plan = read_run_settings(&mut keys, builder.scenario.step_us)?;
    plan.costs = read_costs(&mut keys, builder.scenario.step_us)?;
    keys.finish()?;
    queueing::read(defaults, &mut builder.scenario, &mut plan)?;
    flows::read_all(flows, builder, &mut plan)?;
    if builder.scenario.routers.len() * plan.targets().len() > MAX_FORWARDING_ENTRIES {
        return Err(
            keys.error(format!("the number of routers times the number of flow destinations is past the limit of {MAX_FORWARDING_ENTRIES}"))
        );
    }
    for mut probe in probes {
        let subject = subjects::read(&mut probe, builder, &plan)?;
        probe.finish()?;
        plan.probes.insert(subject);
    }
    Ok(Some(plan))
}

/// Reads the keys of `[traffic]` that apply to the whole run.
fn read_run_settings(keys: &mut Keys, step_us: u64) -> Result<Plan, InputError> {
    let duration = keys.need::<Time>("duration")?.nanos(step_us);
    if !(1..=MAX_NANOS).contains(&duration) {
        return Err(keys.error_at("duration", "`duration` must be from 1 ns to 31 years"));
    }
    let (defaults, step) = (Plan::lasting(duration), step_us * 1000);
    let plan = Plan {
        start: nanos(keys, "start", step_us)?,
        warm_up: nanos(keys, "warm_up", step_us)?.unwrap_or(0),
        period: nanos(keys, "period", step_us)?.unwrap_or(defaults.period.max(step)),
        hop_limit: keys
            .get_in("hop_limit", 1..=255_u64)?
            .map_or(defaults.hop_limit, |limit| limit as u8),
        steady: read_steady(keys)?,
        ..defaults
    };
    if plan.warm_up >= duration {
        Err(keys.error_at("warm_up", "`warm_up` must be shorter than `duration`"))
    } else if plan.period < step {
        Err(keys.error_at("period", "`period` must be one step or longer"))
    } else if duration / plan.period > MAX_PERIODS {
        Err(keys.error_at("period", format!("this is past the limit of {MAX_PERIODS} periods")))
    } else {
        Ok(plan)
    }
}

/// Reads the table `steady`, which defines when the traffic has reached a steady state.
fn read_steady(keys: &mut Keys) -> Result<Option<Steady>, InputError> {
    let is_present = keys.has("steady");
    let mut keys = keys.table("steady")?;
    let periods = keys.get_in("periods", 2..=1000)?.unwrap_or(10);
    let tolerance = distributions::fraction(&mut keys, "tolerance")?.unwrap_or(0.05);
    keys.finish()?;
    Ok(is_present.then_some(Steady { periods, tolerance }))
}

/// Reads the keys that derive link costs from measured traffic.
fn read_costs(keys: &mut Keys, step_us: u64) -> Result<Costs, InputError> {
    let defaults = Costs::default();
    let mut costs = Costs { rule: keys.get("cost")?.unwrap_or(defaults.rule), ..defaults };
    let (unit, highest) =
        (nanos(keys, "cost_unit", step_us)?, keys.get_in("max_cost", 1..=MAX_COST)?);
    if unit.is_some_and(|unit| unit == 0 || costs.rule != CostRule::Delay) {
        return Err(
            keys.error_at("cost_unit", "`cost_unit` is a time above 0, for `cost = \"delay\"`")
        );
    } else if highest.is_some() && costs.rule == CostRule::Fixed {
        return Err(keys.error_at("max_cost", "`max_cost` needs a `cost` that is measured"));
    }
    costs.unit = unit.unwrap_or(defaults.unit);
    costs.highest = highest.unwrap_or(defaults.highest);
    Ok(costs)
}
