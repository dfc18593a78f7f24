//! How much fits in one packet, given an interface's maximum transmission unit (MTU). The sizes
//! are those of appendix A.3.

use routelab_protocol::ospf::{Datagram, LsaHeader};

/// The fields of a Database Description packet before its LSA headers.
const DESCRIPTION_FIXED_BYTES: usize = 8;
/// One entry of a Link State Request packet.
const REQUEST_ENTRY_BYTES: usize = 12;
/// The count of LSAs at the start of a Link State Update packet.
const UPDATE_FIXED_BYTES: usize = 4;

/// The bytes that remain after the IP header and the OSPF header.
fn body_bytes(mtu: u16) -> usize {
    usize::from(mtu) - Datagram::HEADER_BYTES
}

pub(super) fn headers_per_description(mtu: u16) -> usize {
    (body_bytes(mtu) - DESCRIPTION_FIXED_BYTES) / LsaHeader::BYTES
}

pub(super) fn keys_per_request(mtu: u16) -> usize {
    body_bytes(mtu) / REQUEST_ENTRY_BYTES
}

pub(super) fn lsa_bytes_per_update(mtu: u16) -> usize {
    body_bytes(mtu) - UPDATE_FIXED_BYTES
}

pub(super) fn headers_per_ack(mtu: u16) -> usize {
    body_bytes(mtu) / LsaHeader::BYTES
}
