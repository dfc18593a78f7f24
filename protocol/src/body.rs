//! The body of a message from one router to another.

use std::sync::Arc;

use bincode::de::Decoder;
use bincode::de::read::Reader;
use bincode::error::{AllowedEnumVariants, DecodeError};
use bincode::{Decode, Encode};
use serde::ser::{Error as _, SerializeMap};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// The content of a message. The central process relays it without interpreting it. Cloning a body
/// does not copy its bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Encode)]
pub enum Body {
    /// The text of any JSON value, with no whitespace between its tokens.
    Json(Arc<str>),
    /// A binary packet. The JSON wire encodes it as `{"hex":"0201…"}`.
    Bytes(Arc<[u8]>),
}

impl Body {
    /// Serialises `value` as a JSON body. The body is `null` if `value` cannot be serialised.
    pub fn json(value: &impl Serialize) -> Self {
        Body::Json(serde_json::to_string(value).as_deref().unwrap_or("null").into())
    }

    /// Deserialises a JSON body as a `T`. Returns `None` if that fails, or if the body is binary.
    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Option<T> {
        match self {
            Body::Json(text) => serde_json::from_str(text).ok(),
            Body::Bytes(_) => None,
        }
    }

    /// The bytes of the packet, or of the JSON text.
    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Body::Json(text) => text.as_bytes(),
            Body::Bytes(bytes) => bytes,
        }
    }

    /// Whether the body is binary, or is valid JSON on a single line. The binary wire does not
    /// check this while decoding.
    pub fn is_well_formed(&self) -> bool {
        matches!(self, Body::Bytes(_))
            || (self.parse::<&RawValue>().is_some() && !self.as_bytes().contains(&b'\n'))
    }

    fn from_json_text(text: &str) -> Self {
        let text = strip_whitespace(text);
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

/// Removes the whitespace outside strings. The size of a message must not depend on how a JSON
/// library formats its output.
fn strip_whitespace(json: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let mut text = json.to_owned();
    text.retain(|character| {
        let keep = in_string || !character.is_ascii_whitespace();
        if character == '"' && !escaped {
            in_string = !in_string;
        }
        escaped = character == '\\' && !escaped;
        keep
    });
    text
}

/// Reads the same format as a derived `Decode`, but avoids a temporary copy of the bytes.
impl<Context> Decode<Context> for Body {
    fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
        let variant = u32::decode(decoder)?;
        if variant > 1 {
            let allowed = &AllowedEnumVariants::Range { min: 0, max: 1 };
            return Err(DecodeError::UnexpectedVariant {
                type_name: "Body",
                allowed,
                found: variant,
            });
        }
        let build_body = |bytes: &[u8]| match variant {
            0 => str::from_utf8(bytes).map(|text| Body::Json(text.into())),
            _ => Ok(Body::Bytes(bytes.into())),
        };
        let length = usize::decode(decoder)?;
        decoder.claim_bytes_read(length)?;
        let reader = decoder.reader();
        let body = match reader.peek_read(length).map(build_body) {
            Some(body) => body.inspect(|_| reader.consume(length)),
            None => {
                let mut bytes = vec![0; length];
                reader.read(&mut bytes)?;
                build_body(&bytes)
            }
        };
        body.map_err(|inner| DecodeError::Utf8 { inner })
    }
}

bincode::impl_borrow_decode!(Body);

impl Serialize for Body {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Body::Json(text) => serde_json::from_str::<&RawValue>(text)
                .map_err(S::Error::custom)?
                .serialize(serializer),
            Body::Bytes(bytes) => {
                let mut map = serializer.serialize_map(Some(1))?;
                map.serialize_entry("hex", &hex::encode(bytes))?;
                map.end()
            }
        }
    }
}

impl<'de> Deserialize<'de> for Body {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Body::from_json_text(Box::<RawValue>::deserialize(deserializer)?.get()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whitespace_is_removed_except_inside_strings() {
        let body: Body = serde_json::from_str(r#"{ "a \" \\": [1, " b "] }"#).unwrap();
        assert_eq!(body.as_bytes(), br#"{"a \" \\":[1," b "]}"#);
    }

    #[test]
    fn only_an_object_with_a_single_valid_hex_field_becomes_bytes() {
        let parse = |text| serde_json::from_str::<Body>(text).unwrap();
        assert_eq!(parse(r#"{"hex": "02ff"}"#), Body::from(vec![2, 255]));
        assert!(matches!(parse(r#"{"hex":"2ff"}"#), Body::Json(_)));
        assert!(matches!(parse(r#"{"hex":"02","x":"00"}"#), Body::Json(_)));
    }
}
