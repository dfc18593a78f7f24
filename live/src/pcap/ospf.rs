//! Wraps OSPF messages in Ethernet frames. Each message is already a whole IPv4 datagram, so the
//! capture shows the exact bytes that the router sent.

use std::net::Ipv4Addr;

use routelab_scenario::Scenario;

use super::ethernet;
use super::framer::Framer;

/// Returns the framer for the OSPF lab.
pub fn framer(_: &Scenario) -> Framer {
    Box::new(|_, message| {
        let body = message.as_delivered().body;
        let datagram = body.as_bytes();
        // The addresses are read at fixed offsets, so that a malformed datagram is captured too.
        let address_at = |offset: usize| {
            let octets = datagram.get(offset..).and_then(<[u8]>::first_chunk::<4>);
            octets.map_or(Ipv4Addr::UNSPECIFIED, |&octets| octets.into())
        };
        vec![ethernet::frame(address_at(12), address_at(16), datagram)]
    })
}
