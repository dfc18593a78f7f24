//! The fields of one line, and the numbers in them.

use std::ops::RangeInclusive;

use routelab_protocol::Cost;
use routelab_text::excerpt;

use crate::input::{InputError, Source};
use crate::limits::MAX_COST;

/// What is left of a line whose fields are parted by white space.
pub(super) struct Fields<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Fields<'a> {
    pub fn new(source: &'a Source, line: &'a str) -> Self {
        Self { source, rest: line }
    }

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
        whole(self.source, self.word(what)?, what, range)
    }

    /// The number of a node, which is also its router's id.
    pub fn node(&mut self) -> Result<u32, InputError> {
        self.number("a node's number", 0..=i32::MAX.into()).map(|number| number as u32)
    }

    pub fn rest(&self) -> &'a str {
        self.rest.trim_start()
    }

    pub fn end(&self) -> Result<(), InputError> {
        match self.rest() {
            "" => Ok(()),
            rest => Err(self.source.error_in(rest, "the line should end before this")),
        }
    }
}

/// The whole number in `word`, a slice of the source. It may be written `5.0`, or with a typeset minus.
pub(super) fn whole(
    source: &Source,
    word: &str,
    what: &str,
    range: RangeInclusive<i64>,
) -> Result<i64, InputError> {
    let is_zeros = |(_, fraction): &(&str, &str)| fraction.bytes().all(|digit| digit == b'0');
    let digits = word.split_once('.').filter(|it| it.1.len() < 3 && is_zeros(it));
    let digits = digits.map_or(word, |(digits, _)| digits);
    let number = digits.parse().or_else(|_| digits.replace('−', "-").parse());
    number.ok().filter(|number| range.contains(number)).ok_or_else(|| {
        let (low, high, shown) = (range.start(), range.end(), excerpt(word, 40));
        source.error_in(
            word,
            format!("{what} must be a whole number from {low} to {high}, not {shown}"),
        )
    })
}

/// A length or weight as a cost: rounded, and at least 1.
pub(super) fn rounded_cost(text: &str, what: &str) -> Result<Cost, String> {
    let number = text.trim().parse().ok().filter(|it| (0.0..=MAX_COST as f64).contains(it));
    number.map(|number: f64| (number.round() as Cost).max(1)).ok_or_else(|| {
        format!("{what} must be a number from 0 to {MAX_COST}, not `{}`", excerpt(text, 40))
    })
}
