//! Link-state advertisements, or LSAs (§12, §A.4).

use std::cmp::Ordering;
use std::fmt;
use std::net::Ipv4Addr;
use std::sync::Arc;

use super::checksum;
use super::constants::OPTION_E;
use crate::reader::{Reader, TooShort};

/// The size of the LS age field. The LS checksum covers everything after this field.
const AGE_BYTES: usize = 2;
/// The position of the LS checksum within the bytes that it covers.
const CHECKSUM_OFFSET: usize = 14;

/// The three fields that identify an LSA. All instances of the LSA have the same key (§12.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LsaKey {
    /// The link-state (LS) type, such as [`LsaKey::ROUTER`].
    pub kind: u8,
    /// The Link State ID. In a router-LSA it is the Router ID. In a network-LSA it is the interface
    /// address of the Designated Router.
    pub id: Ipv4Addr,
    /// The Advertising Router: the Router ID of the router that originated the LSA.
    pub router: Ipv4Addr,
}

impl LsaKey {
    /// The LS type of a router-LSA.
    pub const ROUTER: u8 = 1;
    /// The LS type of a network-LSA.
    pub const NETWORK: u8 = 2;

    /// Whether RFC 2328 defines the LS type. This lab stores and floods types 3 to 5, but does not
    /// interpret them.
    pub fn is_known(&self) -> bool {
        (1..=5).contains(&self.kind)
    }

    /// The name of the LS type.
    pub fn kind_name(&self) -> &'static str {
        let names = ["unknown", "router", "network", "summary", "ASBR-summary", "AS-external"];
        names.get(usize::from(self.kind)).unwrap_or(&names[0])
    }
}

/// Orders keys by LS type, then Link State ID, then Advertising Router. Flooding compares keys very
/// often, so the fields are packed into one integer, which is faster to compare.
impl Ord for LsaKey {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let packed = |key: &Self| {
            u128::from(key.kind) << 64
                | u128::from(key.id.to_bits()) << 32
                | u128::from(key.router.to_bits())
        };
        packed(self).cmp(&packed(other))
    }
}

impl PartialOrd for LsaKey {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for LsaKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.kind_name(), self.id)?;
        if self.id == self.router { Ok(()) } else { write!(f, " of {}", self.router) }
    }
}

/// The header of an LSA, which identifies one instance of the LSA (§A.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LsaHeader {
    /// LS age: the number of seconds since the LSA was originated.
    pub age: u16,
    /// The originator's optional capabilities.
    pub options: u8,
    /// The fields that identify the LSA.
    pub key: LsaKey,
    /// The LS sequence number. It is signed, and a later instance has a higher number.
    pub sequence: i32,
    /// The LS checksum: a Fletcher checksum of the whole LSA except the LS age.
    pub checksum: u16,
    /// The size of the LSA in bytes, including this header.
    pub length: u16,
}

impl LsaHeader {
    /// The size of an encoded header.
    pub const BYTES: usize = 20;
    /// MaxAge: an LSA of this age is no longer used to compute routes.
    pub const MAX_AGE: u16 = 3600;
    /// InitialSequenceNumber: the sequence number of the first instance of an LSA.
    pub const INITIAL_SEQUENCE: i32 = i32::MIN + 1;

    pub(super) fn parse(reader: &mut Reader) -> Result<Self, TooShort> {
        Ok(Self {
            age: reader.u16()?,
            options: reader.u8()?,
            key: LsaKey { kind: reader.u8()?, id: reader.address()?, router: reader.address()? },
            sequence: reader.u32()?.cast_signed(),
            checksum: reader.u16()?,
            length: reader.u16()?,
        })
    }

    pub(super) fn encode(&self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        bytes[..2].copy_from_slice(&self.age.to_be_bytes());
        bytes[2..4].copy_from_slice(&[self.options, self.key.kind]);
        bytes[4..8].copy_from_slice(&self.key.id.octets());
        bytes[8..12].copy_from_slice(&self.key.router.octets());
        bytes[12..16].copy_from_slice(&self.sequence.to_be_bytes());
        bytes[16..18].copy_from_slice(&self.checksum.to_be_bytes());
        bytes[18..].copy_from_slice(&self.length.to_be_bytes());
        bytes
    }
}

/// The type of a link in a router-LSA (§A.4.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// A link to another router. The Link ID is the neighbour's Router ID, and the Link Data is
    /// this router's interface address.
    PointToPoint = 1,
    /// A link to a transit network. The Link ID is the interface address of the Designated Router,
    /// and the Link Data is this router's interface address.
    Transit = 2,
    /// A link to a stub network, which carries no transit traffic. The Link ID is the network's
    /// address, and the Link Data is its mask.
    Stub = 3,
    /// A virtual link. The routers of this lab never create virtual links.
    Virtual = 4,
}

