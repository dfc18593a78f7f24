//! Forwarding by FECs and labels.

use routelab_protocol::mpls::{Entry, Fec, Switching, Traits};
use routelab_protocol::{Dest, LinkId, RouterId};

use super::Plane;
use super::forward::{Hop, Way, choice};
use crate::LabelFault;
use crate::packet::{Cause, Packet, PacketId};

/// One router's label tables.
#[derive(Default)]
pub(super) struct Switch {
    tables: Switching,
    /// The FECs that have an entry.
    active: Vec<Fec>,
    /// The ways to its neighbours that work, the cheapest to each first.
    ways: Vec<(LinkId, Hop)>,
}

impl Switch {
    fn hop(&self, peer: RouterId, link: Option<LinkId>) -> Hop {
        let mut ways = self.ways.iter();
        let way = ways.find(|(by, hop)| hop.peer == peer && link.is_none_or(|link| link == *by));
        way.map_or(Hop { peer, ports: None }, |&(_, hop)| hop)
    }
}

impl Plane {
    /// Gives `router` its label tables, the FECs that they may name, and each neighbour with a
    /// link that works. Of several links to one neighbour, the cheapest comes first.
    pub fn set_labels(
        &mut self,
        router: RouterId,
        tables: &Switching,
        fecs: &[Fec],
        neighbours: impl IntoIterator<Item = (RouterId, LinkId)>,
    ) {
        let Some(node) = self.node(router) else { return };
        if self.switches.is_empty() && tables.entries.is_empty() {
            return;
        }
        let ways = neighbours.into_iter().filter_map(|(peer, link)| {
            let ports = (self.port(link, router)? as u32, self.port(link, peer)? as u32);
            Some((link, Hop { peer, ports: Some(ports) }))
        });
        let active = fecs.iter().filter(|fec| tables.entries_for_fec(&fec.name).next().is_some());
        let (ways, active) = (ways.collect(), active.cloned().collect());
        self.switches.resize_with(self.routers.len(), Switch::default);
        self.switches[node] = Switch { tables: tables.clone(), active, ways };
    }

    /// Kept out of line, so that a network without labels pays nothing for it.
    #[inline(never)]
    pub(super) fn switch(&mut self, node: u32, packet: PacketId) {
        let switch = &self.switches[node as usize];
        let of_fec = self.entry_of_fec(switch, node, &self.packets[packet]);
        match self.packets[packet].labels.switch(&switch.tables, of_fec) {
            Ok(Some(&Entry { next_hop: Some(peer), link, .. })) => {
                let hop = switch.hop(peer, link);
                self.send(node, hop, packet);
            }
            Ok(_) => self.route(node, packet),
            Err(LabelFault::Unknown(_)) => self.refuse(node, packet, Cause::Label),
            Err(LabelFault::TooDeep) => self.refuse(node, packet, Cause::Stack),
            Err(LabelFault::Circle) => self.refuse(node, packet, Cause::HopLimit),
        }
    }

    /// No FEC takes a packet that has a label, or that has arrived.
    fn entry_of_fec<'a>(
        &self,
        switch: &'a Switch,
        node: u32,
        packet: &Packet,
    ) -> Option<&'a Entry> {
        if packet.labels.top().is_some() || matches!(self.way(node, packet), Way::Here) {
            return None;
        }
        let fec = Fec::choose(&switch.active, self.traits(packet)?)?;
        let entries = || switch.tables.entries_for_fec(&fec.name);
        entries().nth(choice(self.seed, node, packet.flow, entries().count()))
    }

    fn traits(&self, packet: &Packet) -> Option<Traits> {
        let nodes = self.flows[packet.flow as usize].nodes;
        let source = nodes[usize::from(packet.is_ack != packet.is_reply)]?;
        Some(Traits {
            source: self.routers[source as usize].id,
            destination: match self.targets[usize::from(packet.target)] {
                Dest::Router(target) => Some(target),
                Dest::Prefix(_) => None,
            },
            class: packet.class,
            interface: self.ports.get(packet.entry as usize).map(|port| port.place.link),
        })
    }
}
