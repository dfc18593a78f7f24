//! Runs the reference OSPF router on real interfaces.

mod interface;
mod mismatch;
mod observed_topology;
mod transport;

use std::net::Ipv4Addr;

use routelab_protocol::Settings;
use routelab_protocol::ospf::{Config, InterfaceConfig, LAB, NetworkType, Stub};

use crate::session::{Protocol, Session};
use crate::table_watcher::WatchedTable;
use interface::Interface;
use transport::OspfTransport;

static OSPF: Protocol = Protocol {
    lab: LAB,
    start: routelab_router::ospf::start,
    discovers_neighbours: true,
    watched_tables: &[
        WatchedTable {
            table: "interfaces",
            noun: "interface",
            key: &["Interface"],
            shown: &["State", "Address", "DR", "BDR"],
        },
        WatchedTable {
            table: "neighbours",
            noun: "neighbour",
            key: &["Neighbor ID", "Interface"],
            shown: &["State", "Address"],
        },
        WatchedTable {
            table: "database",
            noun: "LSA",
            key: &["Type", "Link ID", "ADV Router"],
            shown: &["Seq#", "Checksum", "Age"],
        },
        WatchedTable {
            table: "OSPF routes",
            noun: "route",
            key: &["Network"],
            shown: &["Cost", "Via", "Interface"],
        },
    ],
};

/// The configuration of a live OSPF router. The interface settings apply to every interface.
pub struct Setup {
    /// The names of the interfaces to run OSPF on.
    pub interfaces: Vec<String>,
    /// The router id. `None` uses the highest address of the interfaces.
    pub router_id: Option<Ipv4Addr>,
    /// Additional stub networks to advertise.
    pub stubs: Vec<Stub>,
    /// The network type, which decides whether a Designated Router is elected.
    pub network: NetworkType,
    /// The output cost of each interface.
    pub cost: u16,
    /// The router's priority in the election of the Designated Router.
    pub priority: u8,
    /// Seconds between Hellos.
    pub hello_interval: u16,
    /// Seconds of silence after which a neighbour counts as dead.
    pub dead_interval: u32,
    /// Seconds after which an unacknowledged packet is sent again.
    pub retransmit_interval: u16,
    /// The MTU (maximum transmission unit). `None` uses the MTU of each interface.
    pub mtu: Option<u16>,
}

impl Setup {
    /// Checks the configuration, opens the interfaces and creates the session.
    pub fn open(self) -> Result<Session, String> {
        let Self { cost, priority, hello_interval, dead_interval, retransmit_interval, .. } = self;
        if dead_interval <= hello_interval.into() {
            return Err(format!(
                "the dead interval, {dead_interval} s, must be longer than the hello interval, {hello_interval} s"
            ));
        } else if self.router_id.is_some_and(|id| id.is_unspecified()) {
            return Err("0.0.0.0 cannot be a router id".to_owned());
        }
        let mut interfaces = Vec::<Interface>::new();
        for (link, name) in (0..).zip(&self.interfaces) {
            if interfaces.iter().any(|interface| interface.config.name == *name) {
                return Err(format!("the interface {name} is named twice"));
            }
            let (index, address) = interface::find(name)?;
            let config = InterfaceConfig {
                cost,
                priority,
                hello_interval,
                dead_interval,
                retransmit_interval,
                mtu: self.mtu.map_or_else(|| interface::mtu(name, index), Ok)?,
                ..InterfaceConfig::new(link, name.clone(), address, self.network)
            };
            interfaces.push(Interface::open(index, config)?);
        }
        let highest = interfaces.iter().map(|interface| interface.config.address).max();
        let router_id = self.router_id.or(highest).ok_or("name an interface")?;
        let config = Config {
            router_id,
            loopbacks: Vec::new(),
            stubs: self.stubs,
            interfaces: interfaces.iter().map(|interface| interface.config.clone()).collect(),
        };
        let transport = Box::new(OspfTransport::new(&config, interfaces));
        Session::new(&OSPF, router_id.to_string(), Settings::of(&config), transport)
    }
}
