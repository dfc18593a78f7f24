//! Derives the label tables and the bandwidth reservations from the router's label-switched paths
//! (LSPs).

use std::collections::BTreeSet;

use routelab_protocol::StepOutput;
use routelab_protocol::mpls::{Entry, Op, Reservation, Switching, Via};

use super::MplsRouter;
use super::lsp_state::LspState;

impl MplsRouter {
    /// Reports the label tables, reservations and path states, if any of them has changed.
    pub(super) fn report_switching(&mut self, output: &mut StepOutput) {
        let switching = self.switching();
        if switching != self.reported_switching {
            output.mpls = Some(Box::new(switching.clone()));
            self.reported_switching = switching;
        }
    }

    /// Builds the tables. The id of each forwarding entry is the label that was allocated to its
    /// LSP.
    fn switching(&self) -> Switching {
        let mut tables = self.static_tables();
        // At a transit router or an egress, the incoming label selects the entry.
        for state in self.lsps.values().filter(|state| state.hops.upstream.is_some()) {
            if let Some(entry) = self.forwarding_entry(state, Op::Swap) {
                let entry_id = state.in_label;
                tables.labels.insert(state.in_label, entry_id);
                tables.entries.insert(entry_id, entry);
            }
        }
        // At an ingress, the packet's forwarding equivalence class (FEC) selects the entry.
        for (id, path) in self.paths.iter().filter(|(_, path)| path.is_started) {
            tables.paths.insert(id.clone(), path.state());
            if let Some(fec) = &path.config.fec
                && let Some(state) = self.current_lsp(id)
                && let Some(entry) = self.forwarding_entry(state, Op::Push)
            {
                let entry_id = state.in_label;
                tables.fecs.entry(fec.clone()).or_default().push(entry_id);
                tables.entries.insert(entry_id, entry);
            }
        }
        // The set removes duplicates: two LSPs of one path share their reservation on a link.
        let reservations: BTreeSet<_> = self.lsps.values().flat_map(reservations).collect();
        tables.reservations = reservations.into_iter().collect();
        tables
    }

    /// The entries that the scenario configures by hand. A static LSP has no signalling, so the
    /// ingress uses it whenever its first hop is up.
    fn static_tables(&self) -> Switching {
        let first_hop_is_up = |entry: &Entry| match (entry.next_hop, entry.link) {
            (Some(peer), Some(link)) => self.is_link_up(peer, link),
            _ => false,
        };
        let mut tables = self.config.tables.clone();
        for entry_ids in tables.fecs.values_mut() {
            entry_ids.retain(|id| tables.entries.get(id).is_some_and(first_hop_is_up));
        }
        tables.fecs.retain(|_, entry_ids| !entry_ids.is_empty());
        tables
    }

    /// The forwarding entry for an LSP. The egress pops the label, and other routers apply `op`.
    fn forwarding_entry(&self, state: &LspState, op: Op) -> Option<Entry> {
        let Some(hop) = &state.hops.downstream else {
            return Some(Entry { op: Op::Pop, labels: Vec::new(), link: None, next_hop: None });
        };
        let mut entry = match &hop.via {
            &Via::Link(link) => {
                Entry { op, labels: Vec::new(), link: Some(link), next_hop: Some(hop.to) }
            }
            // A packet enters a tunnel by the tunnel's next hop, with the tunnel's labels on top.
            Via::Tunnel(tunnel) => self.forwarding_entry(self.current_lsp(tunnel)?, op)?,
        };
        // The first label in the list is at the bottom of the stack.
        entry.labels.insert(0, state.out_label?);
        Some(entry)
    }
}

/// The LSP's reservations on its downstream link, one for each traffic class. An LSP that enters a
/// tunnel has no reservation of its own, because it uses a part of the tunnel's bandwidth.
fn reservations(state: &LspState) -> Vec<Reservation> {
    let Some(&Via::Link(link)) = state.hops.downstream.as_ref().map(|hop| &hop.via) else {
        return Vec::new();
    };
    let (path, hold) = (&state.trail.lsp.path, state.demand.hold);
    let classes = state.demand.bandwidth.iter();
    classes
        .map(|&(class, bandwidth)| Reservation { link, path: path.clone(), class, bandwidth, hold })
        .collect()
}
