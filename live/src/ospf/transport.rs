//! The OSPF transport: the raw sockets of all the router's interfaces.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};
use routelab_protocol::ospf::{Config, Datagram};
use routelab_protocol::{Event, Incoming, Outgoing, Table};
use routelab_scenario::{Change, LinkSpec, RouterSpec};

use super::interface::Interface;
use super::mismatch;
use super::observed_topology::ObservedTopology;
use crate::transport::{NetworkActivity, Transport};

const CARRIER_CHECK_INTERVAL: Duration = Duration::from_millis(250);
/// The maximum number of datagrams read from one interface in one step, so that a flood of packets
/// cannot delay the timers.
const MAX_DATAGRAMS_PER_STEP: usize = 256;
const MAX_WARNINGS: usize = 100;

pub(super) struct OspfTransport {
    router_id: Ipv4Addr,
    /// One interface for each link. A link's id is its index in this list.
    interfaces: Vec<Interface>,
    observed_topology: ObservedTopology,
    check_carrier_at: Instant,
    /// The warnings so far, so that no warning is repeated.
    warned: BTreeSet<String>,
    warnings: Vec<String>,
    buffer: Vec<u8>,
}

impl OspfTransport {
    pub fn new(config: &Config, interfaces: Vec<Interface>) -> Self {
        Self {
            router_id: config.router_id,
            observed_topology: ObservedTopology::new(config.clone()),
            interfaces,
            check_carrier_at: Instant::now(),
            warned: BTreeSet::new(),
            warnings: Vec::new(),
            buffer: vec![0; u16::MAX.into()],
        }
    }

    fn warn(&mut self, warning: String) {
        if self.warned.len() < MAX_WARNINGS && self.warned.insert(warning.clone()) {
            self.warnings.push(warning);
        }
    }

    /// Reports each interface that has come up or gone down since the last check.
    fn check_carriers(&mut self, activity: &mut NetworkActivity) {
        let Ok(all) = if_addrs::get_if_addrs() else { return };
        for interface in &mut self.interfaces {
            let (link, up) = (interface.config.link, interface.is_operational(&all));
            if std::mem::replace(&mut interface.is_up, up) != up {
                activity.changes.push(Change::Link { link, up });
                let verb = if up { "is up" } else { "is down" };
                activity.event_texts.push(format!("{} {verb}", interface.config.name));
                activity.input.events.push(if up {
                    Event::InterfaceUp { link, cost: interface.config.cost.into() }
                } else {
                    Event::InterfaceDown { link }
                });
            }
        }
    }

    /// Passes a received datagram to the router, with a warning if the router will ignore it.
    fn deliver(
        &mut self,
        index: usize,
        source: Ipv4Addr,
        bytes: Vec<u8>,
        activity: &mut NetworkActivity,
    ) {
        let config = &self.interfaces[index].config;
        let (link, sender) = (config.link, format!("{source} on {}", config.name));
        let (name, mismatch) = match Datagram::parse(&bytes) {
            Ok(datagram) => {
                let name =
                    (datagram.router_id != self.router_id).then(|| datagram.router_id.to_string());
                (name, mismatch::find(&datagram, self.router_id, config))
            }
            Err(malformed) => (None, Some(malformed.to_string())),
        };
        if let Some(mismatch) = mismatch {
            self.warn(format!("ignoring {sender}: {mismatch}"));
        }
        match self
            .observed_topology
            .record_packet_from(link, &name.unwrap_or_else(|| format!("host {source}")))
        {
            Some(from) => {
                activity.input.inbox.push(Incoming { from, link: Some(link), body: bytes.into() })
            }
            None => self.warn(format!("ignoring {sender}: too many routers have been heard")),
        }
    }
}

impl Transport for OspfTransport {
    fn sockets(&self) -> Vec<PollFd<'_>> {
        self.interfaces
            .iter()
            .map(|interface| PollFd::new(interface.socket.as_fd(), PollFlags::POLLIN))
            .collect()
    }

    fn receive_activity(&mut self, activity: &mut NetworkActivity) {
        if self.check_carrier_at <= Instant::now() {
            self.check_carrier_at = Instant::now() + CARRIER_CHECK_INTERVAL;
            self.check_carriers(activity);
        }
        for index in 0..self.interfaces.len() {
            for _ in 0..MAX_DATAGRAMS_PER_STEP {
                let Some((source, bytes)) = self.interfaces[index].receive(&mut self.buffer) else {
                    break;
                };
                let bytes = bytes.to_vec();
                self.deliver(index, source, bytes, activity);
            }
        }
        self.observed_topology.expire_neighbours();
        activity.changes.append(&mut self.observed_topology.changes);
        activity.warnings.append(&mut self.warnings);
    }

    fn send(&mut self, message: &Outgoing) {
        let interface = message.link.and_then(|link| self.interfaces.get(link as usize));
        if let Some(interface) = interface
            && let Err(error) = interface.send(message.body.as_bytes())
        {
            self.warn(format!("cannot send on {}: {error}", interface.config.name));
        }
    }

    fn observe_tables(&mut self, tables: &[Table]) {
        tables
            .iter()
            .filter(|table| table.name == "map")
            .for_each(|map| self.observed_topology.update_from_map(map));
    }

    fn topology(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>) {
        self.observed_topology.topology()
    }
}
