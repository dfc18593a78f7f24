//! An OSPF message is a whole IPv4 datagram already, so the capture shows the router's own bytes.

use std::net::Ipv4Addr;

use routelab_scenario::Scenario;

use super::{Framer, ethernet};

/// The framing of the OSPF lab.
pub fn ospf(_: &Scenario) -> Framer {
    Box::new(|_, message| {
        let body = message.as_delivered().body;
        let datagram = body.as_bytes();
        // Not parsed: a wrong router's datagram is the one most worth seeing.
        let address_at = |at: usize| {
            let octets = datagram.get(at..).and_then(<[u8]>::first_chunk::<4>);
            octets.map_or(Ipv4Addr::UNSPECIFIED, |&octets| octets.into())
        };
        vec![ethernet::frame(address_at(12), address_at(16), datagram)]
    })
}
