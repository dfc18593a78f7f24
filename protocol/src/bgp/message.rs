//! The four BGP message types, their common header (§4.1), and the errors in that header (§6.1).

use super::limits::{HEADER_BYTES, MAX_BYTES};
use super::notification::Notification;
use super::open::Open;
use super::update::Update;

const MARKER: [u8; 16] = [0xff; 16];

// The values of the Type field.
const OPEN: u8 = 1;
const UPDATE: u8 = 2;
const NOTIFICATION: u8 = 3;
const KEEPALIVE: u8 = 4;

/// A BGP message.
#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    /// OPEN: the first message that each side sends on a connection.
    Open(Open),
    /// UPDATE: announces and withdraws routes.
    Update(Update),
    /// NOTIFICATION: reports an error. The sender then closes the connection.
    Notification(Notification),
    /// KEEPALIVE: confirms an OPEN, and later shows that the sender is still reachable.
    Keepalive,
}

impl Message {
    /// Validates a header, and returns the total length of its message. Use this to split a byte
    /// stream into messages.
    pub fn length(header: &[u8; HEADER_BYTES]) -> Result<usize, Notification> {
        let [marker @ .., length_high, length_low, message_type] = *header;
        if marker != MARKER {
            return Err(Notification::new(Notification::NOT_SYNCHRONIZED));
        }
        let length = usize::from(u16::from_be_bytes([length_high, length_low]));
        let allowed_lengths = match message_type {
            OPEN => 29..=MAX_BYTES,
            UPDATE => 23..=MAX_BYTES,
            NOTIFICATION => 21..=MAX_BYTES,
            KEEPALIVE => HEADER_BYTES..=HEADER_BYTES,
            _ => return Err(Notification::with(Notification::BAD_TYPE, &[message_type])),
        };
        if allowed_lengths.contains(&length) {
            Ok(length)
        } else {
            Err(Notification::with(Notification::BAD_LENGTH, &[length_high, length_low]))
        }
    }

    /// Decodes exactly one message. On failure, returns the NOTIFICATION that must be sent in
    /// response.
    pub fn decode(bytes: &[u8]) -> Result<Self, Notification> {
        let Some((header, body)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
            let starts_with_marker = bytes.iter().zip(&MARKER).all(|(byte, marker)| byte == marker);
            return Err(Notification::new(if starts_with_marker {
                Notification::BAD_LENGTH
            } else {
                Notification::NOT_SYNCHRONIZED
            }));
        };
        let [.., length_high, length_low, message_type] = *header;
        if Self::length(header)? != bytes.len() {
            return Err(Notification::with(Notification::BAD_LENGTH, &[length_high, length_low]));
        }
        match (message_type, body) {
            (OPEN, _) => Open::decode(body).map(Self::Open),
            (UPDATE, _) => Update::decode(body).map(Self::Update),
            (NOTIFICATION, [code, subcode, data @ ..]) => {
                Ok(Self::Notification(Notification::with((*code, *subcode), data)))
            }
            _ => Ok(Self::Keepalive),
        }
    }

    /// Encodes the message. An UPDATE must not have more prefixes than [`Update::capacity`] allows.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(256);
        out.extend(MARKER);
        out.extend([0; 3]); // Length and Type, which are filled in at the end.
        let message_type = match self {
            Self::Open(open) => {
                open.encode(&mut out);
                OPEN
            }
            Self::Update(update) => {
                update.encode(&mut out);
                UPDATE
            }
            Self::Notification(Notification { code, subcode, data }) => {
                out.extend([code, subcode].into_iter().chain(data));
                // The data can be too long if it is a copy of an attribute that filled an UPDATE.
                out.truncate(MAX_BYTES);
                NOTIFICATION
            }
            Self::Keepalive => KEEPALIVE,
        };
        let [length_high, length_low] = (out.len() as u16).to_be_bytes();
        out[MARKER.len()..HEADER_BYTES].copy_from_slice(&[length_high, length_low, message_type]);
        out
    }
}
