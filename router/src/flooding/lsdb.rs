//! The link-state database (LSDB) of the `flooding` router.

use std::collections::BTreeMap;

use routelab_protocol::{Cost, RouterId, Step, Table};
use serde::{Deserialize, Serialize};

/// A link-state advertisement (LSA): one router's neighbours, and the cost of the link to each.
#[derive(Serialize, Deserialize)]
pub(super) struct Lsa {
    /// The router that created the LSA.
    pub origin: RouterId,
    /// The sequence number, which is the step in which the LSA was created. A counter would start
    /// from 0 again after a restart, and the router's new LSAs would then seem older than its old
    /// LSAs.
    pub seq: Step,
    pub links: Vec<(RouterId, Cost)>,
}

/// The newest LSA of each router.
///
/// The LSA of a router that has left or crashed is kept. It does no harm, because no other LSA
/// lists a link to that router.
#[derive(Default)]
pub(super) struct Lsdb {
    lsas: BTreeMap<RouterId, Lsa>,
}

impl Lsdb {
    pub fn get(&self, origin: RouterId) -> Option<&Lsa> {
        self.lsas.get(&origin)
    }

    /// The routers that have an LSA in the LSDB.
    pub fn origins(&self) -> impl Iterator<Item = RouterId> {
        self.lsas.keys().copied()
    }

    /// Stores `lsa` in place of any earlier LSA from the same router.
    pub fn insert(&mut self, lsa: Lsa) {
        self.lsas.insert(lsa.origin, lsa);
    }

    /// The links that `router` advertises. There is no check that the other end advertises the
    /// link too: every link that is up works in both directions, so a check would only delay
    /// routes.
    pub fn links_of(&self, router: RouterId) -> &[(RouterId, Cost)] {
        self.get(router).map_or(&[], |lsa| &lsa.links)
    }

    /// The LSAs, as a table for the viewers.
    pub fn lsa_table(&self) -> Table {
        let row = |lsa: &Lsa| {
            let links: Vec<_> = lsa.links.iter().map(|(to, cost)| format!("{to}:{cost}")).collect();
            [lsa.origin.to_string(), lsa.seq.to_string(), links.join(" ")]
        };
        Table::new("database", ["origin", "seq", "neighbour:cost"], self.lsas.values().map(row))
    }

    /// The links of `routers`. The viewers draw the table named `map` as this router's view of the
    /// network.
    pub fn map_table(&self, routers: impl Iterator<Item = RouterId>) -> Table {
        let mut rows = Vec::new();
        for from in routers {
            for (to, cost) in self.links_of(from) {
                rows.push([from.to_string(), to.to_string(), cost.to_string()]);
            }
        }
        Table::new("map", ["from", "to", "cost"], rows)
    }
}
