//! BGP messages in the TCP connections that they stand for: an OPEN begins one, and a
//! NOTIFICATION ends it.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddrV4};

use routelab_central::Message;
use routelab_protocol::bgp::{self, Config};
use routelab_protocol::{LinkId, RouterId, Step};
use routelab_scenario::Scenario;

use super::Framer;
use super::tcp::Connection;
use crate::bgp::PORT;

const FIRST_CLIENT_PORT: u16 = 49152;

/// The framing of the BGP lab.
pub fn bgp(scenario: &Scenario) -> Framer {
    let mut peerings = Peerings::default();
    for router in &scenario.routers {
        for peer in router.config.parse::<Config>().map(|it| it.peers).unwrap_or_default() {
            peerings.addresses.insert((peer.link, router.id), peer.local_address);
            peerings.addresses.insert((peer.link, peer.router), peer.address);
        }
    }
    Box::new(move |step, message| peerings.frames(step, message).unwrap_or_default())
}

#[derive(Default)]
struct Peerings {
    addresses: BTreeMap<(LinkId, RouterId), Ipv4Addr>,
    /// By link, lower id and higher id.
    latest: BTreeMap<(LinkId, RouterId, RouterId), Peering>,
}

struct Peering {
    connection: Connection,
    /// How many connections the two had before this one.
    number: u16,
    client: RouterId,
    /// Whether the client, and the server, have sent their OPEN.
    opened: [bool; 2],
}

impl Peerings {
    /// None if the two are no peers on that link.
    fn frames(&mut self, step: Step, message: &Message) -> Option<Vec<Vec<u8>>> {
        let (link, from, to) = (message.link?, message.from, message.to);
        let source = *self.addresses.get(&(link, from))?;
        let destination = *self.addresses.get(&(link, to))?;
        let meant = bgp::Message::decode(message.body.as_bytes());
        let is_open = matches!(meant, Ok(bgp::Message::Open(_)));
        let is_last = matches!(meant, Ok(bgp::Message::Notification(_)));

        let (key, mut frames) = ((link, from.min(to), from.max(to)), Vec::new());
        let old = self.latest.get(&key);
        if !old.is_some_and(|peering| peering.can_carry(from, is_open)) {
            let number = old.map_or(0, |peering| peering.number.wrapping_add(1));
            let client = SocketAddrV4::new(source, FIRST_CLIENT_PORT | number);
            let connection =
                Connection::open(client, SocketAddrV4::new(destination, PORT), &mut frames);
            self.latest
                .insert(key, Peering { connection, number, client: from, opened: [false; 2] });
        }
        let peering = self.latest.get_mut(&key)?;
        let side = peering.side_of(from);
        peering.opened[side] |= is_open;
        peering.connection.advance_to(step);
        let body = message.as_delivered().body;
        peering.connection.send(side, body.as_bytes(), message.due, &mut frames);
        if is_last {
            peering.connection.finish(side, message.due, &mut frames);
        }
        Some(frames)
    }
}

impl Peering {
    fn side_of(&self, router: RouterId) -> usize {
        usize::from(router != self.client)
    }

    /// OPENs that cross share a connection, and so does what crosses a NOTIFICATION.
    fn can_carry(&self, sender: RouterId, is_open: bool) -> bool {
        let side = self.side_of(sender);
        let is_too_late = is_open && (self.opened[side] || self.connection.has_finished(1 - side));
        !is_too_late && !self.connection.has_finished(side)
    }
}
