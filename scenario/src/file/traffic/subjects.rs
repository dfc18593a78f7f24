//! What a `[[probe]]` sits on, and what an `[[expect]]` says of a measure.

use routelab_text::did_you_mean;
use routelab_traffic::{CLASSES, Measure, Plan, Subject, Unit};
use serde_json::Value;

use super::{flows, laws};
use crate::builder::Builder;
use crate::input::{InputError, Keys};
use crate::measures::Bound;
use crate::units::{Rate, Time, Words};

/// The flow, link or queue that the table names; else the network.
pub(super) fn read(keys: &mut Keys, builder: &Builder, plan: &Plan) -> Result<Subject, InputError> {
    match (keys.get::<String>("flow")?, keys.get::<Words>("link")?) {
        (None, None) => Ok(Subject::Network),
        (Some(_), Some(_)) => Err(keys.error_at("link", "name a `flow` or a `link`, not both")),
        (Some(name), None) => {
            let names = || plan.flows.iter().map(|flow| flow.name.as_str());
            let at = names().position(|it| it == name);
            at.map(|at| Subject::Flow(at as u32))
                .ok_or_else(|| unknown(keys, "flow", &name, names()))
        }
        (None, Some(Words(words))) => {
            let link = builder.link(&words).map_err(|why| keys.error_at("link", why))?;
            let from = match &words[..] {
                [from, _] => builder.id(from).map_err(|why| keys.error_at("link", why))?,
                _ => flows::router(keys, "from", builder)?,
            };
            if !builder.scenario.links[link as usize].ends.iter().any(|end| end.router == from) {
                return Err(keys.error_at("from", "this router is not on that link"));
            }
            let class = keys.get_in("class", 0..=CLASSES - 1)?;
            Ok(class.map_or(Subject::Link(link, from), |class| Subject::Queue(link, from, class)))
        }
    }
}

/// The claim of an `[[expect]]`, if it names a `measure`. It then holds nothing else.
pub(in super::super) fn bound(
    keys: &mut Keys,
    builder: &Builder,
) -> Result<Option<Bound>, InputError> {
    let Some(name) = keys.get::<String>("measure")? else { return Ok(None) };
    let Some(plan) = &builder.scenario.traffic else {
        return Err(keys.error_at("measure", "there is no [[flow]] to measure"));
    };
    let subject = read(keys, builder, plan)?;
    let spelt = name.to_lowercase().replace("utiliz", "utilis");
    let fitting = || Measure::ALL.iter().filter(|it| it.applies_to(subject)).map(|it| it.name());
    let Some(&measure) = Measure::ALL.iter().find(|it| it.name() == spelt) else {
        return Err(unknown(keys, "measure", &name, fitting()));
    };
    let mut limit = |key| {
        let value = keys.get::<Value>(key)?;
        let number = value.map(|value| quantity(value, measure.unit(), builder.scenario.step_us));
        number.transpose().map_err(|why| keys.error_at(key, why))
    };
    let limits = (limit("at_least")?, limit("at_most")?, limit("about")?);
    let tolerance = laws::share(keys, "tolerance")?;
    keys.finish()?;
    if !measure.applies_to(subject) {
        let why = format!("`{name}` is not measured of {}", builder.scenario.words_for(subject));
        let help = format!("its measures are {}", fitting().collect::<Vec<_>>().join(", "));
        return Err(keys.error_at("measure", why).help(help));
    }
    let (least, most) = match (limits, tolerance) {
        ((None, None, Some(about)), Some(share)) => {
            (Some(about * (1.0 - share)), Some(about * (1.0 + share)))
        }
        ((Some(least), Some(most), None), None) if least > most => {
            return Err(keys.error_at("at_most", "`at_most` is less than `at_least`"));
        }
        ((least, most, None), None) if least.or(most).is_some() => (least, most),
        _ => {
            return Err(
                keys.error("give `at_least`, `at_most` or both; or `about` and a `tolerance`")
            );
        }
    };
    Ok(Some(Bound { subject, measure, least, most }))
}

/// In the unit of reports.
fn quantity(value: Value, unit: Unit, step_us: u64) -> Result<f64, String> {
    match unit {
        Unit::Seconds => Ok(Time::try_from(value)?.nanos(step_us) as f64 / 1e9),
        Unit::Rate if value != 0 => Ok(Rate::try_from(value)?.0 as f64),
        Unit::Share => laws::share_of(&value),
        _ => {
            value.as_f64().filter(|it| *it >= 0.0).ok_or("expected a number, 0 or more".to_owned())
        }
    }
}

fn unknown<'a>(
    keys: &Keys,
    key: &str,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> InputError {
    let known: Vec<_> = known.collect();
    let help = did_you_mean(name, known.clone())
        .unwrap_or_else(|| format!("the {key}s are {}", known[..known.len().min(50)].join(", ")));
    keys.error_at(key, format!("there is no {key} `{name}`")).help(help)
}
