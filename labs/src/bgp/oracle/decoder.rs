//! The oracle's message decoder (RFC 4271 §4 and §6). It shares no code with the routers' codec.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use routelab_protocol::Prefix;

const HEADER_BYTES: usize = 19;
const MAX_BYTES: usize = 4096;
const OPTIONAL: u8 = 0x80;
const TRANSITIVE: u8 = 0x40;
const PARTIAL: u8 = 0x20;
const EXTENDED_LENGTH: u8 = 0x10;
const AS_SET: u8 = 1;
const AS_SEQUENCE: u8 = 2;
const CAPABILITIES: u8 = 2;
const FOUR_BYTE_AS: u8 = 65;

/// A NOTIFICATION's error code and subcode.
pub(super) type ErrorCode = (u8, u8);

pub(super) const BAD_MARKER: ErrorCode = (1, 1);
pub(super) const HOLD_TIMER_EXPIRED: ErrorCode = (4, 0);
pub(super) const FSM_ERROR: ErrorCode = (5, 0);

pub(super) enum Message {
    Open(Open),
    Update(Update),
    Notification(ErrorCode),
    Keepalive,
}

#[derive(PartialEq)]
pub(super) struct Open {
    pub two_byte_as: u16,
    pub four_byte_as: Option<u32>,
    pub hold_s: u16,
    pub identifier: Ipv4Addr,
}

pub(super) struct Update {
    pub withdrawn: Vec<Prefix>,
    pub announced: Vec<Prefix>,
    /// `None` if the UPDATE announces nothing.
    pub attributes: Option<Attributes>,
    /// An attribute that must not be sent on this lab's sessions, with the rule that forbids it.
    pub forbidden: Option<(&'static str, &'static str)>,
}

pub(super) struct Attributes {
    pub path: Vec<u32>,
    pub has_as_set: bool,
    pub next_hop: Ipv4Addr,
}

/// The NOTIFICATION that a malformed message causes, and what is wrong with the message.
pub(super) struct DecodeError(pub ErrorCode, pub &'static str);

fn ensure(holds: bool, code: ErrorCode, fault: &'static str) -> Result<(), DecodeError> {
    if holds { Ok(()) } else { Err(DecodeError(code, fault)) }
}

/// Takes a field whose length is in its first `width` bytes.
fn take_sized<'a>(bytes: &mut &'a [u8], width: usize) -> Option<&'a [u8]> {
    let length =
        bytes.split_off(..width)?.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
    bytes.split_off(..length)
}

pub(super) fn read(bytes: &[u8]) -> Result<Message, DecodeError> {
    let has_marker = bytes.iter().take(16).all(|&byte| byte == 0xff);
    ensure(has_marker, BAD_MARKER, "the marker is not 16 bytes of 0xff")?;
    let Some((&[.., high, low, kind], body)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
        return Err(DecodeError((1, 2), "the message is shorter than a header"));
    };
    let length = usize::from(u16::from_be_bytes([high, low]));
    ensure(length == bytes.len(), (1, 2), "the length field is not the message's length")?;
    ensure(length <= MAX_BYTES, (1, 2), "the message is longer than 4096 bytes")?;
    match (kind, body) {
        (1, _) => read_open(body).map(Message::Open),
        (2, _) => read_update(body).map(Message::Update),
        (3, &[code, subcode, ..]) => Ok(Message::Notification((code, subcode))),
        (4, []) => Ok(Message::Keepalive),
        (3 | 4, _) => Err(DecodeError((1, 2), "the length is wrong for the message's type")),
        _ => Err(DecodeError((1, 3), "the message's type is not 1 to 4")),
    }
}

