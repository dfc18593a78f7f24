//! The link-state database (LSDB), and the topology that its advertisements (LSAs) describe.

use std::collections::BTreeMap;

use routelab_protocol::link_state::Lsa;
use routelab_protocol::{Cost, RouterId, Table};

/// Everything that a router has learned about the links of the network.
#[derive(Default)]
pub(super) struct Lsdb {
    /// The newest LSA of each creator.
    lsas: BTreeMap<RouterId, Lsa>,
    /// This router's links that its own LSA does not list yet, by neighbour. The handout calls them
    /// "added links".
    unadvertised_links: BTreeMap<RouterId, Cost>,
    changed: bool,
}

impl Lsdb {
    /// The stored LSAs, in ascending order of creator.
    pub fn lsas(&self) -> impl Iterator<Item = &Lsa> {
        self.lsas.values()
    }

    /// Stores `lsa` and returns true, unless the stored LSA from the same creator has an equal or
    /// higher sequence number.
    pub fn store_if_newer(&mut self, lsa: Lsa) -> bool {
        let is_newer = self.lsas.get(&lsa.creator).is_none_or(|stored| lsa.seq_no > stored.seq_no);
        if is_newer {
            self.lsas.insert(lsa.creator, lsa);
            self.changed = true;
        }
        is_newer
    }

    /// Stores a new LSA of this router. The LSA lists all of the router's current links.
    pub fn store_own(&mut self, lsa: Lsa) {
        self.unadvertised_links.clear();
        self.store_if_newer(lsa);
    }

    /// Records a link from this router to `peer` that this router's LSA does not list yet.
    pub fn add_unadvertised_link(&mut self, peer: RouterId, cost: Cost) {
        self.unadvertised_links.insert(peer, cost);
        self.changed = true;
    }

    /// Returns whether the LSDB has changed since the previous call.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    /// Decides which links exist.
    ///
    /// The LSAs of a link's two ends may disagree. The LSA that was created in the later step
    /// decides. If only one of the two is stored, that LSA decides. If both were created in the
    /// same step, the link exists if either lists it. If they then give different costs, the cost
    /// from the router with the higher id is used, because that LSA is read last.
    pub fn topology(&self, own_id: RouterId) -> Topology {
        let mut topology = Topology::default();
        for lsa in self.lsas() {
            for &(peer, cost) in &lsa.links {
                let peer_is_later = self.lsas.get(&peer).is_some_and(|other| other.made > lsa.made);
                if !peer_is_later {
                    topology.set_link(lsa.creator, peer, cost);
                }
            }
        }
        for (&peer, &cost) in &self.unadvertised_links {
            topology.set_link(own_id, peer, cost);
        }
        topology
    }

    /// The LSAs, as a table for the viewers.
    pub fn table(&self) -> Table {
        let row = |lsa: &Lsa| {
            let links: Vec<_> = lsa.links.iter().map(|(to, cost)| format!("{to}:{cost}")).collect();
            [lsa.creator.to_string(), lsa.seq_no.to_string(), lsa.made.to_string(), links.join(" ")]
        };
        let columns = ["creator", "seq_no", "made", "neighbour:cost"];
        Table::new("database", columns, self.lsas().map(row))
    }
}

/// The links of the network according to an LSDB.
#[derive(Default, PartialEq)]
pub(super) struct Topology {
    /// The cost of each link, by its two ends. A link has one entry for each direction.
    costs: BTreeMap<(RouterId, RouterId), Cost>,
}

impl Topology {
    fn set_link(&mut self, a: RouterId, b: RouterId, cost: Cost) {
        self.costs.insert((a, b), cost);
        self.costs.insert((b, a), cost);
    }

    /// The neighbours of `router`, each with the cost of the link.
    pub fn links_of(&self, router: RouterId) -> impl Iterator<Item = (RouterId, Cost)> {
        let from_router = (router, RouterId::MIN)..=(router, RouterId::MAX);
        self.costs.range(from_router).map(|(&(_, peer), &cost)| (peer, cost))
    }

    /// A table with one row for each link. The viewers draw a table that is named `map` as this
    /// router's view of the network.
    pub fn table(&self) -> Table {
        let links = self.costs.iter().filter(|((a, b), _)| a < b);
        let rows = links.map(|((a, b), cost)| [a.to_string(), b.to_string(), cost.to_string()]);
        Table::new("map", ["from", "to", "cost"], rows)
    }
}
