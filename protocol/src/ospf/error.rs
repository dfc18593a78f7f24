//! What can be wrong with a datagram.

use crate::reader::TooShort;

/// Why some bytes are no OSPF datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// A length or a count promises more than there is.
    #[error("it ends too early, or a length in it is wrong")]
    Length,
    /// It has no IPv4 header with protocol 89, or is a fragment.
    #[error("it is not a whole IPv4 datagram of protocol 89")]
    NotOspf,
    /// The IP header is damaged.
    #[error("the IP header's checksum is wrong")]
    IpChecksum,
    /// It is of another version of OSPF.
    #[error("its OSPF version is {0}, not 2")]
    Version(u8),
    /// It uses authentication.
    #[error("its authentication type is {0}, not 0")]
    Authentication(u16),
    /// The OSPF packet is damaged.
    #[error("the OSPF checksum is wrong")]
    Checksum,
    /// It is none of the five packets.
    #[error("its packet type is {0}, not 1 to 5")]
    Type(u8),
}

impl From<TooShort> for Malformed {
    fn from(_: TooShort) -> Self {
        Self::Length
    }
}