/// One link in a router-LSA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouterLink {
    /// The type of the link, which determines the meaning of the Link ID and the Link Data.
    pub kind: LinkKind,
    /// The Link ID, which identifies the router or the network that the link leads to.
    pub id: Ipv4Addr,
    /// The Link Data: an interface address or a mask, depending on the type of the link.
    pub data: Ipv4Addr,
    /// The metric: the cost of sending a packet over the link.
    pub cost: u16,
}

/// A link-state advertisement. The body is kept as bytes, so that an LSA of any type can be flooded
/// unchanged. Cloning an LSA does not copy its body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lsa {
    /// The LSA header.
    pub header: LsaHeader,
    /// The bytes after the header.
    pub body: Arc<[u8]>,
}

impl Lsa {
    /// The maximum number of links in a router-LSA. The limit ensures that the LSA fits in one IP
    /// datagram.
    pub const MAX_LINKS: usize = 5000;

    /// Creates an instance with age 0, and computes its length and checksum.
    pub fn new(key: LsaKey, sequence: i32, body: &[u8]) -> Self {
        let length = (LsaHeader::BYTES + body.len()) as u16;
        let mut header =
            LsaHeader { age: 0, options: OPTION_E, key, sequence, checksum: 0, length };
        header.checksum =
            checksum::fletcher(&[&header.encode()[AGE_BYTES..], body], CHECKSUM_OFFSET);
        Self { header, body: body.into() }
    }

    /// Encodes the body of a router-LSA with the given links (§A.4.2).
    pub fn router_body(links: &[RouterLink]) -> Vec<u8> {
        // The flags V, E and B are clear, and the second byte is reserved.
        let mut body = vec![0, 0];
        body.extend((links.len() as u16).to_be_bytes());
        for link in links {
            body.extend(link.id.octets());
            body.extend(link.data.octets());
            body.extend([link.kind as u8, 0]);
            body.extend(link.cost.to_be_bytes());
        }
        body
    }

    /// Encodes the body of a network-LSA with the given attached routers (§A.4.3).
    pub fn network_body(mask: Ipv4Addr, routers: impl IntoIterator<Item = Ipv4Addr>) -> Vec<u8> {
        [mask].into_iter().chain(routers).flat_map(|address| address.octets()).collect()
    }

    /// Whether the LS checksum is correct.
    pub fn is_intact(&self) -> bool {
        self.header.checksum != 0
            && checksum::fletcher_sums(&[&self.header.encode()[AGE_BYTES..], &self.body]) == (0, 0)
    }

    /// The links of a router-LSA. Links of unknown types are skipped, and the list ends early if
    /// the body is truncated. An LSA of another type has no links.
    pub fn links(&self) -> impl Iterator<Item = RouterLink> {
        let mut body = Reader::new(self.body_if_type(LsaKey::ROUTER));
        let count = body.u16().and_then(|_flags| body.u16()).unwrap_or(0);
        (0..count).map_while(move |_| parse_link(&mut body).ok()).flatten()
    }

    /// The Network Mask of a network-LSA. `None` for an LSA of another type.
    pub fn mask(&self) -> Option<Ipv4Addr> {
        Reader::new(self.body_if_type(LsaKey::NETWORK)).address().ok()
    }

    /// The Router IDs of the attached routers in a network-LSA. An LSA of another type has no
    /// attached routers.
    pub fn attached(&self) -> impl Iterator<Item = Ipv4Addr> {
        let (addresses, _) = self.body_if_type(LsaKey::NETWORK).as_chunks::<4>();
        // The first address is the network mask.
        addresses.iter().skip(1).map(|&id| id.into())
    }

    /// The body if the LSA has the given LS type, and otherwise an empty slice.
    fn body_if_type(&self, kind: u8) -> &[u8] {
        if self.header.key.kind == kind { &self.body } else { &[] }
    }

    pub(super) fn parse(reader: &mut Reader) -> Result<Self, TooShort> {
        let header = LsaHeader::parse(reader)?;
        let length = usize::from(header.length).checked_sub(LsaHeader::BYTES);
        Ok(Self { header, body: reader.bytes(length.ok_or(TooShort)?)?.into() })
    }
}

/// Reads one link of a router-LSA. Returns `None` if the type of the link is unknown.
#[inline]
fn parse_link(reader: &mut Reader) -> Result<Option<RouterLink>, TooShort> {
    let (id, data) = (reader.address()?, reader.address()?);
    let (kind, tos_count, cost) = (reader.u8()?, reader.u8()?, reader.u16()?);
    // Skip the metrics for each type of service (TOS). They are obsolete (§12.3).
    reader.bytes(4 * usize::from(tos_count))?;
    let kinds = [LinkKind::PointToPoint, LinkKind::Transit, LinkKind::Stub, LinkKind::Virtual];
    let kind = kinds.into_iter().find(|known| *known as u8 == kind);
    Ok(kind.map(|kind| RouterLink { kind, id, data, cost }))
}
