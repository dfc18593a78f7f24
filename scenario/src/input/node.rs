//! A TOML document in which every key and value knows its place.

use std::ops::Range;

use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Source;
use super::error::InputError;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub key: String,
    /// The key's place.
    pub span: Range<usize>,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub span: Range<usize>,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Plain(Value),
    List(Vec<Node>),
    /// In the file's order.
    Table(Vec<Entry>),
}

impl Entry {
    /// The top table's entries.
    pub fn parse_all(source: &Source) -> Result<Vec<Self>, InputError> {
        let table = DeTable::parse(&source.text).map_err(|error| source.toml_error(&error))?;
        Self::of(table.into_inner(), source)
    }

    fn of(table: DeTable, source: &Source) -> Result<Vec<Self>, InputError> {
        let mut entries = Vec::new();
        for (key, value) in table {
            entries.push(Self {
                span: key.span(),
                key: key.into_inner().into_owned(),
                node: Node::of(value, source)?,
            });
        }
        entries.sort_by_key(|entry| entry.span.start);
        Ok(entries)
    }
}

impl Node {
    fn of(value: Spanned<DeValue>, source: &Source) -> Result<Self, InputError> {
        let span = value.span();
        let number = |number: Option<Value>| {
            number
                .map(Shape::Plain)
                .ok_or_else(|| source.error_at(span.clone(), "this number is out of range"))
        };
        let shape = match value.into_inner() {
            DeValue::String(text) => Shape::Plain(text.into_owned().into()),
            DeValue::Boolean(truth) => Shape::Plain(truth.into()),
            DeValue::Datetime(time) => Shape::Plain(time.to_string().into()),
            DeValue::Integer(it) => {
                number(i64::from_str_radix(it.as_str(), it.radix()).ok().map(Value::from))?
            }
            DeValue::Float(it) => {
                number(it.as_str().parse().ok().filter(|it: &f64| it.is_finite()).map(Value::from))?
            }
            DeValue::Array(items) => Shape::List(
                items.into_iter().map(|item| Self::of(item, source)).collect::<Result<_, _>>()?,
            ),
            DeValue::Table(table) => Shape::Table(Entry::of(table, source)?),
        };
        Ok(Self { span, shape })
    }

    pub fn to_json(&self) -> Value {
        match &self.shape {
            Shape::Plain(value) => value.clone(),
            Shape::List(items) => items.iter().map(Self::to_json).collect(),
            Shape::Table(entries) => {
                entries.iter().map(|it| (it.key.clone(), it.node.to_json())).collect()
            }
        }
    }
}
