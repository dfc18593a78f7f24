//! All of the router's interfaces.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};
use routelab_protocol::ospf::{Config, Datagram};
use routelab_protocol::{Event, Incoming, Outgoing, Table};
use routelab_scenario::{Change, LinkSpec, RouterSpec};

use super::interface::Interface;
use super::objection;
use super::picture::Picture;
use crate::medium::{Medium, News};

const CARRIER_CHECKS_EVERY: Duration = Duration::from_millis(250);
/// The most datagrams from one interface in one step, so that a flood cannot stop the timers.
const BURST: usize = 256;
const MAX_WARNINGS: usize = 100;

pub(super) struct Interfaces {
    router_id: Ipv4Addr,
    /// A link's id is its place here.
    interfaces: Vec<Interface>,
    picture: Picture,
    check_carrier_at: Instant,
    /// Each is given once.
    warned: BTreeSet<String>,
    warnings: Vec<String>,
    buffer: Vec<u8>,
}

impl Interfaces {
    pub fn new(config: &Config, interfaces: Vec<Interface>) -> Self {
        Self {
            router_id: config.router_id,
            picture: Picture::new(config.clone()),
            interfaces,
            check_carrier_at: Instant::now(),
            warned: BTreeSet::new(),
            warnings: Vec::new(),
            buffer: vec![0; u16::MAX.into()],
        }
    }

    fn warn(&mut self, words: String) {
        if self.warned.len() < MAX_WARNINGS && self.warned.insert(words.clone()) {
            self.warnings.push(words);
        }
    }

    fn check_carriers(&mut self, news: &mut News) {
        let Ok(all) = if_addrs::get_if_addrs() else { return };
        for interface in &mut self.interfaces {
            let (link, up) = (interface.config.link, interface.works(&all));
            if std::mem::replace(&mut interface.is_up, up) != up {
                news.changes.push(Change::Link { link, up });
                let verb = if up { "is up" } else { "is down" };
                news.happenings.push(format!("{} {verb}", interface.config.name));
                news.input.events.push(match up {
                    true => Event::InterfaceUp { link, cost: interface.config.cost.into() },
                    false => Event::InterfaceDown { link },
                });
            }
        }
    }

    fn take(&mut self, at: usize, source: Ipv4Addr, bytes: Vec<u8>, news: &mut News) {
        let config = &self.interfaces[at].config;
        let (link, place) = (config.link, format!("{source} on {}", config.name));
        let (name, objection) = match Datagram::parse(&bytes) {
            Ok(it) => {
                let name = (it.router_id != self.router_id).then(|| it.router_id.to_string());
                (name, objection::to(&it, self.router_id, config))
            }
            Err(malformed) => (None, Some(malformed.to_string())),
        };
        if let Some(objection) = objection {
            self.warn(format!("ignoring {place}: {objection}"));
        }
        match self.picture.hear(link, &name.unwrap_or_else(|| format!("host {source}"))) {
            Some(from) => {
                news.input.inbox.push(Incoming { from, link: Some(link), body: bytes.into() })
            }
            None => self.warn(format!("ignoring {place}: too many routers have been heard")),
        }
    }
}

impl Medium for Interfaces {
    fn sockets(&self) -> Vec<PollFd<'_>> {
        self.interfaces.iter().map(|it| PollFd::new(it.socket.as_fd(), PollFlags::POLLIN)).collect()
    }

    fn gather(&mut self, news: &mut News) {
        if self.check_carrier_at <= Instant::now() {
            self.check_carrier_at = Instant::now() + CARRIER_CHECKS_EVERY;
            self.check_carriers(news);
        }
        for at in 0..self.interfaces.len() {
            for _ in 0..BURST {
                let Some((source, bytes)) = self.interfaces[at].receive(&mut self.buffer) else {
                    break;
                };
                let bytes = bytes.to_vec();
                self.take(at, source, bytes, news);
            }
        }
        self.picture.note_silence();
        news.changes.append(&mut self.picture.changes);
        news.warnings.append(&mut self.warnings);
    }

    fn send(&mut self, message: &Outgoing) {
        let interface = message.link.and_then(|link| self.interfaces.get(link as usize));
        if let Some(interface) = interface
            && let Err(error) = interface.send(message.body.as_bytes())
        {
            self.warn(format!("cannot send on {}: {error}", interface.config.name));
        }
    }

    fn observe(&mut self, tables: &[Table]) {
        tables.iter().filter(|table| table.name == "map").for_each(|map| self.picture.follow(map));
    }

    fn surroundings(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>) {
        self.picture.surroundings()
    }
}
