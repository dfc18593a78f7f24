//! Delivers a signalling message across one hop of a route.
//!
//! If the hop is a link, the message is sent over that link. If the hop is a tunnel (another
//! label-switched path), the message is relayed to the tunnel's other end along the IP routes.

use routelab_protocol::mpls::{Hop, Signal, Via};
use routelab_protocol::{Body, Incoming, LinkId, Outgoing, RouterId};

use super::MplsRouter;
use crate::neighbours::NeighbourKey;

/// The time to live of a relayed message when it is first sent.
const INITIAL_TTL: u8 = u8::MAX;

/// The router at the other end of a hop, with which this router exchanges signalling messages.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SignallingPeer {
    pub router: RouterId,
    /// The link to the peer, or `None` if the peer is at the other end of a tunnel.
    pub link: Option<LinkId>,
}

impl From<&Hop> for SignallingPeer {
    fn from(hop: &Hop) -> Self {
        let link = match hop.via {
            Via::Link(link) => Some(link),
            Via::Tunnel(_) => None,
        };
        Self { router: hop.to, link }
    }
}

impl MplsRouter {
    /// Sends a signalling message. The message is dropped if the peer is unreachable.
    pub(super) fn send(&mut self, peer: impl Into<SignallingPeer>, signal: Signal) {
        let SignallingPeer { router, link } = peer.into();
        match link {
            Some(link) => self.send_to_neighbour(NeighbourKey { peer: router, link }, &signal),
            None => self.relay(self.id, router, INITIAL_TTL, Box::new(signal)),
        }
    }

    /// Handles a received message if it is a signalling message, and ignores it otherwise.
    pub(super) fn on_message(&mut self, incoming: &Incoming) {
        let Some(signal) = incoming.body.parse() else { return };
        match signal {
            Signal::Relay { from, to, signal, .. } if to == self.id => {
                self.on_signal(SignallingPeer { router: from, link: None }, *signal);
            }
            Signal::Relay { from, to, ttl, signal } => self.relay(from, to, ttl, signal),
            _ => self
                .on_signal(SignallingPeer { router: incoming.from, link: incoming.link }, signal),
        }
    }

    /// Forwards a message between the two ends of a tunnel to the next hop of the IP route.
    fn relay(&mut self, from: RouterId, to: RouterId, ttl: u8, signal: Box<Signal>) {
        if ttl > 0
            && let Some(path) = self.ip_routes.get(&to)
            && let Some(&(neighbour, _)) = self.neighbours.cheapest_links().get(&path.next_hop)
        {
            self.send_to_neighbour(neighbour, &Signal::Relay { from, to, ttl: ttl - 1, signal });
        }
    }

    fn send_to_neighbour(&mut self, neighbour: NeighbourKey, signal: &Signal) {
        if self.live_neighbours.contains_key(&neighbour) {
            let NeighbourKey { peer, link } = neighbour;
            self.outbox.push(Outgoing {
                to: Some(peer),
                link: Some(link),
                body: Body::json(signal),
            });
        }
    }
}
