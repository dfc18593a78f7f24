//! BGP path attributes (RFC 4271 §4.3, §5) and their errors (§6.3).

use std::fmt;
use std::net::Ipv4Addr;

use super::as_path::AsPath;
use super::notification::Notification;
use crate::reader::Reader;

// The bits of the Attribute Flags field.
const OPTIONAL: u8 = 0x80;
const TRANSITIVE: u8 = 0x40;
const PARTIAL: u8 = 0x20;
const EXTENDED_LENGTH: u8 = 0x10;

// The values of the Attribute Type Code field.
const ORIGIN: u8 = 1;
const AS_PATH: u8 = 2;
const NEXT_HOP: u8 = 3;
const MULTI_EXIT_DISC: u8 = 4;
const LOCAL_PREF: u8 = 5;
const ATOMIC_AGGREGATE: u8 = 6;
const AGGREGATOR: u8 = 7;
const AS4_PATH: u8 = 17;
const AS4_AGGREGATOR: u8 = 18;

/// The path attributes of an UPDATE, which describe the route to its announced prefixes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attributes {
    /// ORIGIN: how the originating AS learnt the prefixes.
    pub origin: Origin,
    /// AS_PATH: the autonomous systems that the route has passed through.
    pub as_path: AsPath,
    /// NEXT_HOP: the address that packets for the prefixes are forwarded to.
    pub next_hop: Ipv4Addr,
    /// All other attributes, in ascending order of type code.
    pub others: Box<[OtherAttribute]>,
}

/// The value of the ORIGIN attribute (§5.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The prefix is interior to the originating AS.
    Igp = 0,
    /// The prefix was learnt through the Exterior Gateway Protocol (EGP), the predecessor of BGP.
    Egp = 1,
    /// The prefix was learnt in some other way.
    Incomplete = 2,
}

/// Any attribute other than ORIGIN, AS_PATH and NEXT_HOP. It does not affect route selection here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OtherAttribute {
    /// The Optional, Transitive and Partial bits of the Attribute Flags.
    pub flags: u8,
    /// The Attribute Type Code.
    pub code: u8,
    /// The value of the attribute, which is not interpreted.
    pub value: Vec<u8>,
}

impl OtherAttribute {
    /// The attribute as it must be propagated to another AS, or `None` if it must not be propagated
    /// (§5).
    pub fn passed_on(&self) -> Option<Self> {
        match self.code {
            // LOCAL_PREF stays within an AS (§5.1.5). The AS4 attributes are only for speakers that
            // use two-byte AS numbers (RFC 6793 §4.1).
            LOCAL_PREF | AS4_PATH | AS4_AGGREGATOR => None,
            ATOMIC_AGGREGATE | AGGREGATOR => Some(self.clone()),
            _ if self.flags & TRANSITIVE == 0 => None,
            _ => Some(Self { flags: self.flags | PARTIAL, ..self.clone() }),
        }
    }

    /// The names of the flags that are set, separated by commas.
    pub(super) fn flag_names(&self) -> String {
        let names = [(OPTIONAL, "optional"), (TRANSITIVE, "transitive"), (PARTIAL, "partial")];
        let set = names.into_iter().filter(|(bit, _)| self.flags & bit != 0);
        set.map(|(_, name)| name).collect::<Vec<_>>().join(", ")
    }
}

impl Attributes {
    /// Creates the three mandatory attributes, with the origin [`Origin::Igp`].
    pub fn new(as_path: AsPath, next_hop: Ipv4Addr) -> Self {
        Self { origin: Origin::Igp, as_path, next_hop, others: Box::default() }
    }

