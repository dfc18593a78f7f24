//! The OPEN message (§4.2), its errors (§6.2), and its capabilities (RFC 5492).

use std::net::Ipv4Addr;

use super::as_path::Asn;
use super::notification::Notification;
use crate::reader::{Reader, TooShort};

/// The placeholder for an AS number that does not fit in two bytes (RFC 6793).
pub const AS_TRANS: u16 = 23456;

const VERSION: u8 = 4;
/// The type of the optional parameter that holds capabilities. No other type is supported.
const CAPABILITIES_PARAMETER: u8 = 2;

/// An OPEN message, in which a speaker identifies itself and proposes the session's parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Open {
    /// My Autonomous System: the sender's AS number, or [`AS_TRANS`] if that needs four bytes.
    pub two_byte_as: u16,
    /// The Hold Time that the sender proposes, in seconds. It must be 0, or at least 3.
    pub hold_s: u16,
    /// The sender's BGP Identifier.
    pub identifier: Ipv4Addr,
    /// The extensions to RFC 4271 that the sender supports. Their encodings must fit in 253 bytes
    /// in total.
    pub capabilities: Vec<Capability>,
}

/// An extension that a speaker supports. A receiver ignores a capability that it does not know.
#[derive(Clone, Debug, PartialEq)]
pub struct Capability {
    /// The Capability Code, which identifies the extension.
    pub code: u8,
    /// The Capability Value, whose format depends on the code.
    pub value: Vec<u8>,
}

impl Capability {
    /// The code of the multiprotocol capability, whose value is an address family (RFC 4760).
    pub const MULTIPROTOCOL: u8 = 1;
    /// The code of the four-byte AS capability, whose value is the speaker's full AS number (RFC
    /// 6793).
    pub const FOUR_BYTE_AS: u8 = 65;

    /// Creates the four-byte AS capability for a speaker in the AS `asn`.
    pub fn four_byte_as(asn: Asn) -> Self {
        Self { code: Self::FOUR_BYTE_AS, value: asn.to_be_bytes().into() }
    }

    /// Encodes the capability as its code, its length and its value.
    pub fn encode(&self) -> Vec<u8> {
        [&[self.code, self.value.len() as u8], &self.value[..]].concat()
    }
}

impl Open {
    /// Creates the OPEN of a speaker that supports IPv4 unicast and four-byte AS numbers.
    pub fn new(asn: Asn, hold_s: u16, identifier: Ipv4Addr) -> Self {
        let ipv4_unicast = Capability { code: Capability::MULTIPROTOCOL, value: vec![0, 1, 0, 1] };
        Self {
            two_byte_as: asn.try_into().unwrap_or(AS_TRANS),
            hold_s,
            identifier,
            capabilities: vec![ipv4_unicast, Capability::four_byte_as(asn)],
        }
    }

    /// The sender's full AS number. `None` if the sender supports only two-byte AS numbers.
    pub fn four_byte_as(&self) -> Option<Asn> {
        let capability = self
            .capabilities
            .iter()
            .find(|capability| capability.code == Capability::FOUR_BYTE_AS)?;
        capability.value[..].try_into().ok().map(Asn::from_be_bytes)
    }

    pub(super) fn decode(body: &[u8]) -> Result<Self, Notification> {
        let mut reader = Reader::new(body);
        if reader.u8() != Ok(VERSION) {
            return Err(Notification::with(Notification::UNSUPPORTED_VERSION, &[0, VERSION]));
        }
        let malformed = |_: TooShort| Notification::new(Notification::BAD_OPEN);
        let two_byte_as = reader.u16().map_err(malformed)?;
        let hold_s = reader.u16().map_err(malformed)?;
        let identifier = reader.u32().map_err(malformed)?;
        let parameters = reader.u8_prefixed().map_err(malformed)?;
        if !reader.is_empty() {
            return Err(Notification::new(Notification::BAD_OPEN));
        }
        if matches!(hold_s, 1 | 2) {
            return Err(Notification::new(Notification::UNACCEPTABLE_HOLD_TIME));
        } else if identifier == 0 {
            // RFC 6286 allows any identifier except 0.
            return Err(Notification::new(Notification::BAD_IDENTIFIER));
        }
        let capabilities = decode_capabilities(parameters)?;
        Ok(Self { two_byte_as, hold_s, identifier: identifier.into(), capabilities })
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        out.push(VERSION);
        out.extend(self.two_byte_as.to_be_bytes());
        out.extend(self.hold_s.to_be_bytes());
        out.extend(self.identifier.octets());
        let list: Vec<_> = self.capabilities.iter().flat_map(Capability::encode).collect();
        match list.len() as u8 {
            0 => out.push(0),
            length => out.extend([length.saturating_add(2), CAPABILITIES_PARAMETER, length]),
        }
        out.extend(list);
    }
}

/// Decodes the optional parameters. The capabilities may be in one parameter, or spread over
/// several (RFC 5492 §4).
fn decode_capabilities(parameters: &[u8]) -> Result<Vec<Capability>, Notification> {
    let malformed = || Notification::new(Notification::BAD_OPEN);
    let (mut parameters, mut capabilities) = (Reader::new(parameters), Vec::new());
    while let Ok(parameter_type) = parameters.u8() {
        let mut list = Reader::new(parameters.u8_prefixed().map_err(|_| malformed())?);
        if parameter_type != CAPABILITIES_PARAMETER {
            return Err(Notification::new(Notification::UNSUPPORTED_PARAMETER));
        }
        while let Ok(code) = list.u8() {
            let value = list.u8_prefixed().map_err(|_| malformed())?.to_vec();
            if code == Capability::FOUR_BYTE_AS && value.len() != 4 {
                return Err(malformed());
            }
            capabilities.push(Capability { code, value });
        }
    }
    Ok(capabilities)
}
