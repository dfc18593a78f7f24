//! How a signal crosses a hop: over its link, or for a tunnel from router to router as IP.

use routelab_protocol::mpls::{Hop, Signal, Via};
use routelab_protocol::{Body, Incoming, LinkId, Outgoing, RouterId};

use super::Mpls;
use crate::neighbours::Way;

/// The other end of a hop, as a signal sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Peer {
    pub router: RouterId,
    /// None for the far end of a tunnel.
    pub link: Option<LinkId>,
}

impl From<&Hop> for Peer {
    fn from(hop: &Hop) -> Self {
        let link = match hop.via {
            Via::Link(link) => Some(link),
            Via::Tunnel(_) => None,
        };
        Self { router: hop.to, link }
    }
}

impl Mpls {
    /// A signal that has no way to go is as good as lost.
    pub(super) fn send(&mut self, peer: impl Into<Peer>, signal: Signal) {
        match peer.into() {
            Peer { router, link: None } => self.relay(self.id, router, u8::MAX, signal.into()),
            Peer { router, link: Some(link) } => {
                if self.ways.contains_key(&Way { peer: router, link }) {
                    let body = Body::json(&signal);
                    self.outbox.push(Outgoing { to: Some(router), link: Some(link), body });
                }
            }
        }
    }

    pub(super) fn on_mail(&mut self, mail: &Incoming) {
        match mail.body.parse() {
            Some(Signal::Relay { from, to, signal, .. }) if to == self.id => {
                self.on_signal(Peer { router: from, link: None }, *signal)
            }
            Some(Signal::Relay { from, to, ttl, signal }) => self.relay(from, to, ttl, signal),
            Some(signal) => self.on_signal(Peer { router: mail.from, link: mail.link }, signal),
            None => {}
        }
    }

    fn relay(&mut self, from: RouterId, to: RouterId, ttl: u8, signal: Box<Signal>) {
        let next_hop = self.tree.get(to).map(|path| path.next_hop);
        let way = next_hop.and_then(|peer| self.neighbours.cheapest().remove(&peer));
        if let (Some((way, _)), Some(ttl)) = (way, ttl.checked_sub(1)) {
            let peer = Peer { router: way.peer, link: Some(way.link) };
            self.send(peer, Signal::Relay { from, to, ttl, signal });
        }
    }
}
