//! The BGP transport: the connections to all peers, and an optional listening socket.

use std::net::{IpAddr, TcpListener};
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags};
use routelab_protocol::Outgoing;
use routelab_scenario::{Change, End, LinkSpec, RouterSpec};

use super::peering::Peering;
use crate::transport::{LIVE_ROUTER_ID, NetworkActivity, Transport};

pub(super) struct BgpTransport {
    listener: Option<TcpListener>,
    /// One peering for each link. A link's id is its index in this list.
    peerings: Vec<Peering>,
    /// The changes to record in the first step, which start the peers.
    first_changes: Vec<Change>,
    /// The last address that connected and is not a peer. Repeated attempts cause one warning.
    last_unknown_host: Option<IpAddr>,
}

impl BgpTransport {
    pub fn new(listener: Option<TcpListener>, peerings: Vec<Peering>) -> Self {
        let start = |peering: &Peering| Change::Router { router: peering.peer.router, up: true };
        let first_changes = peerings.iter().map(start).collect();
        Self { listener, peerings, first_changes, last_unknown_host: None }
    }

    fn accept(&mut self, activity: &mut NetworkActivity) {
        let Some(Ok((socket, from))) = self.listener.as_ref().map(TcpListener::accept) else {
            return;
        };
        let host = from.ip();
        if let Some(peering) = self.peerings.iter_mut().find(|peering| peering.peer.address == host)
        {
            peering.accept(socket, activity);
        } else if self.last_unknown_host.replace(host) != Some(host) {
            activity.warnings.push(format!("closed a connection from {host}, which is no peer"));
        }
    }
}

impl Transport for BgpTransport {
    fn sockets(&self) -> Vec<PollFd<'_>> {
        let listener =
            self.listener.iter().map(|listener| PollFd::new(listener.as_fd(), PollFlags::POLLIN));
        listener.chain(self.peerings.iter().filter_map(Peering::poll_fd)).collect()
    }

    fn receive_activity(&mut self, activity: &mut NetworkActivity) {
        activity.changes.append(&mut self.first_changes);
        self.peerings.iter_mut().for_each(|peering| peering.receive_activity(activity));
        self.accept(activity);
    }

    fn send(&mut self, message: &Outgoing) {
        if let Some(peering) = message.link.and_then(|link| self.peerings.get_mut(link as usize)) {
            peering.send(message.body.as_bytes());
        }
    }

    fn close(&mut self) {
        self.peerings.iter_mut().for_each(Peering::close);
    }

    fn topology(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>) {
        let peers = || self.peerings.iter().map(|peering| &peering.peer);
        let routers_and_links = peers().map(|peer| {
            let name = match peers().filter(|other| other.asn == peer.asn).count() {
                1 => format!("AS{}", peer.asn),
                _ => format!("AS{}@{}", peer.asn, peer.address),
            };
            let ends = [LIVE_ROUTER_ID, peer.router].map(|router| End::new(router, 1, 1)).into();
            let link =
                LinkSpec { name: Some(peer.address.to_string()), ends, ..LinkSpec::default() };
            (RouterSpec { id: peer.router, name, ..RouterSpec::default() }, link)
        });
        routers_and_links.unzip()
    }
}
