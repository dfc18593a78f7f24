//! Splits a line into fields, and parses the numbers in the fields.

use std::ops::RangeInclusive;

use routelab_protocol::Cost;
use routelab_text::excerpt;

use crate::input::{InputError, Source};
use crate::limits::MAX_COST;

/// The unread part of a line whose fields are separated by white space.
pub(super) struct Fields<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Fields<'a> {
    pub fn new(source: &'a Source, line: &'a str) -> Self {
        Self { source, rest: line }
    }

    /// Takes the next field. `what` names the field in errors, such as "a cost".
    pub fn word(&mut self, what: &str) -> Result<&'a str, InputError> {
        let rest = self.rest();
        let (word, rest) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
        if word.is_empty() {
            return Err(self
                .source
                .error_in(word, format!("the line ends where {what} should be")));
        }
        self.rest = rest;
        Ok(word)
    }

    pub fn number(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64, InputError> {
        parse_integer(self.source, self.word(what)?, what, range)
    }

    /// Takes a node number, which is also the router's id.
    pub fn node(&mut self) -> Result<u32, InputError> {
        self.number("a node's number", 0..=i32::MAX.into()).map(|number| number as u32)
    }

    pub fn rest(&self) -> &'a str {
        self.rest.trim_start()
    }

    /// Fails if any field is left.
    pub fn end(&self) -> Result<(), InputError> {
        match self.rest() {
            "" => Ok(()),
            rest => Err(self.source.error_in(rest, "the line should end before this")),
        }
    }
}

/// Parses the whole number in `word`, which must be a slice of the source. The forms `5.0` and `−5`
/// (with the Unicode minus sign) are also accepted.
pub(super) fn parse_integer(
    source: &Source,
    word: &str,
    what: &str,
    range: RangeInclusive<i64>,
) -> Result<i64, InputError> {
    let is_zero =
        |fraction: &str| fraction.len() < 3 && fraction.bytes().all(|digit| digit == b'0');
    let digits = match word.split_once('.') {
        Some((digits, fraction)) if is_zero(fraction) => digits,
        _ => word,
    };
    let number = digits.parse().or_else(|_| digits.replace('−', "-").parse());
    number.ok().filter(|number| range.contains(number)).ok_or_else(|| {
        let (low, high, shown) = (range.start(), range.end(), excerpt(word, 40));
        source.error_in(
            word,
            format!("{what} must be a whole number from {low} to {high}, not {shown}"),
        )
    })
}

/// Converts a length or weight to a cost, by rounding to a whole number of at least 1.
pub(super) fn rounded_cost(text: &str, what: &str) -> Result<Cost, String> {
    let number = text.trim().parse().ok().filter(|number| (0.0..=MAX_COST as f64).contains(number));
    number.map(|number: f64| (number.round() as Cost).max(1)).ok_or_else(|| {
        format!("{what} must be a number from 0 to {MAX_COST}, not `{}`", excerpt(text, 40))
    })
}
