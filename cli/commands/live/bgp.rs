//! `routelab live bgp`: runs the reference BGP speaker against real peers.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use clap::{Args, value_parser};
use routelab_live::bgp::{PORT, Setup};
use routelab_protocol::Prefix;
use routelab_protocol::bgp::Asn;

use super::session::{SessionFlags, prefix};
use crate::exit::Error;
use crate::flags::seconds;

/// Peer with real BGP-4 speakers over TCP
#[derive(Args)]
#[command(after_help = "\
The speaker passes each peer's routes to the other peers without filtering. Use it only on a lab
network.

Examples:
  routelab live bgp --as 65001 --peer 10.0.0.2 --peer-as 65002 --prefix 192.0.2.0/24
  routelab live bgp --as 65002 --peer 10.0.0.1 --peer-as 65001 --listen 10.0.0.2 --trace live.trace")]
pub struct Bgp {
    /// The AS number of this speaker
    #[arg(long = "as", value_name = "N", value_parser = value_parser!(u32).range(1..))]
    asn: Asn,
    /// The address of a peer; may be repeated
    #[arg(long = "peer", value_name = "ADDR[:PORT]", required = true, value_parser = address)]
    peers: Vec<SocketAddrV4>,
    /// The AS number of a peer; give one for each --peer, in the same order
    #[arg(long, value_name = "N", required = true, value_parser = value_parser!(u32).range(1..))]
    peer_as: Vec<Asn>,
    /// A prefix to announce; may be repeated
    #[arg(long = "prefix", value_name = "PREFIX", value_parser = prefix)]
    prefixes: Vec<Prefix>,
    /// Listen on this address for the peers to connect [default: connect to the peers]
    #[arg(long, value_name = "ADDR[:PORT]", value_parser = address)]
    listen: Option<SocketAddrV4>,
    /// The BGP identifier of this speaker [default: its local address toward the first peer]
    #[arg(long, value_name = "ID")]
    router_id: Option<Ipv4Addr>,
    /// The hold time to offer, in seconds; 0 turns off KEEPALIVE messages
    #[arg(long, value_name = "SECONDS", default_value_t = 90)]
    hold: u16,
    /// Seconds between attempts to connect
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    connect_retry: Duration,
    #[command(flatten)]
    pub(super) session: SessionFlags,
}

fn address(text: &str) -> Result<SocketAddrV4, &'static str> {
    let with_usual_port = |_| text.parse().map(|host| SocketAddrV4::new(host, PORT));
    let address = text.parse().or_else(with_usual_port).ok().filter(|address| address.port() != 0);
    address.ok_or("write it like 10.0.0.2 or 10.0.0.2:179")
}

impl Bgp {
    pub(super) fn setup(&self) -> Result<Setup, Error> {
        if self.peers.len() != self.peer_as.len() {
            return Err(Error::Usage("give one --peer-as for each --peer".to_owned()));
        }
        Ok(Setup {
            asn: self.asn,
            identifier: self.router_id,
            prefixes: self.prefixes.clone(),
            hold_s: self.hold,
            peers: self.peers.iter().copied().zip(self.peer_as.iter().copied()).collect(),
            listen: self.listen,
            retry: self.connect_retry,
        })
    }
}
