//! All of a speaker's peerings, and the socket on which it may wait for them.

use std::net::{IpAddr, TcpListener};
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags};
use routelab_protocol::Outgoing;
use routelab_scenario::{Change, End, LinkSpec, RouterSpec};

use super::peering::Peering;
use crate::medium::{Medium, News, OWN_ID};

pub(super) struct Peerings {
    listener: Option<TcpListener>,
    /// A link's id is its place here.
    peerings: Vec<Peering>,
    /// What the first step is to record.
    first_changes: Vec<Change>,
    last_stranger: Option<IpAddr>,
}

impl Peerings {
    pub fn new(listener: Option<TcpListener>, peerings: Vec<Peering>) -> Self {
        let start = |it: &Peering| Change::Router { router: it.peer.router, up: true };
        let first_changes = peerings.iter().map(start).collect();
        Self { listener, peerings, first_changes, last_stranger: None }
    }

    fn accept(&mut self, news: &mut News) {
        let Some(Ok((socket, from))) = self.listener.as_ref().map(TcpListener::accept) else {
            return;
        };
        let host = from.ip();
        if let Some(peering) = self.peerings.iter_mut().find(|it| it.peer.address == host) {
            peering.accept(socket, news);
        } else if self.last_stranger.replace(host) != Some(host) {
            news.warnings.push(format!("closed a connection from {host}, which is no peer"));
        }
    }
}

impl Medium for Peerings {
    fn sockets(&self) -> Vec<PollFd<'_>> {
        let listener = self.listener.iter().map(|it| PollFd::new(it.as_fd(), PollFlags::POLLIN));
        listener.chain(self.peerings.iter().filter_map(Peering::poll_fd)).collect()
    }

    fn gather(&mut self, news: &mut News) {
        news.changes.append(&mut self.first_changes);
        self.peerings.iter_mut().for_each(|peering| peering.gather(news));
        self.accept(news);
    }

    fn send(&mut self, message: &Outgoing) {
        if let Some(peering) = message.link.and_then(|link| self.peerings.get_mut(link as usize)) {
            peering.send(message.body.as_bytes());
        }
    }

    fn close(&mut self) {
        self.peerings.iter_mut().for_each(Peering::close);
    }

    fn surroundings(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>) {
        let peers = || self.peerings.iter().map(|peering| &peering.peer);
        let both = peers().map(|peer| {
            let name = match peers().filter(|other| other.asn == peer.asn).count() {
                1 => format!("AS{}", peer.asn),
                _ => format!("AS{}@{}", peer.asn, peer.address),
            };
            let ends = [OWN_ID, peer.router].map(|router| End::new(router, 1, 1)).into();
            let link =
                LinkSpec { name: Some(peer.address.to_string()), ends, ..LinkSpec::default() };
            (RouterSpec { id: peer.router, name, ..RouterSpec::default() }, link)
        });
        both.unzip()
    }
}