    /// Decodes and validates the Path Attributes field. If the UPDATE announces no prefixes, no
    /// attribute is mandatory, and the result for a valid field is `Ok(None)`.
    pub(super) fn decode(list: &[u8], has_prefixes: bool) -> Result<Option<Self>, Notification> {
        let (mut origin, mut as_path, mut next_hop, mut others) = (None, None, None, Vec::new());
        let mut reader = Reader::new(list);
        let mut is_code_seen = [false; 256];
        let malformed_list = || Notification::new(Notification::MALFORMED_ATTRIBUTE_LIST);
        while !reader.is_empty() {
            let start = reader.remaining();
            let (flags, code, value) = next_attribute(&mut reader).ok_or_else(malformed_list)?;
            if is_code_seen[usize::from(code)] {
                return Err(malformed_list());
            }
            is_code_seen[usize::from(code)] = true;
            // For most errors, the Data field of the NOTIFICATION holds the whole attribute.
            let attribute = &start[..start.len() - reader.remaining().len()];
            let with_attribute = |error| Notification::with(error, attribute);
            check_flags_and_length(flags, code, value.len()).map_err(with_attribute)?;
            match code {
                ORIGIN => origin = Some(decode_origin(value).map_err(with_attribute)?),
                NEXT_HOP => next_hop = Some(decode_next_hop(value).map_err(with_attribute)?),
                AS_PATH => {
                    let malformed = || Notification::new(Notification::MALFORMED_AS_PATH);
                    as_path = Some(AsPath::decode(value).ok_or_else(malformed)?);
                }
                _ => others.push(OtherAttribute { flags, code, value: value.to_vec() }),
            }
        }
        if !has_prefixes {
            return Ok(None);
        }
        others.sort_by_key(|other| other.code);
        let missing = |code| Notification::with(Notification::MISSING_WELL_KNOWN, &[code]);
        Ok(Some(Self {
            origin: origin.ok_or_else(|| missing(ORIGIN))?,
            as_path: as_path.ok_or_else(|| missing(AS_PATH))?,
            next_hop: next_hop.ok_or_else(|| missing(NEXT_HOP))?,
            others: others.into(),
        }))
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        out.extend([TRANSITIVE, ORIGIN, 1, self.origin as u8]);
        encode_attribute_header(TRANSITIVE, AS_PATH, self.as_path.encoded_bytes(), out);
        self.as_path.encode(out);
        out.extend([TRANSITIVE, NEXT_HOP, 4]);
        out.extend(self.next_hop.octets());
        for other in &self.others {
            encode_attribute_header(other.flags, other.code, other.value.len(), out);
            out.extend(&other.value);
        }
    }

    pub(super) fn encoded_bytes(&self) -> usize {
        let others = self.others.iter().map(|other| other.value.len());
        let values = [1, self.as_path.encoded_bytes(), 4].into_iter().chain(others);
        // Each value follows its flags, its type code, and a length of one or two bytes.
        let header_bytes = |length: usize| if length > 255 { 4 } else { 3 };
        values.map(|length| header_bytes(length) + length).sum()
    }
}

/// Reads one attribute, and returns its flags, its type code and its value.
fn next_attribute<'a>(reader: &mut Reader<'a>) -> Option<(u8, u8, &'a [u8])> {
    let (flags, code) = (reader.u8().ok()?, reader.u8().ok()?);
    let value =
        if flags & EXTENDED_LENGTH == 0 { reader.u8_prefixed() } else { reader.u16_prefixed() };
    Some((flags & (OPTIONAL | TRANSITIVE | PARTIAL), code, value.ok()?))
}

fn encode_attribute_header(flags: u8, code: u8, length: usize, out: &mut Vec<u8>) {
    match (length as u16).to_be_bytes() {
        [0, low] => out.extend([flags, code, low]),
        [high, low] => out.extend([flags | EXTENDED_LENGTH, code, high, low]),
    }
}

/// Checks the flags and the length of an attribute that RFC 4271 defines. Any other attribute must
/// be marked as optional. The error is a NOTIFICATION code and subcode.
fn check_flags_and_length(flags: u8, code: u8, length: usize) -> Result<(), (u8, u8)> {
    let (expected_flags, expected_length) = match code {
        ORIGIN => (TRANSITIVE, 1),
        AS_PATH => (TRANSITIVE, length),
        NEXT_HOP | LOCAL_PREF => (TRANSITIVE, 4),
        MULTI_EXIT_DISC => (OPTIONAL, 4),
        ATOMIC_AGGREGATE => (TRANSITIVE, 0),
        AGGREGATOR => (OPTIONAL | TRANSITIVE | (flags & PARTIAL), 8),
        _ if flags & OPTIONAL == 0 => return Err(Notification::UNRECOGNIZED_WELL_KNOWN),
        _ => return Ok(()),
    };
    if flags != expected_flags {
        Err(Notification::ATTRIBUTE_FLAGS)
    } else if length != expected_length {
        Err(Notification::ATTRIBUTE_LENGTH)
    } else {
        Ok(())
    }
}

fn decode_origin(value: &[u8]) -> Result<Origin, (u8, u8)> {
    match value {
        [0] => Ok(Origin::Igp),
        [1] => Ok(Origin::Egp),
        [2] => Ok(Origin::Incomplete),
        _ => Err(Notification::INVALID_ORIGIN),
    }
}

/// Decodes NEXT_HOP, which must be a unicast host address.
fn decode_next_hop(value: &[u8]) -> Result<Ipv4Addr, (u8, u8)> {
    match *value {
        [first @ 1..224, second, third, fourth] => Ok(Ipv4Addr::new(first, second, third, fourth)),
        _ => Err(Notification::INVALID_NEXT_HOP),
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Origin::Igp => "IGP",
            Origin::Egp => "EGP",
            Origin::Incomplete => "incomplete",
        })
    }
}
