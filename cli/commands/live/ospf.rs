//! `routelab live ospf`: runs the reference OSPF router on real interfaces.

use std::net::Ipv4Addr;

use clap::{Args, ValueEnum, value_parser};
use routelab_live::ospf::Setup;
use routelab_protocol::Prefix;
use routelab_protocol::ospf::{NetworkType, Stub};

use super::session::{SessionFlags, prefix};

/// Run OSPFv2 in area 0 on real interfaces; needs root or CAP_NET_RAW
#[derive(Args)]
#[command(after_help = "\
Real routers will use the routes that this router advertises. Use it only on a lab network.

Examples:
  routelab live ospf --interface eth1 --stub 192.0.2.0/24 --trace live.trace
  routelab live ospf --interface eth1 --interface eth2 --network point-to-point --hello 1")]
pub struct Ospf {
    /// An interface to run OSPF on; may be repeated
    #[arg(long = "interface", value_name = "NAME", required = true)]
    interfaces: Vec<String>,
    /// The OSPF router ID [default: the highest address of the interfaces]
    #[arg(long, value_name = "ID")]
    router_id: Option<Ipv4Addr>,
    /// A stub network to advertise, with the cost given by --cost; may be repeated
    #[arg(long = "stub", value_name = "PREFIX", value_parser = prefix)]
    stubs: Vec<Prefix>,
    /// The OSPF network type of the interfaces
    #[arg(long, value_name = "TYPE", default_value = "broadcast", ignore_case = true)]
    network: Network,
    /// The cost of each interface and stub network
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u16).range(1..))]
    cost: u16,
    /// The priority in the Designated Router election; with 0, the router is never elected
    #[arg(long, value_name = "N", default_value_t = 1)]
    priority: u8,
    /// The number of seconds between Hello packets
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = value_parser!(u16).range(1..))]
    hello: u16,
    /// The number of seconds without a Hello after which a neighbour is declared down [default:
    /// four times --hello]
    #[arg(long, value_name = "SECONDS")]
    dead: Option<u32>,
    /// The number of seconds after which an unacknowledged packet is retransmitted
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = value_parser!(u16).range(1..))]
    retransmit: u16,
    /// The size of the largest IP datagram to send [default: each interface's MTU]
    #[arg(long, value_name = "BYTES")]
    mtu: Option<u16>,
    #[command(flatten)]
    pub(super) session: SessionFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Network {
    Broadcast,
    PointToPoint,
}

impl Ospf {
    pub(super) fn setup(&self) -> Setup {
        Setup {
            interfaces: self.interfaces.clone(),
            router_id: self.router_id,
            stubs: self.stubs.iter().map(|&prefix| Stub { prefix, cost: self.cost }).collect(),
            network: match self.network {
                Network::Broadcast => NetworkType::Broadcast,
                Network::PointToPoint => NetworkType::PointToPoint,
            },
            cost: self.cost,
            priority: self.priority,
            hello_interval: self.hello,
            dead_interval: self.dead.unwrap_or(4 * u32::from(self.hello)),
            retransmit_interval: self.retransmit,
            mtu: self.mtu,
        }
    }
}
