//! The router's own tables, for a trace.

use std::iter::once;

use routelab_protocol::Table;
use routelab_protocol::mpls::{LinkState, PRIORITIES};

use super::Mpls;
use super::constrained::reserved;
use super::held::{Held, routers};

impl Mpls {
    pub(super) fn own_tables(&self) -> Vec<Table> {
        let neighbours = self
            .database
            .links_of(self.id)
            .iter()
            .map(|it| [it.to.to_string(), it.link.to_string(), it.cost.to_string(), free(it)]);
        // The viewers draw a table of this name as the router's own map.
        let map = once(self.id).chain(self.tree.ids()).flat_map(|from| {
            self.database.links_of(from).iter().map(move |it| {
                let [to, cost, weight] =
                    [it.to.into(), it.cost, it.weight].map(|it| it.to_string());
                [from.to_string(), to, cost, weight, free(it)]
            })
        });
        let paths = self.held.values().map(|held| self.path_row(held));
        vec![
            Table::new("neighbours", ["neighbour", "link", "cost", "free"], neighbours),
            Table::new("map", ["from", "to", "cost", "weight", "free"], map),
            Table::new(
                "paths",
                ["path", "instance", "route", "in", "out", "bandwidth", "hold", "state"],
                paths,
            ),
        ]
    }

    fn path_row(&self, held: &Held) -> [String; 8] {
        let route: Vec<_> = routers(&held.trail).map(|it| it.to_string()).collect();
        let label = |label: Option<u32>| label.map(|it| it.to_string()).unwrap_or_default();
        let state = match held.expires {
            Some(_) => "released",
            None if held.trail.ingress == self.id => "up",
            None => "set up",
        };
        [
            held.trail.lsp.path.clone(),
            held.trail.lsp.instance.to_string(),
            route.join(" "),
            label(held.place.upstream.as_ref().map(|_| held.label)),
            label(held.next_label),
            held.demand.total().to_string(),
            held.demand.hold.to_string(),
            state.to_owned(),
        ]
    }
}

fn free(link: &LinkState) -> String {
    let free = link.bandwidth.map(|it| it.saturating_sub(reserved(link, *PRIORITIES.end())));
    free.map_or("no limit".to_owned(), |free| free.to_string())
}
