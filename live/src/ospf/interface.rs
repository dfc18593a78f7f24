//! One real interface, and its raw socket for IP protocol 89.

use std::io::{self, ErrorKind, Read};
use std::net::{Ipv4Addr, SocketAddrV4};

use etherparse::Ipv4HeaderSlice;
use routelab_protocol::Prefix;
use routelab_protocol::ospf::{ALL_D_ROUTERS, ALL_SPF_ROUTERS, InterfaceConfig};
use socket2::{Domain, InterfaceIndexOrAddress, Socket, Type};

const IP_PROTOCOL: i32 = 89;
const INTERNETWORK_CONTROL: u32 = 0xc0;

pub(super) struct Interface {
    pub config: InterfaceConfig,
    pub socket: Socket,
    pub is_up: bool,
    index: u32,
}

/// Looks up an interface by name, and returns its index and its first IPv4 address.
pub(super) fn find(name: &str) -> Result<(u32, Prefix), String> {
    let all =
        if_addrs::get_if_addrs().map_err(|error| format!("cannot list the interfaces: {error}"))?;
    let usable: Vec<_> = all
        .iter()
        .filter_map(|interface| Some((&interface.name, interface.index?, ipv4(interface)?)))
        .collect();
    let found = usable.iter().find(|(found, ..)| *found == name);
    found.map(|&(_, index, address)| (index, address)).ok_or_else(|| {
        let mut names: Vec<_> = usable.iter().map(|(name, ..)| name.as_str()).collect();
        names.dedup();
        let others = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        format!("there is no interface `{name}` with an IPv4 address; those with one: {others}")
    })
}

fn ipv4(interface: &if_addrs::Interface) -> Option<Prefix> {
    let if_addrs::IfAddr::V4(address) = &interface.addr else { return None };
    Prefix::with_netmask(address.ip, address.netmask).ok()
}

/// Reads the interface's MTU (maximum transmission unit) from `/sys`.
pub(super) fn mtu(name: &str, index: u32) -> Result<u16, String> {
    let number = |file: &str| {
        let text = std::fs::read_to_string(format!("/sys/class/net/{name}/{file}")).ok()?;
        text.trim().parse::<u32>().ok()
    };
    // After `nsenter` or `unshare`, /sys still shows another namespace's interfaces.
    let mtu = number("mtu").filter(|_| number("ifindex") == Some(index));
    mtu.map(|mtu| u16::try_from(mtu).unwrap_or(u16::MAX)).ok_or_else(|| {
        format!("/sys/class/net does not show the MTU of {name}; give it with --mtu")
    })
}

impl Interface {
    pub fn open(index: u32, config: InterfaceConfig) -> Result<Self, String> {
        let socket = raw_socket(index, &config).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied => {
                "OSPF needs a raw socket: run this as root, or with the capability CAP_NET_RAW"
                    .into()
            }
            _ => format!("cannot open {}: {error}", config.name),
        })?;
        Ok(Self { config, socket, is_up: false, index })
    }

    /// Whether the list `all` shows this interface as up, and still with its original address.
    pub fn is_operational(&self, all: &[if_addrs::Interface]) -> bool {
        let address = Prefix::with_netmask(self.config.address, self.config.mask).ok();
        all.iter().any(|interface| {
            interface.index == Some(self.index)
                && interface.is_oper_up()
                && ipv4(interface) == address
        })
    }

    /// Receives the next datagram, if any. Returns the source address, and the datagram with its IP
    /// header.
    pub fn receive<'a>(&self, buffer: &'a mut [u8]) -> Option<(Ipv4Addr, &'a [u8])> {
        let length = (&self.socket).read(buffer).ok()?;
        let datagram = buffer.get(..length)?;
        Some((Ipv4HeaderSlice::from_slice(datagram).ok()?.source_addr(), datagram))
    }

    /// Sends the payload of `datagram`. The kernel writes a new IP header, so that the kernel can
    /// fragment a large packet.
    pub fn send(&self, datagram: &[u8]) -> io::Result<()> {
        let header = Ipv4HeaderSlice::from_slice(datagram).map_err(io::Error::other)?;
        let destination = SocketAddrV4::new(header.destination_addr(), 0);
        self.socket.send_to(&datagram[header.slice().len()..], &destination.into()).map(drop)
    }
}

fn raw_socket(index: u32, config: &InterfaceConfig) -> io::Result<Socket> {
    let socket = Socket::new(Domain::IPV4, Type::RAW, Some(IP_PROTOCOL.into()))?;
    socket.set_nonblocking(true)?;
    bind_to_interface(&socket, &config.name)?;
    // Discard the packets that arrived from any interface before the socket was bound.
    while (&socket).read(&mut [0]).is_ok() {}
    socket.set_multicast_if_v4(&config.address)?;
    socket.set_multicast_loop_v4(false)?;
    socket.set_multicast_ttl_v4(1)?;
    socket.set_ttl_v4(1)?;
    socket.set_tos_v4(INTERNETWORK_CONTROL)?;
    // The router ignores AllDRouters unless it is the Designated Router or the backup, so both
    // groups can always be joined.
    for group in [ALL_SPF_ROUTERS, ALL_D_ROUTERS] {
        socket.join_multicast_v4_n(&group, &InterfaceIndexOrAddress::Index(index))?;
    }
    Ok(socket)
}

/// Makes the socket send and receive on this interface only, regardless of the kernel's routes.
#[cfg(target_os = "linux")]
fn bind_to_interface(socket: &Socket, interface: &str) -> io::Result<()> {
    socket.bind_device(Some(interface.as_bytes()))
}

#[cfg(not(target_os = "linux"))]
fn bind_to_interface(_: &Socket, _: &str) -> io::Result<()> {
    Err(io::Error::other("live OSPF needs Linux"))
}
