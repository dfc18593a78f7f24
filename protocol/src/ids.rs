//! The numeric id types, and lenient JSON readers for whole numbers.

use std::fmt;

use serde::Deserializer;
use serde::de::{self, Visitor};

/// The id of a router. A valid id fits in a C `int`. If a router sends a negative `int`, it is
/// stored as its two's complement.
pub type RouterId = u32;
/// The id of a link or a shared segment. Links are numbered from 0, in the scenario's order.
pub type LinkId = u32;
/// The number of a time step. It is signed because the first router of the link-state lab already
/// exists in step −1.
pub type Step = i64;
/// The cost of a link or a path. It is signed so that a negative cost from a faulty router can be
/// shown.
pub type Cost = i64;

/// Accepts `5`, `5.0`, `"5"` or `null`. The keys of a JSON object are always strings, and some
/// languages have only floating-point numbers.
struct WholeNumberVisitor;

impl Visitor<'_> for WholeNumberVisitor {
    type Value = Option<i64>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a whole number")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        Ok(Some(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
        i64::try_from(number).map(Some).map_err(|_| E::custom(format!("{number} is too large")))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
        if number.fract() == 0.0 && number.abs() < 9e15 {
            return Ok(Some(number as i64));
        }
        Err(E::invalid_value(de::Unexpected::Float(number), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        text.parse().map(Some).map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}

/// Reads a whole number in any accepted spelling, or `null`.
pub(crate) fn optional_whole_number<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<i64>, D::Error> {
    deserializer.deserialize_any(WholeNumberVisitor)
}

/// Reads a whole number in any accepted spelling.
pub(crate) fn whole_number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<i64, D::Error> {
    optional_whole_number(deserializer)?
        .ok_or_else(|| de::Error::custom("expected a whole number, found null"))
}

/// Reads a router's id, or `null`. Any `int` is accepted, so that sending to −1 is reported as a
/// mistake of the router, and not as an unreadable frame.
pub(crate) fn optional_router_id<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<RouterId>, D::Error> {
    let as_id = |id: i64| match i32::try_from(id) {
        Ok(id) => Ok(id.cast_unsigned()),
        Err(_) => RouterId::try_from(id).map_err(|_| de::Error::custom("not a router's id")),
    };
    optional_whole_number(deserializer)?.map(as_id).transpose()
}

/// Reads a next hop. Both `null` and −1 mean that there is no next hop.
pub(crate) fn next_hop<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<RouterId>, D::Error> {
    Ok(optional_router_id(deserializer)?.filter(|hop| hop.cast_signed() != -1))
}
