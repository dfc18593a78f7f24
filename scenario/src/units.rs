//! Parses the simple values of a scenario file: times, bit rates and lists of names.

use routelab_protocol::Step;
use serde::Deserialize;
use serde_json::Value;

use crate::input::{InputError, Keys};
use crate::limits::MAX_STEP;

const TIME_UNITS: [(&str, f64); 7] =
    [("ns", 1.0), ("us", 1e3), ("µs", 1e3), ("ms", 1e6), ("s", 1e9), ("min", 60e9), ("h", 3600e9)];
const RATE_UNITS: [(&str, f64); 4] = [("bps", 1.0), ("kbps", 1e3), ("mbps", 1e6), ("gbps", 1e9)];
/// About 31 years.
const MAX_NANOSECONDS: f64 = 1e18;

/// A length of time: a number of steps, or text such as `"2.5ms"`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub enum Time {
    /// A number of steps, whatever the length of a step.
    Steps(Step),
    /// A number of nanoseconds.
    Nanos(u64),
}

impl Time {
    /// The time in steps, rounded up.
    pub fn steps(self, step_us: u64) -> Step {
        match self {
            Time::Steps(steps) => steps,
            Time::Nanos(nanos) => {
                (nanos.div_ceil(step_us.max(1).saturating_mul(1000)) as Step).min(MAX_STEP)
            }
        }
    }

    /// The time in nanoseconds.
    pub fn nanos(self, step_us: u64) -> u64 {
        match self {
            Time::Steps(steps) => steps.unsigned_abs().saturating_mul(step_us).saturating_mul(1000),
            Time::Nanos(nanos) => nanos,
        }
    }
}

impl TryFrom<Value> for Time {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let steps = value.as_i64().filter(|steps| (0..=MAX_STEP).contains(steps));
        let nanos = parse_with_unit(&value, &TIME_UNITS).filter(|&nanos| nanos <= MAX_NANOSECONDS);
        steps.map(Time::Steps).or(nanos.map(|nanos| Time::Nanos(nanos.round() as u64))).ok_or_else(|| {
            format!("a time is a number of steps up to {MAX_STEP}, or text such as \"5ms\" (ns, us, ms, s, min, h)")
        })
    }
}

/// A rate in bits per second: a number, or text such as `"10Mbps"`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Rate(pub u64);

impl TryFrom<Value> for Rate {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let rate = value.as_f64().or_else(|| parse_with_unit(&value, &RATE_UNITS));
        let rate =
            rate.filter(|rate| (1.0..=1e15).contains(rate)).map(|rate| Rate(rate.round() as u64));
        rate.ok_or("a rate is 1 bit a second or more: a number, or text such as \"10Mbps\" (bps, kbps, Mbps, Gbps)")
    }
}

/// Parses text such as `"2.5ms"`, and multiplies the number by the unit's factor in `units`.
fn parse_with_unit(value: &Value, units: &[(&str, f64)]) -> Option<f64> {
    let text = value.as_str()?.trim().to_lowercase().replace("bit/s", "bps");
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let (_, factor) = units.iter().find(|(name, _)| *name == unit)?;
    number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0).map(|number| number * factor)
}

/// A list of names, written as `"A B"` or as `["A", "B"]`. A number also counts as a name.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Words(pub Vec<String>);

impl Words {
    /// Takes the single name at `key`, if the key is present. If the value is not exactly one name,
    /// the error message is the key followed by `requirement`.
    pub fn one(
        keys: &mut Keys,
        key: &'static str,
        requirement: &str,
    ) -> Result<Option<String>, InputError> {
        match keys.get(key)? {
            Some(Words(names)) if names.len() != 1 => {
                Err(keys.error_at(key, format!("`{key}` {requirement}")))
            }
            names => Ok(names.and_then(|Words(mut names)| names.pop())),
        }
    }
}

impl TryFrom<Value> for Words {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value {
            Value::String(text) => Ok(Words(text.split_whitespace().map(str::to_owned).collect())),
            Value::Number(number) => Ok(Words(vec![number.to_string()])),
            Value::Array(items) => {
                let lists = items.into_iter().map(Self::try_from).collect::<Result<Vec<_>, _>>()?;
                Ok(Words(lists.into_iter().flat_map(|names| names.0).collect()))
            }
            _ => Err("expected names, as \"A B\" or [\"A\", \"B\"]"),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_time_is_rounded_up_to_whole_steps() {
        let steps = |value| Time::try_from(value).map(|time| time.steps(1000)).ok();
        assert_eq!(
            [json!(7), json!("2.5 MS"), json!("2h")].map(steps),
            [Some(7), Some(3), Some(7_200_000)]
        );
        assert_eq!(
            [json!(-1), json!(0.5), json!("5"), json!("-1s"), json!("9e99s")].map(steps),
            [None; 5]
        );
    }

    #[test]
    fn a_rate_has_decimal_units() {
        let rates = [json!("1.5Mbps"), json!("56 kbit/s"), json!(9600), json!(0)]
            .map(|value| Rate::try_from(value).ok());
        assert_eq!(rates, [Some(Rate(1_500_000)), Some(Rate(56_000)), Some(Rate(9600)), None]);
    }
}
