//! What one router says to another.

use std::sync::Arc;

use bincode::de::Decoder;
use bincode::de::read::Reader;
use bincode::error::{AllowedEnumVariants, DecodeError};
use bincode::{Decode, Encode};
use serde::ser::{Error as _, SerializeMap};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// The content of a message. The central process relays it unread. Clones share their bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Encode)]
pub enum Body {
    /// The text of any JSON value, without spaces between its tokens.
    Json(Arc<str>),
    /// A packet of real bytes. The JSON wire spells it `{"hex":"0201…"}`.
    Bytes(Arc<[u8]>),
}

impl Body {
    /// A body that holds `value`; `null` if it has no JSON form.
    pub fn json(value: &impl Serialize) -> Self {
        Body::Json(serde_json::to_string(value).as_deref().unwrap_or("null").into())
    }

    /// The JSON as a `T`; none if it is not one.
    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Option<T> {
        match self {
            Body::Json(text) => serde_json::from_str(text).ok(),
            Body::Bytes(_) => None,
        }
    }

    /// The packet, or the JSON's text.
    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Body::Json(text) => text.as_bytes(),
            Body::Bytes(bytes) => bytes,
        }
    }

    /// Whether a body that came as unchecked text is what it claims to be.
    pub fn is_well_formed(&self) -> bool {
        matches!(self, Body::Bytes(_))
            || (self.parse::<&RawValue>().is_some() && !self.as_bytes().contains(&b'\n'))
    }

    fn from_json_text(text: &str) -> Self {
        let text = without_spaces(text);
        let digits = text.strip_prefix(r#"{"hex":""#).and_then(|rest| rest.strip_suffix(r#""}"#));
        match digits.and_then(|digits| hex::decode(digits).ok()) {
            Some(bytes) => Body::Bytes(bytes.into()),
            None => Body::Json(text.into()),
        }
    }
}

impl Default for Body {
    fn default() -> Self {
        Body::Json("null".into())
    }
}

impl From<Vec<u8>> for Body {
    fn from(bytes: Vec<u8>) -> Self {
        Body::Bytes(bytes.into())
    }
}

/// A message's size must not depend on how a language's library spaces its JSON.
fn without_spaces(json: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let mut text = json.to_owned();
    text.retain(|c| {
        let keep = in_string || !c.is_ascii_whitespace();
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        keep
    });
    text
}

/// As the derived one, but without a first copy of the bytes on their way into the `Arc`.
impl<Context> Decode<Context> for Body {
    fn decode<D: Decoder<Context = Context>>(from: &mut D) -> Result<Self, DecodeError> {
        let variant = u32::decode(from)?;
        if variant > 1 {
            let allowed = &AllowedEnumVariants::Range { min: 0, max: 1 };
            return Err(DecodeError::UnexpectedVariant {
                type_name: "Body",
                allowed,
                found: variant,
            });
        }
        let of = |bytes: &[u8]| match variant {
            0 => str::from_utf8(bytes).map(|text| Body::Json(text.into())),
            _ => Ok(Body::Bytes(bytes.into())),
        };
        let length = usize::decode(from)?;
        from.claim_bytes_read(length)?;
        let reader = from.reader();
        let body = match reader.peek_read(length).map(of) {
            Some(body) => body.inspect(|_| reader.consume(length)),
            None => {
                let mut bytes = vec![0; length];
                reader.read(&mut bytes)?;
                of(&bytes)
            }
        };
        body.map_err(|inner| DecodeError::Utf8 { inner })
    }
}

bincode::impl_borrow_decode!(Body);

impl Serialize for Body {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Body::Json(text) => {
                serde_json::from_str::<&RawValue>(text).map_err(S::Error::custom)?.serialize(to)
            }
            Body::Bytes(bytes) => {
                let mut map = to.serialize_map(Some(1))?;
                map.serialize_entry("hex", &hex::encode(bytes))?;
                map.end()
            }
        }
    }
}

impl<'de> Deserialize<'de> for Body {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(Body::from_json_text(Box::<RawValue>::deserialize(from)?.get()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spaces_go_but_not_from_strings() {
        let body: Body = serde_json::from_str(r#"{ "a \" \\": [1, " b "] }"#).unwrap();
        assert_eq!(body.as_bytes(), br#"{"a \" \\":[1," b "]}"#);
    }

    #[test]
    fn only_a_lone_hex_field_is_a_packet() {
        let parse = |text| serde_json::from_str::<Body>(text).unwrap();
        assert_eq!(parse(r#"{"hex": "02ff"}"#), Body::from(vec![2, 255]));
        assert!(matches!(parse(r#"{"hex":"2ff"}"#), Body::Json(_)));
        assert!(matches!(parse(r#"{"hex":"02","x":"00"}"#), Body::Json(_)));
    }
}
