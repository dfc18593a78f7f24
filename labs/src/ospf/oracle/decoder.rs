//! The oracle's packet decoder (RFC 2328, appendix A). It shares no code with the routers' codec.

use std::cmp::Ordering;
use std::fmt;
use std::net::Ipv4Addr;

pub const ROUTER_LSA: u8 = 1;
pub const NETWORK_LSA: u8 = 2;
pub const MAX_AGE: u16 = 3600;

pub struct Packet<'a> {
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    pub router_id: Ipv4Addr,
    /// The size of the whole datagram, in bytes.
    pub size: usize,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    Hello(Hello),
    Description(Description, Vec<Instance>),
    Request(Vec<Key>),
    /// Each LSA with all of its bytes.
    Update(Vec<(Instance, &'a [u8])>),
    Ack(Vec<Instance>),
}

#[derive(Clone, PartialEq)]
pub struct Hello {
    pub mask: Ipv4Addr,
    pub hello_interval: u16,
    pub dead_interval: u32,
    pub has_e_bit: bool,
    pub priority: u8,
    /// The addresses of the DR and the BDR.
    pub roles: [Ipv4Addr; 2],
    pub neighbours: Vec<Ipv4Addr>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Description {
    pub init: bool,
    pub more: bool,
    pub master: bool,
    pub sequence: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub kind: u8,
    pub id: Ipv4Addr,
    pub origin: Ipv4Addr,
}

/// One instance of an LSA.
#[derive(Clone, Copy)]
pub struct Instance {
    pub key: Key,
    pub sequence: i32,
    checksum: u16,
    pub is_flushed: bool,
    /// The LS age of this copy, in seconds. Copies of one instance differ in age.
    pub age: u16,
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && self.compare(other).is_eq()
    }
}

/// A decoding error: the mistake's name, the rule with its section, and what the bytes contain.
pub struct DecodeError(pub &'static str, pub &'static str, pub String);

impl Instance {
    /// Which instance is newer (13.1). The last rule, about ages that differ by more than
    /// MaxAgeDiff, is left out.
    pub fn compare(&self, other: &Self) -> Ordering {
        let rank = |instance: &Self| (instance.sequence, instance.checksum, instance.is_flushed);
        rank(self).cmp(&rank(other))
    }

    fn read(header: &[u8]) -> Self {
        let key = Key { kind: header[3], id: address(header, 4), origin: address(header, 8) };
        let (sequence, checksum) = (read_u32(header, 12).cast_signed(), read_u16(header, 16));
        let age = read_u16(header, 0).min(MAX_AGE);
        Self { key, sequence, checksum, is_flushed: age == MAX_AGE, age }
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.key.kind {
            ROUTER_LSA => f.write_str("router-LSA"),
            NETWORK_LSA => f.write_str("network-LSA"),
            other => write!(f, "type {other} LSA"),
        }?;
        write!(f, " {} number {:#010x}", self.key.id, self.sequence)
    }
}

fn read_u16(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}

fn read_u32(bytes: &[u8], at: usize) -> u32 {
    u32::from(read_u16(bytes, at)) << 16 | u32::from(read_u16(bytes, at + 2))
}

fn address(bytes: &[u8], at: usize) -> Ipv4Addr {
    read_u32(bytes, at).into()
}

/// Checks an Internet checksum. A ones' complement sum is all ones when the plain sum is a multiple
/// of 65535.
fn sums_to_ones(parts: &[&[u8]]) -> bool {
    let bytes = parts.iter().flat_map(|part| part.iter().zip([256, 1].into_iter().cycle()));
    bytes.map(|(&byte, weight)| u64::from(byte) * weight).sum::<u64>() % 0xffff == 0
}

/// Checks an LSA's Fletcher checksum (12.1.7). Both sums, which exclude the age, must be 0 modulo
/// 255, and the checksum field must not be 0.
pub fn is_intact(lsa: &[u8]) -> bool {
    let weighted = lsa.iter().skip(2).rev().zip(1..).map(|(&byte, at)| (u64::from(byte), at));
    let (plain, rising) = weighted.fold((0, 0), |(a, b), (byte, at)| (a + byte, b + byte * at));
    plain % 255 == 0 && rising % 255 == 0 && read_u16(lsa, 16) != 0
}

fn ensure(
    holds: bool,
    rule: &'static str,
    found: impl FnOnce() -> String,
) -> Result<(), DecodeError> {
    if holds { Ok(()) } else { Err(DecodeError("a malformed packet", rule, found())) }
}

pub fn read(bytes: &[u8]) -> Result<Packet<'_>, DecodeError> {
    let size = || format!("a message of {} bytes", bytes.len());
    let ip_size = bytes.first().map_or(0, |first| usize::from(first & 15) * 4);
    let is_ip = ip_size >= 20 && bytes.len() >= ip_size + 24 && bytes[0] >> 4 == 4;
    ensure(is_ip, "an IPv4 header and then an OSPF header (A.1, A.3.1)", size)?;
    let (ip, ospf) = bytes.split_at(ip_size);
    ensure(
        usize::from(read_u16(ip, 2)) == bytes.len(),
        "IP's length is the whole datagram's",
        size,
    )?;
    ensure(ip[9] == 89, "IP protocol 89 (A.1)", || format!("protocol {}", ip[9]))?;
    ensure(ospf[0] == 2, "version 2 (A.3.1)", || format!("version {}", ospf[0]))?;
    let length = usize::from(read_u16(ospf, 2));
    let rule = "a length that counts the OSPF header and body (A.3.1)";
    ensure((24..=ospf.len()).contains(&length), rule, || format!("length {length} in {}", size()))?;
    let body = &ospf[24..length];
    let wrong_sum =
        |rule, sum| Err(DecodeError("a wrong checksum", rule, format!("checksum {sum:#06x}")));
    if !sums_to_ones(&[ip]) {
        return wrong_sum("the Internet checksum of the IP header (8.2)", read_u16(ip, 10));
    } else if !sums_to_ones(&[&ospf[..16], body]) {
        let rule = "the Internet checksum of the OSPF packet, less its authentication (A.3.1)";
        return wrong_sum(rule, read_u16(ospf, 12));
    }
    ensure(read_u32(ospf, 8) == 0, "area 0.0.0.0 (A.3.1)", || {
        format!("area {}", address(ospf, 8))
    })?;
    let authentication = read_u16(ospf, 14);
    ensure(authentication == 0, "no authentication (D.1)", || format!("type {authentication}"))?;
    let (source, destination) = (address(ip, 12), address(ip, 16));
    Ok(Packet {
        source,
        destination,
        router_id: address(ospf, 4),
        size: bytes.len(),
        content: content(ospf[1], body)?,
    })
}

