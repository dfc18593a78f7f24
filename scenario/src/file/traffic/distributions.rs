//! Reads probability distributions, and fractions such as `"3%"`.

use routelab_traffic::Law;
use serde_json::Value;

use crate::input::{InputError, Keys};
use crate::units::Time;

const SYNTAX_HELP: &str = "write one value, { uniform = [LOW, HIGH] }, { exponential = MEAN }, \
    { normal = [MEAN, DEVIATION] }, { pareto = [MEAN, SHAPE] } or { weibull = [MEAN, SHAPE] }";

/// Takes a distribution of sizes in bytes. No size in its parameters may exceed `max_bytes`.
pub(super) fn of_bytes(
    keys: &mut Keys,
    key: &'static str,
    max_bytes: f64,
) -> Result<Option<Law>, InputError> {
    read(keys, key, |value| {
        let bytes = value.as_f64().filter(|bytes| (0.0..=max_bytes).contains(bytes));
        bytes.ok_or_else(|| format!("a size is a number of bytes up to {max_bytes}"))
    })
}

/// Takes a distribution of times in nanoseconds.
pub(super) fn of_time(
    keys: &mut Keys,
    key: &'static str,
    step_us: u64,
) -> Result<Option<Law>, InputError> {
    read(keys, key, |value| Time::try_from(value.clone()).map(|time| time.nanos(step_us) as f64))
}

fn read(
    keys: &mut Keys,
    key: &'static str,
    quantity: impl Fn(&Value) -> Result<f64, String>,
) -> Result<Option<Law>, InputError> {
    let Some(value) = keys.get::<Value>(key)? else { return Ok(None) };
    match parse_distribution(&value, quantity) {
        Ok(distribution) if distribution.mean() >= 1.0 => Ok(Some(distribution)),
        Ok(_) => Err(keys.error_at(key, format!("`{key}` must have a mean above zero"))),
        Err(message) => Err(keys.error_at(key, format!("`{key}`: {message}"))),
    }
}

/// Parses a constant, or a table such as `{ exponential = 5 }`. `quantity` parses each parameter
/// that has a unit.
fn parse_distribution(
    value: &Value,
    quantity: impl Fn(&Value) -> Result<f64, String>,
) -> Result<Law, String> {
    let Value::Object(table) = value else { return quantity(value).map(Law::Constant) };
    let (name, parameters) = table.iter().next().filter(|_| table.len() == 1).ok_or(SYNTAX_HELP)?;
    let shape = |value: &Value, lower_bound: f64| {
        let shape = value.as_f64().filter(|shape| *shape > lower_bound);
        shape.ok_or_else(|| format!("the shape must be a number above {lower_bound}"))
    };
    let parameters = parameters.as_array().map_or(std::slice::from_ref(parameters), Vec::as_slice);
    Ok(match (&name.to_lowercase()[..], parameters) {
        ("constant", [value]) => Law::Constant(quantity(value)?),
        ("uniform", [a, b]) => Law::Uniform(quantity(a)?, quantity(b)?),
        ("exponential", [mean]) => Law::Exponential(quantity(mean)?),
        ("normal", [mean, deviation]) => Law::Normal(quantity(mean)?, quantity(deviation)?),
        ("pareto", [mean, value]) => Law::Pareto(quantity(mean)?, shape(value, 1.0)?),
        ("weibull", [mean, value]) => Law::Weibull(quantity(mean)?, shape(value, 0.1)?),
        _ => return Err(SYNTAX_HELP.to_owned()),
    })
}

/// Takes a fraction, written as `0.03` or `"3%"`.
pub(super) fn fraction(keys: &mut Keys, key: &'static str) -> Result<Option<f64>, InputError> {
    let value = keys.get::<Value>(key)?;
    value
        .map(|value| parse_fraction(&value).map_err(|message| keys.error_at(key, message)))
        .transpose()
}

pub(super) fn parse_fraction(value: &Value) -> Result<f64, String> {
    let percent = || value.as_str()?.trim().strip_suffix('%')?.trim().parse::<f64>().ok();
    let fraction = value.as_f64().or_else(|| Some(percent()? / 100.0));
    let fraction = fraction.filter(|fraction| (0.0..=1.0).contains(fraction));
    fraction.ok_or_else(|| "a share is a number from 0 to 1, or text such as \"3%\"".to_owned())
}
