//! Reads the subject of a measurement (a flow, link or queue, or the network), and the bounds that
//! an `[[expect]]` table puts on a measure.

use routelab_text::did_you_mean;
use routelab_traffic::{CLASSES, Measure, Plan, Subject, Unit};
use serde_json::Value;

use super::{distributions, flows};
use crate::builder::Builder;
use crate::input::{InputError, Keys};
use crate::timeline::Bound;
use crate::units::{Rate, Time, Words};

/// The flow, link or queue that the table names, or the whole network if the table names none.
pub(super) fn read(keys: &mut Keys, builder: &Builder, plan: &Plan) -> Result<Subject, InputError> {
    match (keys.get::<String>("flow")?, keys.get::<Words>("link")?) {
        (None, None) => Ok(Subject::Network),
        (Some(_), Some(_)) => Err(keys.error_at("link", "name a `flow` or a `link`, not both")),
        (Some(name), None) => {
            let names = || plan.flows.iter().map(|flow| flow.name.as_str());
            let index = names().position(|flow_name| flow_name == name);
            index
                .map(|index| Subject::Flow(index as u32))
                .ok_or_else(|| unknown_name_error(keys, "flow", &name, names()))
        }
        (None, Some(Words(words))) => {
            let link = builder.link(&words).map_err(|message| keys.error_at("link", message))?;
            let from = match &words[..] {
                [from, _] => builder.id(from).map_err(|message| keys.error_at("link", message))?,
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

/// Reads an `[[expect]]` table that has the key `measure`. Such a table may hold no other claim.
/// Returns `None` if the key is absent.
pub(crate) fn bound(keys: &mut Keys, builder: &Builder) -> Result<Option<Bound>, InputError> {
    let Some(name) = keys.get::<String>("measure")? else { return Ok(None) };
    let Some(plan) = &builder.scenario.traffic else {
        return Err(keys.error_at("measure", "there is no [[flow]] to measure"));
    };
    let subject = read(keys, builder, plan)?;
    let normalised_name = name.to_lowercase().replace("utiliz", "utilis");
    let applicable_measures = || {
        Measure::ALL
            .iter()
            .filter(|measure| measure.applies_to(subject))
            .map(|measure| measure.name())
    };
    let Some(&measure) = Measure::ALL.iter().find(|measure| measure.name() == normalised_name)
    else {
        return Err(unknown_name_error(keys, "measure", &name, applicable_measures()));
    };
    let mut limit = |key| {
        let value = keys.get::<Value>(key)?;
        let number = value.map(|value| quantity(value, measure.unit(), builder.scenario.step_us));
        number.transpose().map_err(|message| keys.error_at(key, message))
    };
    let limits = (limit("at_least")?, limit("at_most")?, limit("about")?);
    let tolerance = distributions::fraction(keys, "tolerance")?;
    keys.finish()?;
    if !measure.applies_to(subject) {
        let message =
            format!("`{name}` cannot be measured for {}", builder.scenario.words_for(subject));
        let help =
            format!("its measures are {}", applicable_measures().collect::<Vec<_>>().join(", "));
        return Err(keys.error_at("measure", message).help(help));
    }
    let (least, most) = match (limits, tolerance) {
        ((None, None, Some(about)), Some(fraction)) => {
            (Some(about * (1.0 - fraction)), Some(about * (1.0 + fraction)))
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

/// Parses a bound, and converts the bound to the unit that reports use.
fn quantity(value: Value, unit: Unit, step_us: u64) -> Result<f64, String> {
    match unit {
        Unit::Seconds => Ok(Time::try_from(value)?.nanos(step_us) as f64 / 1e9),
        Unit::Rate if value != 0 => Ok(Rate::try_from(value)?.0 as f64),
        Unit::Share => distributions::parse_fraction(&value),
        _ => value
            .as_f64()
            .filter(|number| *number >= 0.0)
            .ok_or("expected a number, 0 or more".to_owned()),
    }
}

fn unknown_name_error<'a>(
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
