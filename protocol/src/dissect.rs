//! Dissectors, which decode a message into a tree of named fields for people to read.

use serde::Serialize;
use serde_json::Value;

use crate::body::Body;

const MAX_KIND_CHARS: usize = 24;
const MAX_SUMMARY_CHARS: usize = 200;
/// An array of up to this many scalars is shown on one line, and not as a subtree.
const MAX_INLINE_ITEMS: usize = 4;

/// A function that dissects the messages of one lab.
pub type Dissector = fn(&Body) -> Dissection;

/// A decoded message. Its text comes from a router, so it may contain any characters.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Dissection {
    /// The type of the message, such as `LSA`. The viewers use it to label and filter messages.
    pub kind: String,
    /// A one-line summary of the message.
    pub summary: String,
    /// All fields of the message.
    pub fields: Vec<Field>,
}

/// One node in a message's tree of fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Field {
    /// The name of the field.
    pub name: String,
    /// The value of the field, or a summary of its children.
    pub value: String,
    /// The subfields.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Field>,
}

impl Field {
    /// Creates a field with no children.
    pub fn new(name: impl Into<String>, value: impl ToString) -> Self {
        Self { name: name.into(), value: value.to_string(), children: Vec::new() }
    }

    /// Returns the field with the given children.
    #[must_use]
    pub fn with(self, children: impl IntoIterator<Item = Field>) -> Self {
        Self { children: children.into_iter().collect(), ..self }
    }
}

/// The generic dissector, which accepts any body. For a JSON object, the type of the message is
/// taken from the field `type` or `kind`.
pub fn any(body: &Body) -> Dissection {
    let Some(mut value) = body.parse::<Value>() else {
        let summary = format!("{} bytes", body.as_bytes().len());
        return Dissection { kind: "bytes".to_owned(), summary, fields: Vec::new() };
    };
    let fields = child_fields(&value);
    let kind = take_kind(&mut value);
    let summary = match &value {
        Value::Object(object) => object
            .iter()
            .map(|(key, value)| format!("{key} {value}"))
            .collect::<Vec<_>>()
            .join(", "),
        other => other.to_string(),
    };
    Dissection {
        kind: kind.unwrap_or_else(|| "message".to_owned()),
        summary: summary.chars().take(MAX_SUMMARY_CHARS).collect(),
        fields,
    }
}

/// Removes and returns the string in a JSON object's `type` field, or else in its `kind` field.
fn take_kind(value: &mut Value) -> Option<String> {
    let object = value.as_object_mut()?;
    let holds_string = |key: &&str| object.get(*key).is_some_and(Value::is_string);
    let key = ["type", "kind"].into_iter().find(holds_string)?;
    Some(object.remove(key)?.as_str()?.chars().take(MAX_KIND_CHARS).collect())
}

/// One field for each member of a JSON object, or for each item of a JSON array.
fn child_fields(value: &Value) -> Vec<Field> {
    match value {
        Value::Object(object) => {
            object.iter().map(|(key, member)| json_field(key.clone(), member)).collect()
        }
        Value::Array(items) => items
            .iter()
            .enumerate()
            .map(|(index, item)| json_field(index.to_string(), item))
            .collect(),
        _ => Vec::new(),
    }
}

fn json_field(name: String, value: &Value) -> Field {
    let is_scalar = |item: &Value| !item.is_array() && !item.is_object();
    match value {
        Value::String(text) => Field::new(name, text),
        Value::Array(items) if items.len() <= MAX_INLINE_ITEMS && items.iter().all(is_scalar) => {
            Field::new(name, value)
        }
        Value::Array(_) | Value::Object(_) => Field::new(name, "").with(child_fields(value)),
        _ => Field::new(name, value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_type_field_of_an_object_becomes_the_kind() {
        let found = any(&Body::Json(r#"{"type":"vector","costs":[[1,2]]}"#.into()));
        assert_eq!((&found.kind[..], &found.summary[..]), ("vector", "costs [[1,2]]"));
        assert!(found.fields.contains(&Field::new("costs", "").with([Field::new("0", "[1,2]")])));
    }
}
