//! The router's neighbours, its map of the network and its label-switched paths (LSPs), as tables
//! for the viewers.

use std::iter::once;

use routelab_protocol::Table;
use routelab_protocol::mpls::{Label, LinkState};

use super::MplsRouter;
use super::cspf::total_reserved;
use super::lsp_state::{LspState, routers_on};

impl MplsRouter {
    pub(super) fn viewer_tables(&self) -> Vec<Table> {
        vec![self.neighbour_table(), self.map_table(), self.lsp_table()]
    }

    fn neighbour_table(&self) -> Table {
        let rows = self.lsdb.links_of(self.id).iter().map(|link| {
            [
                link.to.to_string(),
                link.link.to_string(),
                link.cost.to_string(),
                free_bandwidth(link),
            ]
        });
        Table::new("neighbours", ["neighbour", "link", "cost", "free"], rows)
    }

    /// The links of the reachable routers. The viewers draw the table named `map` as this router's
    /// view of the network.
    fn map_table(&self) -> Table {
        let mut rows = Vec::new();
        for from in once(self.id).chain(self.ip_routes.keys().copied()) {
            for link in self.lsdb.links_of(from) {
                rows.push([
                    from.to_string(),
                    link.to.to_string(),
                    link.cost.to_string(),
                    link.weight.to_string(),
                    free_bandwidth(link),
                ]);
            }
        }
        Table::new("map", ["from", "to", "cost", "weight", "free"], rows)
    }

    fn lsp_table(&self) -> Table {
        let columns = ["path", "instance", "route", "in", "out", "bandwidth", "hold", "state"];
        Table::new("paths", columns, self.lsps.values().map(|state| self.lsp_row(state)))
    }

    fn lsp_row(&self, state: &LspState) -> [String; 8] {
        let route: Vec<_> = routers_on(&state.trail).map(|router| router.to_string()).collect();
        let label_cell =
            |label: Option<Label>| label.map(|label| label.to_string()).unwrap_or_default();
        // The label of an ingress never appears on a packet, so it is not shown.
        let in_label = state.hops.upstream.is_some().then_some(state.in_label);
        let status = if state.expires_at.is_some() {
            "released"
        } else if state.trail.ingress == self.id {
            "up"
        } else {
            "set up"
        };
        [
            state.trail.lsp.path.clone(),
            state.trail.lsp.instance.to_string(),
            route.join(" "),
            label_cell(in_label),
            label_cell(state.out_label),
            state.demand.total().to_string(),
            state.demand.hold.to_string(),
            status.to_owned(),
        ]
    }
}

fn free_bandwidth(link: &LinkState) -> String {
    match link.bandwidth {
        Some(bandwidth) => bandwidth.saturating_sub(total_reserved(link)).to_string(),
        None => "no limit".to_owned(),
    }
}
