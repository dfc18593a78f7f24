//! Forwarding by multiprotocol label switching (MPLS).
//!
//! An unlabelled packet may match a forwarding equivalence class (FEC), whose table entry pushes
//! labels. A labelled packet follows the table entry for its top label.

use routelab_protocol::mpls::{Entry, Fec, Switching, Traits};
use routelab_protocol::{Dest, LinkId, RouterId};

use super::Plane;
use super::fib::{FibEntry, NextHop, choice};
use crate::labels::LabelFault;
use crate::packet::{DropCause, Packet, PacketId};

/// The label switching state of one router.
#[derive(Default)]
pub(super) struct LabelSwitch {
    tables: Switching,
    /// The FECs that have an entry in `tables`.
    active_fecs: Vec<Fec>,
    /// The working links to neighbours. Of several links to one neighbour, the cheapest is first.
    adjacencies: Vec<(LinkId, NextHop)>,
}

impl LabelSwitch {
    /// The next hop to `neighbour` over `required_link`, or over the cheapest link if that is
    /// `None`.
    fn next_hop(&self, neighbour: RouterId, required_link: Option<LinkId>) -> NextHop {
        let adjacency = self.adjacencies.iter().find(|(link, next_hop)| {
            next_hop.neighbour == neighbour
                && required_link.is_none_or(|required| required == *link)
        });
        adjacency.map_or(NextHop { neighbour, ports: None }, |&(_, next_hop)| next_hop)
    }
}

impl Plane {
    /// Installs a router's label tables.
    ///
    /// `fecs` defines the forwarding equivalence classes that the tables may name. `neighbours`
    /// lists each working link to a neighbour. Of several links to one neighbour, the cheapest must
    /// come first.
    pub fn set_labels(
        &mut self,
        router: RouterId,
        tables: &Switching,
        fecs: &[Fec],
        neighbours: impl IntoIterator<Item = (RouterId, LinkId)>,
    ) {
        let Some(router_index) = self.router_index(router) else { return };
        if self.label_switches.is_empty() && tables.entries.is_empty() {
            return;
        }
        let mut adjacencies = Vec::new();
        for (neighbour, link) in neighbours {
            if let Some(ports) = self.port_pair(link, router, neighbour) {
                adjacencies.push((link, NextHop { neighbour, ports: Some(ports) }));
            }
        }
        let has_entry = |fec: &&Fec| tables.entries_for_fec(&fec.name).next().is_some();
        let active_fecs = fecs.iter().filter(has_entry).cloned().collect();
        self.label_switches.resize_with(self.routers.len(), LabelSwitch::default);
        self.label_switches[router_index] =
            LabelSwitch { tables: tables.clone(), active_fecs, adjacencies };
    }

    /// Forwards a packet by the label tables, or by its route if they leave it unlabelled.
    // Not inlined, so that forwarding stays fast in a network without labels.
    #[inline(never)]
    pub(super) fn forward_by_label(&mut self, router_index: u32, id: PacketId) {
        let switch = &self.label_switches[router_index as usize];
        let fec_entry = self.fec_entry(switch, router_index, &self.packets[id]);
        match self.packets[id].labels.switch(&switch.tables, fec_entry) {
            Ok(Some(&Entry { next_hop: Some(neighbour), link, .. })) => {
                let next_hop = switch.next_hop(neighbour, link);
                self.send_to_next_hop(router_index, next_hop, id);
            }
            Ok(_) => self.forward_by_route(router_index, id),
            Err(fault) => {
                let cause = match fault {
                    LabelFault::Unknown(_) => DropCause::UnknownLabel,
                    LabelFault::TooDeep => DropCause::LabelStackOverflow,
                    LabelFault::Circle => DropCause::HopLimit,
                };
                self.drop_at_router(router_index, id, cause);
            }
        }
    }

    /// The table entry of the FEC that the packet belongs to. A packet belongs to no FEC if it
    /// already has a label, or if it has reached its target.
    fn fec_entry<'a>(
        &self,
        switch: &'a LabelSwitch,
        router_index: u32,
        packet: &Packet,
    ) -> Option<&'a Entry> {
        if packet.labels.top().is_some()
            || matches!(self.fib_entry(router_index, packet), FibEntry::Local)
        {
            return None;
        }
        let fec = Fec::choose(&switch.active_fecs, self.fec_fields(packet)?)?;
        let entries = || switch.tables.entries_for_fec(&fec.name);
        entries().nth(choice(self.seed, router_index, packet.flow, entries().count()))
    }

    /// The fields of the packet that a FEC can match.
    fn fec_fields(&self, packet: &Packet) -> Option<Traits> {
        let sender = self.flows[packet.flow as usize].sender_of(packet)?;
        Some(Traits {
            source: self.routers[sender as usize].id,
            destination: match self.targets[usize::from(packet.target)] {
                Dest::Router(target) => Some(target),
                Dest::Prefix(_) => None,
            },
            class: packet.class,
            interface: self.ports.get(packet.ingress_port as usize).map(|port| port.location.link),
        })
    }
}
