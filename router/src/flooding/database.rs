//! The advertisements that a router holds.

use routelab_protocol::{Cost, RouterId, Step, Table};
use serde::{Deserialize, Serialize};

use crate::database::Advertised;

/// A link-state advertisement: one router's neighbours, and its cost to each.
#[derive(Serialize, Deserialize)]
pub(super) struct Lsa {
    pub origin: RouterId,
    /// The step in which it was made. A counter would start again after a restart, and the
    /// router's new advertisements would lose to its old ones.
    pub seq: Step,
    pub links: Box<[(RouterId, Cost)]>,
}

impl Advertised for Lsa {
    fn origin(&self) -> RouterId {
        self.origin
    }
}

pub(super) type Database = crate::database::Database<Lsa>;

impl Database {
    /// A link counts on the word of the router that it leaves. Waiting for the far end to agree
    /// would only delay a route, since every link that is up works both ways.
    pub fn links_of(&self, router: RouterId) -> impl Iterator<Item = (RouterId, Cost)> {
        self.get(router).into_iter().flat_map(|lsa| lsa.links.iter().copied())
    }

    pub fn table(&self) -> Table {
        let row = |lsa: &Lsa| {
            let links: Vec<_> = lsa.links.iter().map(|(to, cost)| format!("{to}:{cost}")).collect();
            [lsa.origin.to_string(), lsa.seq.to_string(), links.join(" ")]
        };
        Table::new("database", ["origin", "seq", "neighbour:cost"], self.all().map(row))
    }

    /// The links of these routers. The viewers draw a table of this name as the router's own map.
    pub fn map(&self, routers: impl Iterator<Item = RouterId>) -> Table {
        let rows = routers.flat_map(|from| {
            let row = move |(to, cost): (RouterId, Cost)| {
                [from.to_string(), to.to_string(), cost.to_string()]
            };
            self.links_of(from).map(row)
        });
        Table::new("map", ["from", "to", "cost"], rows)
    }
}
