//! A TOML table that several readers share. Each reader takes (removes) the keys that it knows. A
//! key that is left at the end is reported as unknown.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use routelab_text::{closest, did_you_mean};
use serde::de::DeserializeOwned;

use super::deserialise::rewrite_serde_error;
use super::error::InputError;
use super::source::Source;
use super::toml_tree::{SpannedValue, TableEntry, ValueContent};

/// The span of a value that does not come from a file.
const NO_SPAN: Range<usize> = usize::MAX..usize::MAX;

/// The keys of one TOML table, with their positions in the file. The default table is empty.
#[derive(Clone, Debug, Default)]
pub struct Keys {
    source: Option<Arc<Source>>,
    span: Option<Range<usize>>,
    entries: Vec<TableEntry>,
    /// Every key that a reader has requested, with the span of its value if the key was present.
    requested: Vec<(&'static str, Option<Range<usize>>)>,
}

impl Keys {
    /// Parses a TOML file, and returns the top-level table.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let entries = TableEntry::parse_all(source)?;
        Ok(Self { source: Some(Arc::new(source.clone())), entries, ..Self::default() })
    }

    /// An empty table for a file that is not TOML. Errors use `name` as the file's name.
    pub(crate) fn none_in(name: &str) -> Self {
        Self { source: Some(Arc::new(Source::new(name, ""))), ..Self::default() }
    }

    /// Sets `key` to `value`, replacing any value from the file.
    pub fn put(&mut self, key: &str, value: impl Into<serde_json::Value>) {
        self.entries.retain(|entry| !entry.key.eq_ignore_ascii_case(key));
        let node = SpannedValue { span: NO_SPAN, content: ValueContent::Scalar(value.into()) };
        self.entries.push(TableEntry { key: key.to_owned(), span: NO_SPAN, node });
    }

