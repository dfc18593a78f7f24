//! Wraps an IPv4 datagram in an Ethernet frame. The MAC addresses are derived from the IP
//! addresses.

use std::net::Ipv4Addr;

use etherparse::{EtherType, Ethernet2Header};

pub(super) fn frame(source: Ipv4Addr, destination: Ipv4Addr, datagram: &[u8]) -> Vec<u8> {
    let [source, destination] = [source, destination].map(hardware_address);
    let header = Ethernet2Header { source, destination, ether_type: EtherType::IPV4 };
    [&header.to_bytes(), datagram].concat()
}

/// The MAC address for an IP address. A multicast group is mapped as in RFC 1112, section 6.4. A
/// host gets a locally administered address.
fn hardware_address(address: Ipv4Addr) -> [u8; 6] {
    match address.octets() {
        [_, b, c, d] if address.is_multicast() => [0x01, 0x00, 0x5e, b & 0x7f, c, d],
        [a, b, c, d] => [0x02, 0x00, a, b, c, d],
    }
}
