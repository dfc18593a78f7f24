//! The settings of an OSPF router (appendix C), and the changes to them during a run.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::ids::LinkId;
use crate::route::Prefix;

/// A router's settings. In JSON, every field is present, and addresses and masks are strings in
/// dotted-decimal form.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Config {
    /// The OSPF Router ID. It is unrelated to the router's id in routelab's frames.
    pub router_id: Ipv4Addr,
    /// The loopback addresses, which the router advertises as host routes with cost 0.
    pub loopbacks: Vec<Ipv4Addr>,
    /// The stub networks that the router advertises. No other router is attached to them.
    pub stubs: Vec<Stub>,
    /// One interface for each link that the router is attached to. An interface is down until the
    /// router receives an `interface_up` event for its link.
    pub interfaces: Vec<InterfaceConfig>,
}

/// A stub network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stub {
    /// The prefix of the network.
    pub prefix: Prefix,
    /// The cost from the router to the network.
    pub cost: u16,
}

/// The settings of one interface (§C.3).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InterfaceConfig {
    /// The link that the interface is attached to.
    pub link: LinkId,
    /// The name of the interface in the tables that the router shows.
    pub name: String,
    /// The IP address of the interface.
    pub address: Ipv4Addr,
    /// The mask of the interface's subnet.
    pub mask: Ipv4Addr,
    /// The type of the network, which determines whether a Designated Router is elected.
    pub network: NetworkType,
    /// Whether OSPF runs on the interface.
    pub mode: Mode,
    /// The cost of sending a packet through the interface. Each `interface_up` event replaces this
    /// value.
    pub cost: u16,
    /// The Router Priority in the election of the Designated Router. A router with priority 0
    /// cannot be elected.
    pub priority: u8,
    /// HelloInterval: the number of seconds between Hello packets.
    pub hello_interval: u16,
    /// RouterDeadInterval: a neighbour is declared down after this many seconds without a Hello.
    pub dead_interval: u32,
    /// RxmtInterval: the number of seconds before an unanswered packet is retransmitted.
    pub retransmit_interval: u16,
    /// The maximum transmission unit (MTU): the size of the largest IP datagram that the interface
    /// can send without fragmentation.
    pub mtu: u16,
}

/// The type of network that an interface is attached to (§1.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NetworkType {
    /// A link between two routers.
    PointToPoint,
    /// A shared segment, on which a Designated Router is elected.
    Broadcast,
}

/// How OSPF uses an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// The router advertises the subnet, and looks for neighbours on the interface.
    Enabled,
    /// The router advertises the subnet, but does not send or accept OSPF packets on the interface.
    Passive,
    /// OSPF does not use the interface, and does not advertise its subnet.
    Disabled,
}

/// The content of a `configure` event. A field that is `None` leaves its setting unchanged.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Patch {
    /// A replacement for the whole list of loopback addresses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loopbacks: Option<Vec<Ipv4Addr>>,
    /// A replacement for the whole list of stub networks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stubs: Option<Vec<Stub>>,
    /// The link of the interface that the fields below apply to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<LinkId>,
    /// The new mode of the interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<Mode>,
    /// The new address of the interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub address: Option<Ipv4Addr>,
    /// The new mask of the interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask: Option<Ipv4Addr>,
    /// The new Router Priority of the interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<u8>,
}

impl Config {
    /// Applies the changes in `patch`.
    pub fn apply(&mut self, patch: &Patch) {
        if let Some(loopbacks) = &patch.loopbacks {
            self.loopbacks.clone_from(loopbacks);
        }
        if let Some(stubs) = &patch.stubs {
            self.stubs.clone_from(stubs);
        }
        let is_patched = |interface: &&mut InterfaceConfig| Some(interface.link) == patch.link;
        if let Some(interface) = self.interfaces.iter_mut().find(is_patched) {
            interface.mode = patch.mode.unwrap_or(interface.mode);
            interface.address = patch.address.unwrap_or(interface.address);
            interface.mask = patch.mask.unwrap_or(interface.mask);
            interface.priority = patch.priority.unwrap_or(interface.priority);
        }
    }

    /// An upper bound on the number of links in the router's router-LSA.
    pub fn most_links(&self) -> usize {
        self.loopbacks.len() + self.stubs.len() + 2 * self.interfaces.len()
    }
}

impl InterfaceConfig {
    /// The smallest allowed MTU. Every IP host must accept a datagram of this size.
    pub const MIN_MTU: u16 = 576;

    /// Creates an enabled interface with the default settings. `address` gives both the interface's
    /// address and the prefix length of its subnet.
    pub fn new(link: LinkId, name: String, address: Prefix, network: NetworkType) -> Self {
        Self {
            link,
            name,
            address: address.addr(),
            mask: address.netmask(),
            network,
            mode: Mode::Enabled,
            cost: 10,
            priority: 1,
            hello_interval: 10,
            dead_interval: 40,
            retransmit_interval: 5,
            mtu: 1500,
        }
    }

    /// The subnet that the interface is attached to.
    pub fn subnet(&self) -> Prefix {
        Prefix::new_assert(self.address, self.mask.to_bits().leading_ones() as u8).trunc()
    }
}
