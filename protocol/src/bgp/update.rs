//! The UPDATE message (§4.3).

use super::attributes::Attributes;
use super::limits::{HEADER_BYTES, MAX_BYTES};
use super::notification::Notification;
use crate::reader::Reader;
use crate::route::Prefix;

/// The size of the longest encoded prefix: one byte of length, and four bytes of address.
const MAX_PREFIX_BYTES: usize = 5;
/// The size of the Withdrawn Routes Length and Total Path Attribute Length fields together.
const LENGTH_FIELD_BYTES: usize = 4;

/// An UPDATE message. It withdraws routes, and announces routes that share the same path
/// attributes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Update {
    /// Withdrawn Routes: the prefixes that the sender no longer announces.
    pub withdrawn: Vec<Prefix>,
    /// The path attributes of the announced prefixes. `None` if no prefix is announced.
    pub attributes: Option<Attributes>,
    /// The announced prefixes, which the RFC calls Network Layer Reachability Information (NLRI).
    pub announced: Vec<Prefix>,
}

impl Update {
    /// The number of prefixes that are certain to fit in one message together with `attributes`.
    pub fn capacity(attributes: Option<&Attributes>) -> usize {
        let attribute_bytes = attributes.map_or(0, Attributes::encoded_bytes);
        MAX_BYTES.saturating_sub(HEADER_BYTES + LENGTH_FIELD_BYTES + attribute_bytes)
            / MAX_PREFIX_BYTES
    }

    pub(super) fn decode(body: &[u8]) -> Result<Self, Notification> {
        let mut reader = Reader::new(body);
        let (Ok(withdrawn), Ok(attributes)) = (reader.u16_prefixed(), reader.u16_prefixed()) else {
            return Err(Notification::new(Notification::MALFORMED_ATTRIBUTE_LIST));
        };
        let attributes = Attributes::decode(attributes, !reader.is_empty())?;
        match (decode_prefixes(withdrawn), decode_prefixes(reader.remaining())) {
            (Some(withdrawn), Some(announced)) => Ok(Self { withdrawn, attributes, announced }),
            _ => Err(Notification::new(Notification::INVALID_NETWORK)),
        }
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        write_with_length(out, |out| encode_prefixes(&self.withdrawn, out));
        write_with_length(out, |out| {
            if let Some(attributes) = &self.attributes {
                attributes.encode(out);
            }
        });
        encode_prefixes(&self.announced, out);
    }
}

fn decode_prefixes(field: &[u8]) -> Option<Vec<Prefix>> {
    let (mut reader, mut prefixes) = (Reader::new(field), Vec::new());
    while let Ok(prefix_length) = reader.u8() {
        let (mut address, byte_count) = ([0; 4], usize::from(prefix_length.div_ceil(8)));
        address.get_mut(..byte_count)?.copy_from_slice(reader.bytes(byte_count).ok()?);
        // The padding bits in the last byte may have any value, so they are cleared.
        prefixes.push(Prefix::new(address.into(), prefix_length).ok()?.trunc());
    }
    Some(prefixes)
}

fn encode_prefixes(prefixes: &[Prefix], out: &mut Vec<u8>) {
    for prefix in prefixes {
        out.push(prefix.prefix_len());
        out.extend(&prefix.network().octets()[..prefix.prefix_len().div_ceil(8).into()]);
    }
}

/// Calls `write`, and puts a two-byte length field before the bytes that it appends.
fn write_with_length(out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    out.extend([0, 0]);
    let start = out.len();
    write(out);
    let length = (out.len() - start) as u16;
    out[start - 2..start].copy_from_slice(&length.to_be_bytes());
}