fn content(kind: u8, body: &[u8]) -> Result<Content<'_>, DecodeError> {
    let found = || format!("type {kind} with a body of {} bytes", body.len());
    let items = |fixed: usize, each: usize, rule| {
        ensure(body.len() >= fixed && (body.len() - fixed).is_multiple_of(each), rule, found)
            .map(|()| body[fixed..].chunks_exact(each))
    };
    Ok(match kind {
        1 => {
            let neighbours = items(20, 4, "a Hello has 20 bytes, and 4 a neighbour (A.3.2)")?;
            Content::Hello(Hello {
                mask: address(body, 0),
                hello_interval: read_u16(body, 4),
                has_e_bit: body[6] & 2 != 0,
                priority: body[7],
                dead_interval: read_u32(body, 8),
                roles: [address(body, 12), address(body, 16)],
                neighbours: neighbours.map(|chunk| address(chunk, 0)).collect(),
            })
        }
        2 => {
            let headers =
                items(8, 20, "a Database Description has 8 bytes, and 20 an LSA (A.3.3)")?;
            let [init, more, master] = [4, 2, 1].map(|bit| body[3] & bit != 0);
            let description = Description { init, more, master, sequence: read_u32(body, 4) };
            Content::Description(description, headers.map(Instance::read).collect())
        }
        3 => {
            let key = |chunk: &[u8]| Key {
                kind: chunk[3],
                id: address(chunk, 4),
                origin: address(chunk, 8),
            };
            Content::Request(
                items(0, 12, "a request has 12 bytes an LSA (A.3.4)")?.map(key).collect(),
            )
        }
        4 => Content::Update(lsas(body).ok_or_else(|| {
            DecodeError(
                "a malformed packet",
                "an update has a count, and so many whole LSAs (A.3.5)",
                found(),
            )
        })?),
        5 => {
            let headers = items(0, 20, "an acknowledgment has 20 bytes an LSA (A.3.6)")?;
            Content::Ack(headers.map(Instance::read).collect())
        }
        _ => return Err(DecodeError("a malformed packet", "a type from 1 to 5 (A.3.1)", found())),
    })
}

fn lsas(body: &[u8]) -> Option<Vec<(Instance, &[u8])>> {
    let (count, mut rest) = body.split_at_checked(4)?;
    let mut lsas = Vec::new();
    for _ in 0..read_u32(count, 0) {
        let header = rest.get(..20)?;
        let (lsa, after) = rest.split_at_checked(read_u16(header, 18).into())?;
        lsas.push((Instance::read(lsa.get(..20)?), lsa));
        rest = after;
    }
    rest.is_empty().then_some(lsas)
}

/// A router-LSA's links as type, id, data and cost (A.4.2).
pub fn router_links(lsa: &[u8]) -> Vec<(u8, Ipv4Addr, Ipv4Addr, u16)> {
    let (mut links, mut rest) = (Vec::new(), lsa.get(24..).unwrap_or_default());
    while let Some(link) = rest.get(..12) {
        links.push((link[8], address(link, 0), address(link, 4), read_u16(link, 10)));
        rest = rest.get(12 + 4 * usize::from(link[9])..).unwrap_or_default();
    }
    links
}

/// The routers that a network-LSA lists (A.4.3).
pub fn attached_routers(lsa: &[u8]) -> impl Iterator<Item = Ipv4Addr> {
    lsa.get(24..).unwrap_or_default().chunks_exact(4).map(|chunk| address(chunk, 0))
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_lsa_checksum_of_zero_fails_though_the_sums_are_right() {
        let mut lsa = [0; 20];
        assert!(!super::is_intact(&lsa));
        lsa[16..18].fill(255);
        assert!(super::is_intact(&lsa));
    }
}
