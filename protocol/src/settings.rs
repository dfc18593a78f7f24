//! The settings that a scenario gives to one router.

use bincode::de::Decoder;
use bincode::enc::Encoder;
use bincode::error::{DecodeError, EncodeError};
use bincode::{Decode, Encode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// A router's settings, as a JSON object. Each lab defines its own keys.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Settings(pub Map<String, Value>);

impl Settings {
    /// Converts the fields of `value` to settings. The result is empty if `value` is not a struct
    /// or a map.
    pub fn of(value: &impl Serialize) -> Self {
        match serde_json::to_value(value) {
            Ok(Value::Object(fields)) => Self(fields),
            _ => Self::default(),
        }
    }

    /// Deserialises the settings as a lab's own settings type.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, String> {
        T::deserialize(&self.0).map_err(|error| error.to_string())
    }
}

// Bincode is not a self-describing format, so the free-form settings are encoded as JSON text.
impl Encode for Settings {
    fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
        Value::Object(self.0.clone()).to_string().encode(encoder)
    }
}

impl<Context> Decode<Context> for Settings {
    fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
        serde_json::from_str(&String::decode(decoder)?)
            .map_err(|_| DecodeError::Other("the settings are not a JSON object"))
    }
}

bincode::impl_borrow_decode!(Settings);
