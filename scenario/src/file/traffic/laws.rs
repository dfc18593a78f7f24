//! Distributions and shares, as a file writes them.

use routelab_traffic::Law;
use serde_json::Value;

use crate::input::{InputError, Keys};
use crate::units::Time;

const FORMS: &str = "write one value, { uniform = [LOW, HIGH] }, { exponential = MEAN }, \
    { normal = [MEAN, DEVIATION] }, { pareto = [MEAN, SHAPE] } or { weibull = [MEAN, SHAPE] }";

/// A distribution of bytes, none of whose parameters is above `most`.
pub(super) fn of_bytes(
    keys: &mut Keys,
    key: &'static str,
    most: f64,
) -> Result<Option<Law>, InputError> {
    read(keys, key, |value| {
        let bytes = value.as_f64().filter(|bytes| (0.0..=most).contains(bytes));
        bytes.ok_or_else(|| format!("a size is a number of bytes up to {most}"))
    })
}

/// A distribution of nanoseconds.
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
    match law(&value, quantity) {
        Ok(law) if law.mean() >= 1.0 => Ok(Some(law)),
        Ok(_) => Err(keys.error_at(key, format!("`{key}` must be more than nothing"))),
        Err(why) => Err(keys.error_at(key, format!("`{key}`: {why}"))),
    }
}

fn law(value: &Value, quantity: impl Fn(&Value) -> Result<f64, String>) -> Result<Law, String> {
    let Value::Object(table) = value else { return quantity(value).map(Law::Constant) };
    let (name, parameters) = table.iter().next().filter(|_| table.len() == 1).ok_or(FORMS)?;
    let shape = |value: &Value, least: f64| {
        let shape = value.as_f64().filter(|shape| *shape > least);
        shape.ok_or_else(|| format!("the shape must be a number above {least}"))
    };
    let parameters = parameters.as_array().map_or(std::slice::from_ref(parameters), Vec::as_slice);
    Ok(match (&name.to_lowercase()[..], parameters) {
        ("constant", [value]) => Law::Constant(quantity(value)?),
        ("uniform", [a, b]) => Law::Uniform(quantity(a)?, quantity(b)?),
        ("exponential", [mean]) => Law::Exponential(quantity(mean)?),
        ("normal", [mean, deviation]) => Law::Normal(quantity(mean)?, quantity(deviation)?),
        ("pareto", [mean, it]) => Law::Pareto(quantity(mean)?, shape(it, 1.0)?),
        ("weibull", [mean, it]) => Law::Weibull(quantity(mean)?, shape(it, 0.1)?),
        _ => return Err(FORMS.to_owned()),
    })
}

/// `0.03` or `"3%"`.
pub(super) fn share(keys: &mut Keys, key: &'static str) -> Result<Option<f64>, InputError> {
    let value = keys.get::<Value>(key)?;
    value.map(|value| share_of(&value).map_err(|why| keys.error_at(key, why))).transpose()
}

pub(super) fn share_of(value: &Value) -> Result<f64, String> {
    let percent = || value.as_str()?.trim().strip_suffix('%')?.trim().parse::<f64>().ok();
    let share = value.as_f64().or_else(|| Some(percent()? / 100.0));
    let share = share.filter(|share| (0.0..=1.0).contains(share));
    share.ok_or_else(|| "a share is a number from 0 to 1, or text such as \"3%\"".to_owned())
}
