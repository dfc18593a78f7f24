//! A TOML table that several readers share. Each takes the keys that it knows, and whatever is
//! left in the end was misspelt.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use routelab_text::{closest, did_you_mean};
use serde::de::DeserializeOwned;

use super::Source;
use super::error::InputError;
use super::node::{Entry, Node, Shape};
use super::structured::reword;

/// The place of a value that stands in no file.
const NOWHERE: Range<usize> = usize::MAX..usize::MAX;

/// The keys of one table, and where each stands in its file. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Keys {
    source: Option<Arc<Source>>,
    span: Option<Range<usize>>,
    entries: Vec<Entry>,
    /// Every key that was asked for, with its value's place if it was there.
    asked: Vec<(&'static str, Option<Range<usize>>)>,
}

impl Keys {
    /// The top table of a TOML file.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let entries = Entry::parse_all(source)?;
        Ok(Self { source: Some(Arc::new(source.clone())), entries, ..Self::default() })
    }

    /// No keys, in a file of another kind that errors call `name`.
    pub(crate) fn none_in(name: &str) -> Self {
        Self { source: Some(Arc::new(Source::new(name, ""))), ..Self::default() }
    }

    /// Sets `key` as if the file had, in place of what the file says.
    pub fn put(&mut self, key: &str, value: impl Into<serde_json::Value>) {
        self.entries.retain(|entry| !entry.key.eq_ignore_ascii_case(key));
        let node = Node { span: NOWHERE, shape: Shape::Plain(value.into()) };
        self.entries.push(Entry { key: key.to_owned(), span: NOWHERE, node });
    }

    /// Whether `key` is there and not yet taken.
    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key.eq_ignore_ascii_case(key))
    }

    /// Whether every key has been taken.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Takes the value of `key`, if it is there.
    pub fn get<T: DeserializeOwned>(&mut self, key: &'static str) -> Result<Option<T>, InputError> {
        self.take(key).map(|node| self.convert(key, &node)).transpose()
    }

    /// Takes the value of a key that must be there.
    pub fn need<T: DeserializeOwned>(&mut self, key: &'static str) -> Result<T, InputError> {
        self.get(key)?.ok_or_else(|| {
            let near = self.entries.iter().find(|it| closest(&it.key, [key]).is_some());
            near.map_or_else(|| self.error(format!("`{key}` is missing")), |it| self.unknown(it))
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

    /// Reads a part of the value that was taken from `key`.
    pub fn interpret<T: DeserializeOwned>(
        &self,
        key: &str,
        part: serde_json::Value,
    ) -> Result<T, InputError> {
        serde_json::from_value(part).map_err(|error| self.unfit(key, self.place_of(key), &error))
    }

    /// Which of `keys` is there, without taking it. Only `companion` may stand beside another.
    pub fn one_of(
        &mut self,
        keys: &[&'static str],
        companion: &str,
    ) -> Result<&'static str, InputError> {
        let mut present = keys.iter().copied().filter(|key| self.has(key));
        match (present.next(), present.find(|key| *key != companion)) {
            (Some(key), None) => Ok(key),
            (Some(key), Some(other)) => {
                Err(self.error(format!("`{key}` and `{other}` need a table each")))
            }
            (None, _) => {
                self.asked.extend(keys.iter().map(|key| (*key, None)));
                self.finish()?;
                Err(self.error(format!("this needs one of the keys {}", keys.join(", "))))
            }
        }
    }

    /// An empty table in the same place, for errors to point at.
    pub fn without_keys(&self) -> Keys {
        self.inner(self.span.clone(), Vec::new())
    }

    /// Takes the table at `key`; an empty one if there is none.
    pub fn table(&mut self, key: &'static str) -> Result<Keys, InputError> {
        match self.take(key) {
            Some(node) => self.open(key, node),
            None => Ok(self.without_keys()),
        }
    }

    /// Takes the tables that are written `[[key]]`.
    pub fn tables(&mut self, key: &'static str) -> Result<Vec<Keys>, InputError> {
        self.items(key).into_iter().map(|node| self.open(key, node)).collect()
    }

    /// Takes the tables that are written `[key.NAME]`, with their names.
    pub fn named(&mut self, key: &'static str) -> Result<Vec<(String, Keys)>, InputError> {
        let entries = self.table(key)?.entries;
        let open = |Entry { key: name, span, node }| {
            Ok((name, Keys { span: Some(span), ..self.open(key, node)? }))
        };
        entries.into_iter().map(open).collect()
    }

    /// Takes the list at `key`. Each item comes with an empty table in its place, for errors.
    pub fn list<T: DeserializeOwned>(
        &mut self,
        key: &'static str,
    ) -> Result<Vec<(T, Keys)>, InputError> {
        let items = self.items(key).into_iter();
        items
            .map(|node| Ok((self.convert(key, &node)?, self.inner(Some(node.span), Vec::new()))))
            .collect()
    }

    /// Fails on the first key that nobody took.
    pub fn finish(&self) -> Result<(), InputError> {
        self.entries.first().map_or(Ok(()), |entry| Err(self.unknown(entry)))
    }

    /// An error about the table as a whole.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        self.error_in(self.span.clone(), message.into())
    }

    /// An error about the value that was taken from `key`, or else about the table.
    pub fn error_at(&self, key: &str, message: impl Into<String>) -> InputError {
        self.error_in(self.place_of(key), message.into())
    }

    /// Where the table begins, in bytes.
    pub fn offset(&self) -> usize {
        self.span.as_ref().map_or(0, |span| span.start)
    }

    fn take(&mut self, key: &'static str) -> Option<Node> {
        let at = self.entries.iter().position(|entry| entry.key.eq_ignore_ascii_case(key));
        let node = at.map(|at| self.entries.remove(at).node);
        self.asked.push((key, node.as_ref().map(|node| node.span.clone())));
        node
    }

    /// A lone value counts as a list of one.
    fn items(&mut self, key: &'static str) -> Vec<Node> {
        match self.take(key) {
            Some(Node { shape: Shape::List(items), .. }) => items,
            node => node.into_iter().collect(),
        }
    }

    fn open(&self, key: &str, node: Node) -> Result<Keys, InputError> {
        match node.shape {
            Shape::Table(entries) => Ok(self.inner(Some(node.span), entries)),
            _ => Err(self.error_in(Some(node.span), format!("`{key}` takes a table here"))),
        }
    }

    fn inner(&self, span: Option<Range<usize>>, entries: Vec<Entry>) -> Keys {
        Keys { source: self.source.clone(), span, entries, asked: Vec::new() }
    }

    fn convert<T: DeserializeOwned>(&self, key: &str, node: &Node) -> Result<T, InputError> {
        // One of a few fixed words may come in any letter case.
        let in_lower_case = |error| {
            let word = node.to_json().as_str().map(str::to_lowercase);
            word.and_then(|word| serde_json::from_value(word.into()).ok()).ok_or(error)
        };
        serde_json::from_value(node.to_json())
            .or_else(in_lower_case)
            .map_err(|error| self.unfit(key, Some(node.span.clone()), &error))
    }

    fn unfit(
        &self,
        key: &str,
        span: Option<Range<usize>>,
        error: &serde_json::Error,
    ) -> InputError {
        let (message, help) = reword(&error.to_string());
        help.into_iter().fold(self.error_in(span, format!("`{key}`: {message}")), InputError::help)
    }

    fn place_of(&self, key: &str) -> Option<Range<usize>> {
        let mut taken = self.asked.iter().filter(|(asked, _)| *asked == key);
        taken.find_map(|(_, span)| span.clone()).or(self.span.clone())
    }

    fn unknown(&self, entry: &Entry) -> InputError {
        let mut known: Vec<_> = self.asked.iter().map(|(key, _)| *key).collect();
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
        match (&self.source, span.filter(|span| *span != NOWHERE)) {
            (Some(source), Some(span)) => source.error_at(span, message),
            (Some(source), None) => source.error(message),
            (None, _) => InputError::new("the scenario", message),
        }
    }
}