fn read_open(body: &[u8]) -> Result<Open, DecodeError> {
    let &[version, as_high, as_low, hold_high, hold_low, a, b, c, d, ref rest @ ..] = body else {
        return Err(DecodeError((1, 2), "the OPEN is too short"));
    };
    ensure(version == 4, (2, 1), "the version is not 4")?;
    let hold_s = u16::from_be_bytes([hold_high, hold_low]);
    ensure(!matches!(hold_s, 1 | 2), (2, 6), "the hold time is 1 or 2 seconds")?;
    let identifier = Ipv4Addr::new(a, b, c, d);
    ensure(!identifier.is_unspecified(), (2, 3), "the BGP identifier is 0")?;
    let bad_length = || DecodeError((2, 0), "a length in the optional parameters is wrong");
    let mut rest = rest;
    let mut parameters =
        take_sized(&mut rest, 1).filter(|_| rest.is_empty()).ok_or_else(bad_length)?;
    let mut four_byte_as = None;
    while let Some(&kind) = parameters.split_off_first() {
        ensure(kind == CAPABILITIES, (2, 4), "an optional parameter is not of type 2")?;
        let mut capabilities = take_sized(&mut parameters, 1).ok_or_else(bad_length)?;
        while let Some(&code) = capabilities.split_off_first() {
            let value = take_sized(&mut capabilities, 1).ok_or_else(bad_length)?;
            if code == FOUR_BYTE_AS {
                four_byte_as =
                    Some(u32::from_be_bytes(value.try_into().map_err(|_| bad_length())?));
            }
        }
    }
    Ok(Open {
        two_byte_as: u16::from_be_bytes([as_high, as_low]),
        four_byte_as,
        hold_s,
        identifier,
    })
}

fn read_update(mut body: &[u8]) -> Result<Update, DecodeError> {
    let bad_length = || DecodeError((3, 1), "a length in the UPDATE runs past its end");
    let withdrawn = read_prefixes(take_sized(&mut body, 2).ok_or_else(bad_length)?)?;
    let mut attributes = take_sized(&mut body, 2).ok_or_else(bad_length)?;
    let announced = read_prefixes(body)?;
    let (mut seen, mut path, mut next_hop, mut forbidden) = (BTreeSet::new(), None, None, None);
    while let Some(&flags) = attributes.split_off_first() {
        let &code = attributes.split_off_first().ok_or_else(bad_length)?;
        let width = if flags & EXTENDED_LENGTH == 0 { 1 } else { 2 };
        let value = take_sized(&mut attributes, width).ok_or_else(bad_length)?;
        ensure(seen.insert(code), (3, 1), "an attribute appears twice")?;
        check_attribute(flags, code, value)?;
        match (code, value) {
            (1, &[origin]) => ensure(origin <= 2, (3, 6), "ORIGIN is not 0, 1 or 2")?,
            (2, _) => path = Some(read_path(value)?),
            (3, &[a, b, c, d]) => next_hop = Some(Ipv4Addr::new(a, b, c, d)),
            _ => forbidden = forbidden.or(forbidden_attribute(code)),
        }
    }
    let attributes = match (seen.contains(&1), path, next_hop) {
        _ if announced.is_empty() => None,
        (true, Some((path, has_as_set)), Some(next_hop)) => {
            Some(Attributes { path, has_as_set, next_hop })
        }
        _ => return Err(DecodeError((3, 3), "ORIGIN, AS_PATH or NEXT_HOP is missing")),
    };
    Ok(Update { withdrawn, announced, attributes, forbidden })
}

/// Checks an attribute's flags and length (§4.3, §5).
fn check_attribute(flags: u8, code: u8, value: &[u8]) -> Result<(), DecodeError> {
    let (category, length) = match code {
        1 => (TRANSITIVE, Some(1)),
        2 => (TRANSITIVE, None),
        3 | 5 => (TRANSITIVE, Some(4)),
        4 => (OPTIONAL, Some(4)),
        6 => (TRANSITIVE, Some(0)),
        7 => (OPTIONAL | TRANSITIVE, Some(8)),
        _ if flags & OPTIONAL == 0 => {
            return Err(DecodeError((3, 2), "an unknown attribute is not marked optional"));
        }
        _ => (flags & (OPTIONAL | TRANSITIVE), None),
    };
    let may_be_partial = category == OPTIONAL | TRANSITIVE;
    let mask = OPTIONAL | TRANSITIVE | if may_be_partial { 0 } else { PARTIAL };
    ensure(flags & mask == category, (3, 4), "an attribute's flags do not fit its type")?;
    let is_right_length = length.is_none_or(|length| length == value.len());
    ensure(is_right_length, (3, 5), "an attribute's length does not fit its type")
}

