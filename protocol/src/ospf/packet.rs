//! The bodies of the five OSPF packet types (§A.3). Several of them carry link-state advertisements
//! (LSAs), or the headers of LSAs.

use std::net::Ipv4Addr;

use super::error::Malformed;
use super::lsa::{Lsa, LsaHeader, LsaKey};
use crate::reader::Reader;

// The flags of a Database Description packet: the I-bit, the M-bit and the MS-bit.
const INIT: u8 = 4;
const MORE: u8 = 2;
const MASTER: u8 = 1;

// The values of the Type field in the OSPF header (§A.3.1).
const HELLO: u8 = 1;
const DATABASE_DESCRIPTION: u8 = 2;
const LINK_STATE_REQUEST: u8 = 3;
const LINK_STATE_UPDATE: u8 = 4;
const LINK_STATE_ACK: u8 = 5;

/// An OSPF packet, without its IP header and its OSPF header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Packet {
    /// Hello: discovers neighbours, and checks that they are still reachable (§A.3.2).
    Hello(Hello),
    /// Database Description: lists the LSAs in the sender's link-state database (§A.3.3).
    Description(Description),
    /// Link State Request: asks a neighbour for the listed LSAs (§A.3.4).
    Request(Vec<LsaKey>),
    /// Link State Update: carries whole LSAs (§A.3.5).
    Update(Vec<Lsa>),
    /// Link State Acknowledgment: confirms that the listed LSAs were received (§A.3.6).
    Ack(Vec<LsaHeader>),
}

/// A Hello packet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hello {
    /// The Network Mask of the sender's interface.
    pub mask: Ipv4Addr,
    /// HelloInterval: the number of seconds between the sender's Hello packets.
    pub hello_interval: u16,
    /// Options: the optional capabilities of the sender (§A.2).
    pub options: u8,
    /// The sender's Router Priority in the election of the Designated Router. A router with
    /// priority 0 cannot be elected.
    pub priority: u8,
    /// RouterDeadInterval: a neighbour is declared down after this many seconds without a Hello.
    pub dead_interval: u32,
    /// The interface address of the Designated Router in the sender's view, or 0.0.0.0 if there is
    /// none.
    pub dr: Ipv4Addr,
    /// The interface address of the Backup Designated Router in the sender's view, or 0.0.0.0 if
    /// there is none.
    pub bdr: Ipv4Addr,
    /// The Router IDs of the routers from which the sender has recently received a Hello on this
    /// network.
    pub neighbors: Vec<Ipv4Addr>,
}

/// A Database Description (DD) packet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// Interface MTU: the size of the largest IP datagram that the sender's interface can send
    /// without fragmentation.
    pub mtu: u16,
    /// Options: the optional capabilities of the sender (§A.2).
    pub options: u8,
    /// The I-bit: this is the first packet of the exchange.
    pub init: bool,
    /// The M-bit: more Database Description packets will follow.
    pub more: bool,
    /// The MS-bit: the sender is the master of the exchange.
    pub master: bool,
    /// The DD sequence number.
    pub sequence: u32,
    /// The headers of some of the LSAs in the sender's link-state database.
    pub headers: Vec<LsaHeader>,
}

impl Packet {
    /// The value of the Type field in the OSPF header.
    pub fn kind(&self) -> u8 {
        match self {
            Packet::Hello(_) => HELLO,
            Packet::Description(_) => DATABASE_DESCRIPTION,
            Packet::Request(_) => LINK_STATE_REQUEST,
            Packet::Update(_) => LINK_STATE_UPDATE,
            Packet::Ack(_) => LINK_STATE_ACK,
        }
    }

    pub(super) fn parse(packet_type: u8, body: &[u8]) -> Result<Self, Malformed> {
        let mut body = Reader::new(body);
        Ok(match packet_type {
            HELLO => Packet::Hello(Hello {
                mask: body.address()?,
                hello_interval: body.u16()?,
                options: body.u8()?,
                priority: body.u8()?,
                dead_interval: body.u32()?,
                dr: body.address()?,
                bdr: body.address()?,
                neighbors: body.repeat_to_end(Reader::address)?,
            }),
            DATABASE_DESCRIPTION => {
                let (mtu, options, flags) = (body.u16()?, body.u8()?, body.u8()?);
                let [init, more, master] = [INIT, MORE, MASTER].map(|bit| flags & bit != 0);
                let (sequence, headers) = (body.u32()?, body.repeat_to_end(LsaHeader::parse)?);
                let description =
                    Description { mtu, options, init, more, master, sequence, headers };
                Packet::Description(description)
            }
            LINK_STATE_REQUEST => Packet::Request(body.repeat_to_end(|body| {
                // The LS type has four bytes here, but only one in an LSA header. A value that does
                // not fit in one byte becomes 0, which is not a defined LS type.
                let kind = body.u32()?.try_into().unwrap_or(0);
                Ok(LsaKey { kind, id: body.address()?, router: body.address()? })
            })?),
            LINK_STATE_UPDATE => {
                let count = body.u32()?;
                let lsas = (0..count).map(|_| Lsa::parse(&mut body));
                Packet::Update(lsas.collect::<Result<_, _>>()?)
            }
            LINK_STATE_ACK => Packet::Ack(body.repeat_to_end(LsaHeader::parse)?),
            _ => return Err(Malformed::Type(packet_type)),
        })
    }

    pub(super) fn encode(&self, bytes: &mut Vec<u8>) {
        match self {
            Packet::Hello(hello) => {
                bytes.extend(hello.mask.octets());
                bytes.extend(hello.hello_interval.to_be_bytes());
                bytes.extend([hello.options, hello.priority]);
                bytes.extend(hello.dead_interval.to_be_bytes());
                let addresses = [&hello.dr, &hello.bdr].into_iter().chain(&hello.neighbors);
                bytes.extend(addresses.flat_map(Ipv4Addr::octets));
            }
            Packet::Description(description) => {
                let Description { mtu, options, init, more, master, sequence, .. } = *description;
                let bit = |is_set, bit| if is_set { bit } else { 0 };
                bytes.extend(mtu.to_be_bytes());
                bytes.extend([options, bit(init, INIT) | bit(more, MORE) | bit(master, MASTER)]);
                bytes.extend(sequence.to_be_bytes());
                bytes.extend(description.headers.iter().flat_map(LsaHeader::encode));
            }
            Packet::Request(keys) => {
                for key in keys {
                    bytes.extend(u32::from(key.kind).to_be_bytes());
                    bytes.extend(key.id.octets());
                    bytes.extend(key.router.octets());
                }
            }
            Packet::Update(lsas) => {
                bytes.extend((lsas.len() as u32).to_be_bytes());
                for lsa in lsas {
                    bytes.extend(lsa.header.encode());
                    bytes.extend_from_slice(&lsa.body);
                }
            }
            Packet::Ack(headers) => bytes.extend(headers.iter().flat_map(LsaHeader::encode)),
        }
    }
}
