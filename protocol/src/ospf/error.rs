//! The errors in parsing an OSPF datagram.

use crate::reader::TooShort;

/// The reason why some bytes are not a valid OSPF datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// The datagram is truncated, or a length or a count in it is wrong.
    #[error("it ends too early, or a length in it is wrong")]
    Length,
    /// The bytes do not begin with an IPv4 header for protocol 89, or the datagram is a fragment.
    #[error("it is not a whole IPv4 datagram of protocol 89")]
    NotOspf,
    /// The checksum of the IP header is wrong.
    #[error("the IP header's checksum is wrong")]
    IpChecksum,
    /// The OSPF version is not 2.
    #[error("its OSPF version is {0}, not 2")]
    Version(u8),
    /// The packet uses authentication, which this lab does not support.
    #[error("its authentication type is {0}, not 0")]
    Authentication(u16),
    /// The checksum of the OSPF packet is wrong.
    #[error("the OSPF checksum is wrong")]
    Checksum,
    /// The packet type is not one of the five OSPF packet types.
    #[error("its packet type is {0}, not 1 to 5")]
    Type(u8),
}

impl From<TooShort> for Malformed {
    fn from(_: TooShort) -> Self {
        Self::Length
    }
}
