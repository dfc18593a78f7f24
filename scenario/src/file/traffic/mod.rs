//! `[traffic]`, `[[flow]]` and `[[probe]]`, the keys that they add to routers and links, and
//! expectations on measures.

mod equipment;
mod flows;
mod laws;
mod subjects;
#[cfg(test)]
mod tests;

use routelab_traffic::{CostRule, Costs, Nanos, Plan, Steady};

use crate::builder::Builder;
use crate::input::{InputError, Keys};
use crate::limits::MAX_COST;
use crate::units::Time;
pub(super) use equipment::Usual;
pub(super) use subjects::bound;

const MAX_PERIODS: u64 = 1_000_000;
/// Each router keeps its way to each place that packets are sent to.
const MAX_WAYS: usize = 4_000_000;
/// About 31 years.
const MAX_NANOS: Nanos = 1_000_000_000_000_000_000;

/// The file's traffic, if it has any. Its routers and links must have been read.
pub(super) fn read(
    top: &mut Keys,
    usual: Usual,
    builder: &mut Builder,
) -> Result<Option<Plan>, InputError> {
    let is_there = top.has("traffic") || top.has("flow") || top.has("probe");
    let (mut keys, flows, probes) =
        (top.table("traffic")?, top.tables("flow")?, top.tables("probe")?);
    if !is_there {
        return usual.refuse(&builder.scenario).map(|()| None);
    }
    let Some(first) = flows.first() else {
        top.finish()?;
        return Err(probes.first().unwrap_or(&keys).error("traffic needs a [[flow]]"));
    };
    if keys.is_empty() {
        return Err(first.error("flows need a `duration`, under [traffic]"));
    }
    let mut plan = read_run(&mut keys, builder.scenario.step_us)?;
    plan.costs = read_costs(&mut keys, builder.scenario.step_us)?;
    keys.finish()?;
    equipment::read(usual, &mut builder.scenario, &mut plan)?;
    flows::read_all(flows, builder, &mut plan)?;
    if builder.scenario.routers.len() * plan.targets().len() > MAX_WAYS {
        return Err(
            keys.error(format!("routers times flows' targets are past the limit of {MAX_WAYS}"))
        );
    }
    for mut probe in probes {
        let subject = subjects::read(&mut probe, builder, &plan)?;
        probe.finish()?;
        plan.probes.insert(subject);
    }
    Ok(Some(plan))
}

fn read_run(keys: &mut Keys, step_us: u64) -> Result<Plan, InputError> {
    let duration = keys.need::<Time>("duration")?.nanos(step_us);
    if !(1..=MAX_NANOS).contains(&duration) {
        return Err(keys.error_at("duration", "`duration` must be from 1 ns to 31 years"));
    }
    let (usual, step) = (Plan::lasting(duration), step_us * 1000);
    let plan = Plan {
        start: nanos(keys, "start", step_us)?,
        warm_up: nanos(keys, "warm_up", step_us)?.unwrap_or(0),
        period: nanos(keys, "period", step_us)?.unwrap_or(usual.period.max(step)),
        hop_limit: keys.get_in("hop_limit", 1..=255_u64)?.map_or(usual.hop_limit, |it| it as u8),
        steady: read_steady(keys)?,
        ..usual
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

fn read_steady(keys: &mut Keys) -> Result<Option<Steady>, InputError> {
    let is_there = keys.has("steady");
    let mut keys = keys.table("steady")?;
    let periods = keys.get_in("periods", 2..=1000)?.unwrap_or(10);
    let tolerance = laws::share(&mut keys, "tolerance")?.unwrap_or(0.05);
    keys.finish()?;
    Ok(is_there.then_some(Steady { periods, tolerance }))
}

fn read_costs(keys: &mut Keys, step_us: u64) -> Result<Costs, InputError> {
    let usual = Costs::default();
    let mut costs = Costs { rule: keys.get("cost")?.unwrap_or(usual.rule), ..usual };
    let (unit, highest) =
        (nanos(keys, "cost_unit", step_us)?, keys.get_in("max_cost", 1..=MAX_COST)?);
    if unit.is_some_and(|unit| unit == 0 || costs.rule != CostRule::Delay) {
        return Err(
            keys.error_at("cost_unit", "`cost_unit` is a time above 0, for `cost = \"delay\"`")
        );
    } else if highest.is_some() && costs.rule == CostRule::Fixed {
        return Err(keys.error_at("max_cost", "`max_cost` needs a `cost` that is measured"));
    }
    (costs.unit, costs.highest) = (unit.unwrap_or(usual.unit), highest.unwrap_or(usual.highest));
    Ok(costs)
}

fn nanos(keys: &mut Keys, key: &'static str, step_us: u64) -> Result<Option<Nanos>, InputError> {
    Ok(keys.get::<Time>(key)?.map(|time| time.nanos(step_us).min(MAX_NANOS)))
}