fn forbidden_attribute(code: u8) -> Option<(&'static str, &'static str)> {
    const REFLECTION: &str = "route reflection is only used inside one AS (RFC 4456 §8)";
    const TWO_BYTE: &str = "only a peer with two-byte AS numbers is sent it (RFC 6793 §4.1)";
    match code {
        5 => Some(("LOCAL_PREF", "it is never sent to another AS (RFC 4271 §5.1.5)")),
        9 => Some(("ORIGINATOR_ID", REFLECTION)),
        10 => Some(("CLUSTER_LIST", REFLECTION)),
        17 => Some(("AS4_PATH", TWO_BYTE)),
        18 => Some(("AS4_AGGREGATOR", TWO_BYTE)),
        _ => None,
    }
}

/// Returns the AS numbers of all segments, and whether any segment is an AS_SET.
fn read_path(mut value: &[u8]) -> Result<(Vec<u32>, bool), DecodeError> {
    let malformed = || DecodeError((3, 11), "AS_PATH is not made of segments of four-byte numbers");
    let (mut path, mut has_as_set) = (Vec::new(), false);
    while !value.is_empty() {
        let Some(&[kind @ (AS_SET | AS_SEQUENCE), count @ 1..=255]) = value.split_off(..2) else {
            return Err(malformed());
        };
        let numbers = value.split_off(..4 * usize::from(count)).ok_or_else(malformed)?;
        path.extend(numbers.as_chunks().0.iter().copied().map(u32::from_be_bytes));
        has_as_set |= kind == AS_SET;
    }
    Ok((path, has_as_set))
}

fn read_prefixes(mut bytes: &[u8]) -> Result<Vec<Prefix>, DecodeError> {
    let invalid = || DecodeError((3, 10), "a prefix is longer than 32 bits, or is cut short");
    let mut prefixes = Vec::new();
    while let Some(&bits) = bytes.split_off_first() {
        let given = bytes.split_off(..usize::from(bits).div_ceil(8)).ok_or_else(invalid)?;
        let mut octets = [0; 4];
        octets.get_mut(..given.len()).ok_or_else(invalid)?.copy_from_slice(given);
        prefixes.push(Prefix::new(octets.into(), bits).map_err(|_| invalid())?.trunc());
    }
    Ok(prefixes)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MANDATORY: &[u8] =
        &[0x40, 1, 1, 0, 0x40, 2, 6, 2, 1, 0, 0, 0, 7, 0x40, 3, 4, 10, 0, 0, 1];

    fn update(attributes: &[u8]) -> Vec<u8> {
        let body = [&[0, 0, 0, attributes.len() as u8], attributes, &[9, 10, 0xff]].concat();
        [&[0xff; 16][..], &[0, 19 + body.len() as u8, 2], &body].concat()
    }

    #[test]
    fn reads_an_update_and_names_a_forbidden_attribute() {
        let local_pref = [MANDATORY, &[0x40, 5, 4, 0, 0, 0, 100]].concat();
        let Ok(Message::Update(update)) = read(&update(&local_pref)) else { panic!() };
        assert_eq!(update.announced, ["10.128.0.0/9".parse().unwrap()]);
        assert_eq!(update.attributes.unwrap().path, [7]);
        assert_eq!(update.forbidden.unwrap().0, "LOCAL_PREF");
    }

    #[test]
    fn each_attribute_error_has_the_subcode_of_section_6_3() {
        let changed = |at: usize, byte| {
            let mut attributes = MANDATORY.to_vec();
            attributes[at] = byte;
            attributes
        };
        for (attributes, subcode) in [
            ([MANDATORY, &MANDATORY[..4]].concat(), 1),
            ([MANDATORY, &[0x40, 99, 0]].concat(), 2),
            (MANDATORY[4..].to_vec(), 3),
            (changed(0, 0xc0), 4),
            (changed(0, 0x60), 4),
            ([MANDATORY, &[0x80, 4, 1, 0]].concat(), 5),
            (changed(3, 3), 6),
            (changed(7, 3), 11),
            (changed(8, 2), 11),
        ] {
            assert_eq!(read(&update(&attributes)).err().map(|error| error.0), Some((3, subcode)));
        }
    }

    #[test]
    fn no_truncation_or_changed_byte_panics() {
        let whole = update(MANDATORY);
        for at in 0..whole.len() {
            assert!(read(&whole[..at]).is_err());
            for byte in 0..=255 {
                let _ = read(&[&whole[..at], &[byte], &whole[at + 1..]].concat());
            }
        }
    }
}
