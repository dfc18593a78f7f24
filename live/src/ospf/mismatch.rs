//! Explains why the router will ignore a packet. OSPF drops such packets silently (RFC 2328,
//! sections 8.2, 10.5 and 10.6), which makes a configuration mismatch hard to find.

use std::net::Ipv4Addr;

use routelab_protocol::ospf::{BACKBONE, Datagram, InterfaceConfig, NetworkType, OPTION_E, Packet};

/// Describes the first setting of the sender that conflicts with this router's settings, if any.
pub(super) fn find(datagram: &Datagram, own_id: Ipv4Addr, own: &InterfaceConfig) -> Option<String> {
    let is_shared = own.network == NetworkType::Broadcast;
    let differs = |what: &str, theirs: &dyn ToString, ours: &dyn ToString| {
        Some(format!("its {what} is {}, and ours is {}", theirs.to_string(), ours.to_string()))
    };
    match &datagram.packet {
        _ if datagram.area != BACKBONE => differs("area", &datagram.area, &BACKBONE),
        _ if datagram.router_id == own_id => Some(format!("its router id is ours, {own_id}")),
        _ if is_shared && !own.subnet().contains(&datagram.source) => {
            Some(format!("it is not in {}", own.subnet()))
        }
        Packet::Hello(hello) if hello.hello_interval != own.hello_interval => {
            differs("hello interval", &hello.hello_interval, &own.hello_interval)
        }
        Packet::Hello(hello) if hello.dead_interval != own.dead_interval => {
            differs("dead interval", &hello.dead_interval, &own.dead_interval)
        }
        Packet::Hello(hello) if is_shared && hello.mask != own.mask => {
            differs("mask", &hello.mask, &own.mask)
        }
        Packet::Hello(hello) if hello.options & OPTION_E == 0 => {
            Some("it is in a stub area".to_owned())
        }
        Packet::Description(description) if description.mtu > own.mtu => {
            differs("MTU", &description.mtu, &own.mtu)
        }
        _ => None,
    }
}
