//! Wraps simulated BGP messages in TCP connections. An OPEN starts a connection, and a NOTIFICATION
//! ends the connection.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddrV4};

use routelab_central::Message;
use routelab_protocol::bgp::{self, Config};
use routelab_protocol::{LinkId, RouterId, Step};
use routelab_scenario::Scenario;

use super::framer::Framer;
use super::tcp::Connection;
use crate::bgp::PORT;

const FIRST_CLIENT_PORT: u16 = 49152;

/// Returns the framer for the BGP lab.
pub fn framer(scenario: &Scenario) -> Framer {
    let mut peerings = Peerings::default();
    for router in &scenario.routers {
        for peer in router.config.parse::<Config>().map(|config| config.peers).unwrap_or_default() {
            peerings.addresses.insert((peer.link, router.id), peer.local_address);
            peerings.addresses.insert((peer.link, peer.router), peer.address);
        }
    }
    Box::new(move |step, message| peerings.frames(step, message).unwrap_or_default())
}

#[derive(Default)]
struct Peerings {
    addresses: BTreeMap<(LinkId, RouterId), Ipv4Addr>,
    /// The latest connection of each pair of peers. The key is the link, the lower router id and
    /// the higher router id.
    latest: BTreeMap<(LinkId, RouterId, RouterId), Peering>,
}

struct Peering {
    connection: Connection,
    /// The number of earlier connections between the two peers. It selects the client's port.
    number: u16,
    client: RouterId,
    /// Whether the client, and the server, have sent their OPEN.
    opened: [bool; 2],
}

impl Peerings {
    /// The Ethernet frames for one message. `None` if its sender and receiver are not peers on the
    /// link.
    fn frames(&mut self, step: Step, message: &Message) -> Option<Vec<Vec<u8>>> {
        let (link, from, to) = (message.link?, message.from, message.to);
        let source = *self.addresses.get(&(link, from))?;
        let destination = *self.addresses.get(&(link, to))?;
        let decoded = bgp::Message::decode(message.body.as_bytes());
        let is_open = matches!(decoded, Ok(bgp::Message::Open(_)));
        let is_notification = matches!(decoded, Ok(bgp::Message::Notification(_)));

        let (key, mut frames) = ((link, from.min(to), from.max(to)), Vec::new());
        let previous = self.latest.get(&key);
        if !previous.is_some_and(|peering| peering.can_carry(from, is_open)) {
            let number = previous.map_or(0, |peering| peering.number.wrapping_add(1));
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
        if is_notification {
            peering.connection.finish(side, message.due, &mut frames);
        }
        Some(frames)
    }
}

impl Peering {
    fn side_of(&self, router: RouterId) -> usize {
        usize::from(router != self.client)
    }

    /// Whether the sender's next message belongs to this connection. Two OPENs that pass each other
    /// in flight share a connection. Any other message that passes a NOTIFICATION in flight also
    /// stays on the connection.
    fn can_carry(&self, sender: RouterId, is_open: bool) -> bool {
        let side = self.side_of(sender);
        let is_too_late = is_open && (self.opened[side] || self.connection.has_finished(1 - side));
        !is_too_late && !self.connection.has_finished(side)
    }
}
