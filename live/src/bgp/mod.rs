//! Runs the reference BGP speaker over real TCP connections.

mod peering;
mod stream;
mod transport;

use std::net::{IpAddr, Ipv4Addr, SocketAddrV4, TcpListener, UdpSocket};
use std::time::Duration;

use routelab_protocol::bgp::{Asn, Config, LAB, PeerConfig};
use routelab_protocol::{Prefix, Settings};

use crate::session::{Protocol, Session};
use crate::table_watcher::WatchedTable;
use peering::Peering;
use transport::BgpTransport;

/// BGP's TCP port.
pub const PORT: u16 = 179;
const DEFAULT_LOCAL_PREF: u32 = 100;

static BGP: Protocol = Protocol {
    lab: LAB,
    start: routelab_router::bgp::start,
    discovers_neighbours: false,
    watched_tables: &[
        WatchedTable {
            table: "peers",
            noun: "peer",
            key: &["address"],
            shown: &["state", "AS", "hold time", "last error"],
        },
        WatchedTable {
            table: "Loc-RIB",
            noun: "route",
            key: &["prefix"],
            shown: &["next hop", "AS path"],
        },
    ],
};

/// The configuration of a live BGP speaker.
pub struct Setup {
    /// The speaker's AS (autonomous system) number.
    pub asn: Asn,
    /// The BGP identifier. `None` uses the local address of the connection to the first peer.
    pub identifier: Option<Ipv4Addr>,
    /// The prefixes that the speaker announces.
    pub prefixes: Vec<Prefix>,
    /// The hold time that the speaker proposes, in seconds.
    pub hold_s: u16,
    /// Each peer's address and AS.
    pub peers: Vec<(SocketAddrV4, Asn)>,
    /// The address on which the speaker listens for its peers. If this is `None`, the speaker
    /// connects to the peers.
    pub listen: Option<SocketAddrV4>,
    /// The time between attempts to connect.
    pub retry: Duration,
}

impl Setup {
    /// Checks the configuration, and creates the session.
    pub fn open(self) -> Result<Session, String> {
        self.check()?;
        let listener = self.listen.map(listen).transpose()?;
        let listen_address =
            self.listen.map(|address| *address.ip()).filter(|address| !address.is_unspecified());
        let (mut peers, mut peerings) = (Vec::new(), Vec::new());
        for (link, &(address, asn)) in (0..).zip(&self.peers) {
            let peer = PeerConfig {
                router: link + 1,
                link,
                asn,
                address: *address.ip(),
                local_address: listen_address.map_or_else(|| address_toward(address), Ok)?,
                relationship: None,
                local_pref: DEFAULT_LOCAL_PREF,
                prepend: 0,
                import: Vec::new(),
                export: Vec::new(),
            };
            let retry = listener.is_none().then_some(self.retry);
            peerings.push(Peering::new(peer.clone(), address.port(), retry));
            peers.push(peer);
        }
        let first_address = peers.first().map(|peer| peer.local_address);
        let config = Config {
            asn: self.asn,
            identifier: self.identifier.or(first_address).ok_or("name a peer")?,
            prefixes: self.prefixes,
            hold_s: self.hold_s,
            advertisement_interval_us: 0,
            connect_retry_us: None,
            leak: false,
            preferences: Vec::new(),
            peers,
        };
        let transport = Box::new(BgpTransport::new(listener, peerings));
        Session::new(&BGP, format!("AS{}", self.asn), Settings::of(&config), transport)
    }

    fn check(&self) -> Result<(), String> {
        if matches!(self.hold_s, 1 | 2) {
            return Err("a hold time is 0, or 3 seconds or more".to_owned());
        } else if self.identifier.is_some_and(|id| id.is_unspecified()) {
            return Err("0.0.0.0 cannot be a router id".to_owned());
        }
        for (index, (address, asn)) in self.peers.iter().enumerate() {
            let host = address.ip();
            if host.is_unspecified() || host.is_multicast() || host.is_broadcast() {
                return Err(format!("{host} is not the address of one peer"));
            } else if *asn == self.asn {
                return Err(format!("the peer {host} is in our own AS, and iBGP is not supported"));
            } else if self.peers[..index].iter().any(|(other, _)| other.ip() == host) {
                return Err(format!("the peer {host} is named twice"));
            }
        }
        Ok(())
    }
}

fn listen(address: SocketAddrV4) -> Result<TcpListener, String> {
    let listener = TcpListener::bind(address)
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener));
    listener.map_err(|error| format!("cannot listen on {address}: {error}"))
}

/// The source address that the kernel picks for `peer`. Connecting a UDP socket sends nothing.
fn address_toward(peer: SocketAddrV4) -> Result<Ipv4Addr, String> {
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0));
    match socket
        .and_then(|socket| socket.connect(peer).and_then(|()| socket.local_addr()))
        .map(|address| address.ip())
    {
        Ok(IpAddr::V4(address)) => Ok(address),
        Ok(IpAddr::V6(_)) => Err(format!("there is no IPv4 route to {}", peer.ip())),
        Err(error) => Err(format!("there is no route to {}: {error}", peer.ip())),
    }
}
