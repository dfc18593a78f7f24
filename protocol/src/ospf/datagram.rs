//! The IPv4 header (§A.1) and the OSPF header (§A.3.1) that enclose a packet.

use std::net::Ipv4Addr;

use super::checksum;
use super::error::Malformed;
use super::packet::Packet;
use crate::reader::Reader;

const IP_HEADER_BYTES: usize = 20;
const OSPF_HEADER_BYTES: usize = 24;
const IP_PROTOCOL: u8 = 89;
/// IP version 4, and a header length of five 32-bit words.
const IP_VERSION_AND_LENGTH: u8 = 0x45;
/// A time to live of 1 keeps the datagram on one link.
const IP_TIME_TO_LIVE: u8 = 1;
const IP_CHECKSUM_OFFSET: usize = 10;
const OSPF_CHECKSUM_OFFSET: usize = 12;
/// The IP precedence that OSPF packets use, as a value of the Type of Service byte.
const INTERNETWORK_CONTROL: u8 = 0xc0;
/// The bits of the More Fragments flag and the Fragment Offset.
const FRAGMENT_BITS: u16 = 0x3fff;
const VERSION: u8 = 2;

/// An OSPF packet, with the fields of its IP header and its OSPF header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datagram {
    /// The address of the sender's interface.
    pub source: Ipv4Addr,
    /// One of the two OSPF multicast groups, or the address of a neighbour.
    pub destination: Ipv4Addr,
    /// The sender's Router ID.
    pub router_id: Ipv4Addr,
    /// The Area ID of the area that the packet belongs to.
    pub area: Ipv4Addr,
    /// The body of the OSPF packet.
    pub packet: Packet,
}

impl Datagram {
    /// The size of the two headers, as [`Datagram::encode`] writes them.
    pub const HEADER_BYTES: usize = IP_HEADER_BYTES + OSPF_HEADER_BYTES;

    /// Parses a datagram, and verifies the IP checksum and the OSPF checksum. The checksum of each
    /// link-state advertisement (LSA) is not verified here, because a damaged LSA does not make the
    /// rest of its packet invalid.
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let (source, destination, payload) = parse_ip(bytes)?;
        let mut header = Reader::new(payload);
        let (version, kind, length) = (header.u8()?, header.u8()?, header.u16()?);
        let (router_id, area) = (header.address()?, header.address()?);
        let (_checksum, authentication) = (header.u16()?, header.u16()?);
        if version != VERSION {
            return Err(Malformed::Version(version));
        } else if authentication != 0 {
            return Err(Malformed::Authentication(authentication));
        }
        // Bytes after the stated length, such as link-local signalling, are ignored.
        let body = payload.get(OSPF_HEADER_BYTES..length.into()).ok_or(Malformed::Length)?;
        // The checksum leaves out the eight bytes of authentication data (§D.4.1).
        if checksum::internet(&[&payload[..16], body]) != 0 {
            return Err(Malformed::Checksum);
        }
        Ok(Self { source, destination, router_id, area, packet: Packet::parse(kind, body)? })
    }

    /// Encodes the datagram, and computes its lengths and checksums. The caller must keep the
    /// datagram within the IP limit of 65,535 bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(256);
        // The lengths and checksums are zero at first, and are filled in at the end.
        bytes.extend([IP_VERSION_AND_LENGTH, INTERNETWORK_CONTROL, 0, 0]);
        bytes.extend([0; 4]); // Identification, flags and fragment offset.
        bytes.extend([IP_TIME_TO_LIVE, IP_PROTOCOL, 0, 0]);
        bytes.extend(self.source.octets());
        bytes.extend(self.destination.octets());
        bytes.extend([VERSION, self.packet.kind(), 0, 0]);
        bytes.extend(self.router_id.octets());
        bytes.extend(self.area.octets());
        bytes.resize(Self::HEADER_BYTES, 0);
        self.packet.encode(&mut bytes);

        let total = bytes.len();
        let (ip, ospf) = bytes.split_at_mut(IP_HEADER_BYTES);
        fill_in_header(ip, total, IP_CHECKSUM_OFFSET);
        fill_in_header(ospf, total - IP_HEADER_BYTES, OSPF_CHECKSUM_OFFSET);
        bytes
    }
}

/// Writes the length field, and then the checksum of `bytes`. Both the IP header and the OSPF
/// header have their length field in bytes 2 and 3.
fn fill_in_header(bytes: &mut [u8], length: usize, checksum_offset: usize) {
    bytes[2..4].copy_from_slice(&(length as u16).to_be_bytes());
    let checksum = checksum::internet(&[bytes]);
    bytes[checksum_offset..][..2].copy_from_slice(&checksum.to_be_bytes());
}

/// Verifies the IP header. Returns the source address, the destination address and the payload.
fn parse_ip(bytes: &[u8]) -> Result<(Ipv4Addr, Ipv4Addr, &[u8]), Malformed> {
    let mut ip = Reader::new(bytes);
    let (version_and_length, _type_of_service, length) = (ip.u8()?, ip.u8()?, ip.u16()?);
    let (_id, fragment, _time_to_live) = (ip.u16()?, ip.u16()?, ip.u8()?);
    let (protocol, _checksum) = (ip.u8()?, ip.u16()?);
    let header_bytes = usize::from(version_and_length & 0x0f) * 4;
    let is_complete = header_bytes >= IP_HEADER_BYTES && fragment & FRAGMENT_BITS == 0;
    if version_and_length >> 4 != 4 || protocol != IP_PROTOCOL || !is_complete {
        return Err(Malformed::NotOspf);
    }
    let payload = bytes.get(header_bytes..length.into()).ok_or(Malformed::Length)?;
    if checksum::internet(&[&bytes[..header_bytes]]) != 0 {
        return Err(Malformed::IpChecksum);
    }
    Ok((ip.address()?, ip.address()?, payload))
}