    /// Whether `key` is present and has not been taken yet.
    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key.eq_ignore_ascii_case(key))
    }

    /// Whether every key has been taken.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Takes the value of `key`, if the key is present.
    pub fn get<T: DeserializeOwned>(&mut self, key: &'static str) -> Result<Option<T>, InputError> {
        self.take(key).map(|node| self.convert(key, &node)).transpose()
    }

    /// Takes the value of a required key. If the table has a similar key instead, that key is
    /// reported as a misspelling.
    pub fn need<T: DeserializeOwned>(&mut self, key: &'static str) -> Result<T, InputError> {
        self.get(key)?.ok_or_else(|| {
            let misspelt = self.entries.iter().find(|entry| closest(&entry.key, [key]).is_some());
            misspelt.map_or_else(
                || self.error(format!("`{key}` is missing")),
                |entry| self.unknown_key_error(entry),
            )
        })
    }

    /// Takes a number that must lie in `range`.
    pub fn get_in<T>(
        &mut self,
        key: &'static str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>, InputError>
    where
        T: DeserializeOwned + PartialOrd + Display,
    {
        match self.get(key)? {
            Some(number) if !range.contains(&number) => Err(self.error_at(
                key,
                format!("`{key}` must be from {} to {}", range.start(), range.end()),
            )),
            number => Ok(number),
        }
    }

    /// Deserialises `part`, a piece of the value that was taken from `key`. Errors point at that
    /// value.
    pub fn interpret<T: DeserializeOwned>(
        &self,
        key: &str,
        part: serde_json::Value,
    ) -> Result<T, InputError> {
        serde_json::from_value(part)
            .map_err(|error| self.invalid_value_error(key, self.span_of(key), &error))
    }

    /// Returns the one key of `keys` that is present, without taking the key. It is an error if
    /// none or several are present, except that `companion` may appear together with another key.
    /// `companion` must be last in `keys`.
    pub fn one_of(
        &mut self,
        keys: &[&'static str],
        companion: &str,
    ) -> Result<&'static str, InputError> {
        let mut present = keys.iter().copied().filter(|key| self.has(key));
        match (present.next(), present.find(|key| *key != companion)) {
            (Some(key), None) => Ok(key),
            (Some(key), Some(other)) => {
                Err(self.error(format!("`{key}` and `{other}` must be in separate tables")))
            }
            (None, _) => {
                self.requested.extend(keys.iter().map(|key| (*key, None)));
                self.finish()?;
                Err(self.error(format!("this needs one of the keys {}", keys.join(", "))))
            }
        }
    }

    /// An empty table with the same position in the file, for later errors to point at.
    pub fn without_keys(&self) -> Keys {
        self.child_table(self.span.clone(), Vec::new())
    }

    /// Takes the table at `key`. Returns an empty table if the key is absent.
    pub fn table(&mut self, key: &'static str) -> Result<Keys, InputError> {
        match self.take(key) {
            Some(node) => self.node_as_table(key, node),
            None => Ok(self.without_keys()),
        }
    }

    /// Takes the tables that are written `[[key]]`.
    pub fn tables(&mut self, key: &'static str) -> Result<Vec<Keys>, InputError> {
        self.take_items(key).into_iter().map(|node| self.node_as_table(key, node)).collect()
    }

    /// Takes the tables that are written `[key.NAME]`, with their names.
    pub fn named(&mut self, key: &'static str) -> Result<Vec<(String, Keys)>, InputError> {
        let entries = self.table(key)?.entries;
        let node_as_table = |TableEntry { key: name, span, node }| {
            Ok((name, Keys { span: Some(span), ..self.node_as_table(key, node)? }))
        };
        entries.into_iter().map(node_as_table).collect()
    }

    /// Takes the list at `key`. Each item is paired with an empty table at the item's position,
    /// which the caller can use to report errors.
    pub fn list<T: DeserializeOwned>(
        &mut self,
        key: &'static str,
    ) -> Result<Vec<(T, Keys)>, InputError> {
        let take_items = self.take_items(key).into_iter();
        take_items
            .map(|node| {
                Ok((self.convert(key, &node)?, self.child_table(Some(node.span), Vec::new())))
            })
            .collect()
    }

    /// Fails on the first key that has not been taken.
    pub fn finish(&self) -> Result<(), InputError> {
        self.entries.first().map_or(Ok(()), |entry| Err(self.unknown_key_error(entry)))
    }

    /// An error about the table as a whole.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        self.error_in(self.span.clone(), message.into())
    }

    /// An error about the value that was taken from `key`, or about the table if the key was
    /// absent.
    pub fn error_at(&self, key: &str, message: impl Into<String>) -> InputError {
        self.error_in(self.span_of(key), message.into())
    }

    /// The byte offset of the table in the file.
    pub fn offset(&self) -> usize {
        self.span.as_ref().map_or(0, |span| span.start)
    }

    fn take(&mut self, key: &'static str) -> Option<SpannedValue> {
        let index = self.entries.iter().position(|entry| entry.key.eq_ignore_ascii_case(key));
        let node = index.map(|index| self.entries.remove(index).node);
        self.requested.push((key, node.as_ref().map(|node| node.span.clone())));
        node
    }

    /// Takes the items of the list at `key`. A single value counts as a list with one item.
    fn take_items(&mut self, key: &'static str) -> Vec<SpannedValue> {
        match self.take(key) {
            Some(SpannedValue { content: ValueContent::List(take_items), .. }) => take_items,
            node => node.into_iter().collect(),
        }
    }

    fn node_as_table(&self, key: &str, node: SpannedValue) -> Result<Keys, InputError> {
        match node.content {
            ValueContent::Table(entries) => Ok(self.child_table(Some(node.span), entries)),
            _ => Err(self.error_in(Some(node.span), format!("`{key}` takes a table here"))),
        }
    }

    fn child_table(&self, span: Option<Range<usize>>, entries: Vec<TableEntry>) -> Keys {
        Keys { source: self.source.clone(), span, entries, requested: Vec::new() }
    }

    fn convert<T: DeserializeOwned>(
        &self,
        key: &str,
        node: &SpannedValue,
    ) -> Result<T, InputError> {
        // Enum values are case-insensitive, so a string that fails is tried again in lower case.
        let in_lower_case = |error| {
            let word = node.to_json().as_str().map(str::to_lowercase);
            word.and_then(|word| serde_json::from_value(word.into()).ok()).ok_or(error)
        };
        serde_json::from_value(node.to_json())
            .or_else(in_lower_case)
            .map_err(|error| self.invalid_value_error(key, Some(node.span.clone()), &error))
    }

    fn invalid_value_error(
        &self,
        key: &str,
        span: Option<Range<usize>>,
        error: &serde_json::Error,
    ) -> InputError {
        let (message, help) = rewrite_serde_error(&error.to_string());
        help.into_iter().fold(self.error_in(span, format!("`{key}`: {message}")), InputError::help)
    }

    fn span_of(&self, key: &str) -> Option<Range<usize>> {
        let mut taken = self.requested.iter().filter(|(requested, _)| *requested == key);
        taken.find_map(|(_, span)| span.clone()).or(self.span.clone())
    }

    fn unknown_key_error(&self, entry: &TableEntry) -> InputError {
        let mut known: Vec<_> = self.requested.iter().map(|(key, _)| *key).collect();
        known.sort_unstable();
        known.dedup();
        let error = self.error_in(Some(entry.span.clone()), format!("unknown key `{}`", entry.key));
        error.help(match did_you_mean(&entry.key, known.iter().copied()) {
            Some(hint) => hint,
            None if known.is_empty() => "this lab takes no keys here".to_owned(),
            None => format!("the keys here are {}", known.join(", ")),
        })
    }

    fn error_in(&self, span: Option<Range<usize>>, message: String) -> InputError {
        match (&self.source, span.filter(|span| *span != NO_SPAN)) {
            (Some(source), Some(span)) => source.error_at(span, message),
            (Some(source), None) => source.error(message),
            (None, _) => InputError::new("the scenario", message),
        }
    }
}
