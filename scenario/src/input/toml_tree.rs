//! A parsed TOML document that records the span (byte range in the file) of every key and value.

use std::ops::Range;

use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::InputError;
use super::source::Source;

/// A key of a table, with its value.
#[derive(Clone, Debug)]
pub(super) struct TableEntry {
    pub key: String,
    /// The span of the key.
    pub span: Range<usize>,
    pub node: SpannedValue,
}

/// A value and its span.
#[derive(Clone, Debug)]
pub(super) struct SpannedValue {
    pub span: Range<usize>,
    pub content: ValueContent,
}

/// The content of a value.
#[derive(Clone, Debug)]
pub(super) enum ValueContent {
    Scalar(Value),
    List(Vec<SpannedValue>),
    /// The entries of a table, in file order.
    Table(Vec<TableEntry>),
}

impl TableEntry {
    /// Parses `source`, and returns the entries of the top-level table.
    pub fn parse_all(source: &Source) -> Result<Vec<Self>, InputError> {
        let table = DeTable::parse(&source.text).map_err(|error| source.toml_error(&error))?;
        Self::from_toml(table.into_inner(), source)
    }

    fn from_toml(table: DeTable, source: &Source) -> Result<Vec<Self>, InputError> {
        let mut entries = Vec::new();
        for (key, value) in table {
            entries.push(Self {
                span: key.span(),
                key: key.into_inner().into_owned(),
                node: SpannedValue::from_toml(value, source)?,
            });
        }
        entries.sort_by_key(|entry| entry.span.start);
        Ok(entries)
    }
}

impl SpannedValue {
    fn from_toml(value: Spanned<DeValue>, source: &Source) -> Result<Self, InputError> {
        let span = value.span();
        let number = |number: Option<Value>| {
            number
                .map(ValueContent::Scalar)
                .ok_or_else(|| source.error_at(span.clone(), "this number is out of range"))
        };
        let content = match value.into_inner() {
            DeValue::String(text) => ValueContent::Scalar(text.into_owned().into()),
            DeValue::Boolean(boolean) => ValueContent::Scalar(boolean.into()),
            DeValue::Datetime(time) => ValueContent::Scalar(time.to_string().into()),
            DeValue::Integer(integer) => number(
                i64::from_str_radix(integer.as_str(), integer.radix()).ok().map(Value::from),
            )?,
            DeValue::Float(float) => number(
                float
                    .as_str()
                    .parse()
                    .ok()
                    .filter(|number: &f64| number.is_finite())
                    .map(Value::from),
            )?,
            DeValue::Array(items) => ValueContent::List(
                items
                    .into_iter()
                    .map(|item| Self::from_toml(item, source))
                    .collect::<Result<_, _>>()?,
            ),
            DeValue::Table(table) => ValueContent::Table(TableEntry::from_toml(table, source)?),
        };
        Ok(Self { span, content })
    }

    pub fn to_json(&self) -> Value {
        match &self.content {
            ValueContent::Scalar(value) => value.clone(),
            ValueContent::List(items) => items.iter().map(Self::to_json).collect(),
            ValueContent::Table(entries) => {
                entries.iter().map(|entry| (entry.key.clone(), entry.node.to_json())).collect()
            }
        }
    }
}
