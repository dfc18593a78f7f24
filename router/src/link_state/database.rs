//! The advertisements that a router holds, and the network that they describe.

use std::collections::BTreeMap;

use routelab_protocol::link_state::Lsa;
use routelab_protocol::{Cost, RouterId, Table};

use crate::by_id::ById;

pub(super) struct Database {
    own_id: RouterId,
    /// The newest LSA of each creator.
    lsas: ById<Held>,
    /// Links just added to this router, which count before its next LSA lists them.
    assumed: BTreeMap<RouterId, Cost>,
    /// The links that all this amounts to, each in both directions, sorted by their ends.
    links: Vec<((RouterId, RouterId), Cost)>,
    /// Whether an LSA or an assumed link has come, and whether that changed `links`.
    pub has_news: bool,
    pub has_new_links: bool,
}

impl Database {
    pub fn new(own_id: RouterId) -> Self {
        let (lsas, assumed, links) = Default::default();
        Self { own_id, lsas, assumed, links, has_news: false, has_new_links: false }
    }

    pub fn lsas(&self) -> impl Iterator<Item = &Lsa> {
        self.lsas.values().map(|held| &held.lsa)
    }

    pub fn links_of(&self, router: RouterId) -> impl Iterator<Item = (RouterId, Cost)> {
        let rest = &self.links[self.links.partition_point(|&((from, _), _)| from < router)..];
        rest.iter().map_while(move |&((from, peer), cost)| (from == router).then_some((peer, cost)))
    }

    /// Stores `lsa` and says so, unless one of its creator's with as high a number is held.
    pub fn store_if_newer(&mut self, lsa: Lsa) -> bool {
        let creator = lsa.creator;
        let held = self.lsas.get(creator).map(|held| &held.lsa);
        if held.is_some_and(|held| lsa.seq_no <= held.seq_no) {
            return false;
        }
        let links = self.links_of(creator).chain(lsa.links.iter().copied());
        let mut peers: Vec<_> = links.map(|(peer, _)| peer).collect();
        // Only a wrong clock does this. Links that the old LSA overruled may count again.
        if held.is_some_and(|held| lsa.made < held.made) {
            peers.extend(self.lsas.ids());
        }
        peers.sort_unstable();
        peers.dedup();
        let is_sorted = lsa.links.is_sorted_by(|a, b| a.0 < b.0);
        self.lsas.insert(creator, Held { lsa, is_sorted });
        peers.into_iter().for_each(|peer| self.review(creator, peer));
        self.has_news = true;
        true
    }

    pub fn store_own(&mut self, lsa: Lsa) {
        let assumed = std::mem::take(&mut self.assumed);
        self.store_if_newer(lsa);
        assumed.into_keys().for_each(|peer| self.review(self.own_id, peer));
    }

    pub fn assume_link(&mut self, peer: RouterId, cost: Cost) {
        self.assumed.insert(peer, cost);
        self.review(self.own_id, peer);
        self.has_news = true;
    }

    /// Of the LSAs of a link's two ends, the later one decides. If only one is held, or both are
    /// of one step, it is enough that one lists the link, and the higher id's cost stands.
    fn cost(&self, a: RouterId, b: RouterId) -> Option<Cost> {
        let assumed = |from, to| self.assumed.get(&to).filter(|_| from == self.own_id).copied();
        let listed = |from, to| {
            let held = self.lsas.get(from)?;
            let is_overruled = self.lsas.get(to).is_some_and(|it| it.lsa.made > held.lsa.made);
            held.cost_to(to).filter(|_| !is_overruled)
        };
        let (low, high) = (a.min(b), a.max(b));
        assumed(a, b).or(assumed(b, a)).or_else(|| listed(high, low)).or_else(|| listed(low, high))
    }

    /// Brings the link between two routers up to date.
    fn review(&mut self, a: RouterId, b: RouterId) {
        let cost = self.cost(a, b);
        for ends in [(a, b), (b, a)] {
            match (self.links.binary_search_by_key(&ends, |link| link.0), cost) {
                (Ok(at), Some(cost)) if self.links[at].1 != cost => self.links[at].1 = cost,
                (Ok(at), None) => _ = self.links.remove(at),
                (Err(at), Some(cost)) => self.links.insert(at, (ends, cost)),
                _ => return,
            }
            self.has_new_links = true;
        }
    }

    pub fn table(&self) -> Table {
        let row = |lsa: &Lsa| {
            let links: Vec<_> = lsa.links.iter().map(|(to, cost)| format!("{to}:{cost}")).collect();
            [lsa.creator.to_string(), lsa.seq_no.to_string(), lsa.made.to_string(), links.join(" ")]
        };
        Table::new(
            "database",
            ["creator", "seq_no", "made", "neighbour:cost"],
            self.lsas().map(row),
        )
    }

    /// The viewers draw a table of this name as the router's own map.
    pub fn map(&self) -> Table {
        let links = self.links.iter().filter(|((a, b), _)| a < b);
        let rows = links.map(|((a, b), cost)| [a.to_string(), b.to_string(), cost.to_string()]);
        Table::new("map", ["from", "to", "cost"], rows)
    }
}

struct Held {
    lsa: Lsa,
    /// Whether it lists each neighbour once, in order. Another program's LSA need not.
    is_sorted: bool,
}

impl Held {
    fn cost_to(&self, peer: RouterId) -> Option<Cost> {
        let links = &self.lsa.links;
        let at = match self.is_sorted {
            true => links.binary_search_by_key(&peer, |link| link.0).ok(),
            false => links.iter().rposition(|link| link.0 == peer),
        };
        at.map(|at| links[at].1)
    }
}
