//! A minimal JSON reader and writer. You need not change this file.
//!
//! Build with `Json::object([("cost", 5.into())])`, read with `json["cost"].int()`, and print with
//! `{}`. Reading a value as the wrong type panics.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::ops::Index;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Json {
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
    List(Vec<Json>),
    Object(BTreeMap<String, Json>),
}

impl Json {
    pub fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Json)>) -> Self {
        Json::Object(fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }

    pub fn list(items: impl IntoIterator<Item = impl Into<Json>>) -> Self {
        Json::List(items.into_iter().map(Into::into).collect())
    }

    /// Encodes bytes as a `{"hex": ...}` body.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        Json::object([("hex", hex.into())])
    }

    /// Decodes a `{"hex": ...}` body into bytes. Returns `None` for any other value.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        let Json::Text(hex) = &self["hex"] else { return None };
        let byte = |at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
        (0..hex.len()).step_by(2).map(byte).collect()
    }

    pub fn is_null(&self) -> bool {
        *self == Json::Null
    }

    #[track_caller]
    pub fn int(&self) -> i64 {
        let Json::Int(number) = self else { panic!("{self} is no integer") };
        *number
    }

    #[track_caller]
    pub fn float(&self) -> f64 {
        if let Json::Float(number) = self { *number } else { self.int() as f64 }
    }

    #[track_caller]
    pub fn text(&self) -> &str {
        let Json::Text(text) = self else { panic!("{self} is no string") };
        text
    }

    #[track_caller]
    pub fn items(&self) -> &[Json] {
        let Json::List(items) = self else { panic!("{self} is no list") };
        items
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut parser = Parser(text);
        parser.value().filter(|_| parser.0.trim().is_empty())
    }
}

/// A missing field is `Null`.
impl Index<&str> for Json {
    type Output = Json;

    fn index(&self, key: &str) -> &Json {
        let Json::Object(fields) = self else { return &Json::Null };
        fields.get(key).unwrap_or(&Json::Null)
    }
}

macro_rules! from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Json {
            fn from(value: $source) -> Self {
                Json::$variant(value.into())
            }
        }
    )*};
}
from!(bool => Bool, i64 => Int, f64 => Float, &str => Text, String => Text);

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Json::Null, Into::into)
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let comma = |at| if at > 0 { "," } else { "" };
        match self {
            Json::Bool(value) => write!(f, "{value}"),
            Json::Int(number) => write!(f, "{number}"),
            Json::Float(number) if number.is_finite() => write!(f, "{number:?}"),
            Json::Null | Json::Float(_) => f.write_str("null"),
            Json::Text(text) => quote(text, f),
            Json::List(items) => {
                f.write_char('[')?;
                for (at, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", comma(at))?;
                }
                f.write_char(']')
            }
            Json::Object(fields) => {
                f.write_char('{')?;
                for (at, (key, value)) in fields.iter().enumerate() {
                    f.write_str(comma(at))?;
                    quote(key, f)?;
                    write!(f, ":{value}")?;
                }
                f.write_char('}')
            }
        }
    }
}

fn quote(text: &str, f: &mut fmt::Formatter) -> fmt::Result {
    f.write_char('"')?;
    text.chars().try_for_each(|c| match c {
        '"' | '\\' => write!(f, "\\{c}"),
        ..' ' => write!(f, "\\u{:04x}", c as u32),
        _ => f.write_char(c),
    })?;
    f.write_char('"')
}

/// The text that is still to be read.
struct Parser<'a>(&'a str);

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.0 = self.0.trim_start();
        self.0.strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn value(&mut self) -> Option<Json> {
        if self.eat("\"") {
            self.rest_of_text().map(Json::Text)
        } else if self.eat("[") {
            self.until("]", Self::value).map(Json::List)
        } else if self.eat("{") {
            self.until("}", Self::field).map(|fields| Json::Object(fields.into_iter().collect()))
        } else {
            let end = self.0.find([',', ']', '}']).unwrap_or(self.0.len());
            let word;
            (word, self.0) = self.0.split_at(end);
            match word.trim_end() {
                "null" => Some(Json::Null),
                "true" => Some(Json::Bool(true)),
                "false" => Some(Json::Bool(false)),
                word => word.parse().map(Json::Int).or_else(|_| word.parse().map(Json::Float)).ok(),
            }
        }
    }

    fn field(&mut self) -> Option<(String, Json)> {
        let Json::Text(key) = self.value()? else { return None };
        self.eat(":").then(|| Some((key, self.value()?)))?
    }

    fn until<T>(&mut self, end: &str, item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            (items.is_empty() || self.eat(",")).then_some(())?;
            items.push(item(self)?);
        }
        Some(items)
    }

    fn rest_of_text(&mut self) -> Option<String> {
        // Collect UTF-16 code units, because \u escapes are UTF-16.
        let (mut units, mut chars) = (Vec::new(), self.0.chars());
        loop {
            match chars.next()? {
                '"' => break,
                '\\' => units.push(match chars.next()? {
                    'u' => {
                        u16::from_str_radix(&String::from_iter(chars.by_ref().take(4)), 16).ok()?
                    }
                    'b' => 8,
                    't' => 9,
                    'n' => 10,
                    'f' => 12,
                    'r' => 13,
                    other => other as u16,
                }),
                c => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            }
        }
        self.0 = chars.as_str();
        Some(String::from_utf16_lossy(&units))
    }
}
