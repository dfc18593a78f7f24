//! Constrained routes: the shortest over the links that have room for a path.

use std::collections::BTreeMap;

use routelab_protocol::mpls::{
    Bandwidth, Hop, LinkState, Metric, PRIORITIES, PathConfig, Priority, Trail, Via,
};
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Cost, RouterId};

use super::Mpls;
use super::held::legs;
use crate::spf;

/// The network as one path finds it.
pub(super) struct Map<'a> {
    ingress: RouterId,
    path: &'a PathConfig,
    /// Without the links to avoid, and without the path's own reservations.
    links: BTreeMap<RouterId, Vec<LinkState>>,
    most_reserved: Bandwidth,
}

impl Mpls {
    /// The map for a path that is up on `current`, if it is up, and has just failed at `avoid`.
    pub(super) fn map_for<'a>(
        &self,
        path: &'a PathConfig,
        current: Option<&Trail>,
        avoid: &[(RouterId, Via)],
    ) -> Map<'a> {
        let reached = self.database.origins().map(|it| (it, self.database.links_of(it).to_vec()));
        let mut links: BTreeMap<_, _> = reached.collect();
        links.insert(self.id, self.own_links());
        for (router, via) in avoid {
            links.entry(*router).or_default().retain(|it| Via::Link(it.link) != *via);
        }
        // What the path holds is there for its next instance too.
        for (from, hop) in current.into_iter().flat_map(legs) {
            let shared = links.entry(from).or_default().iter_mut();
            let shared = shared.filter(|it| Via::Link(it.link) == hop.via);
            for (hold, reserved) in shared.flat_map(|it| &mut it.reserved) {
                if *hold == path.demand.hold {
                    *reserved = reserved.saturating_sub(path.demand.total());
                }
            }
        }
        let most_reserved = links.values().flatten().map(|it| reserved(it, WORST)).max();
        Map { ingress: self.id, path, links, most_reserved: most_reserved.unwrap_or(0) }
    }
}

const WORST: Priority = *PRIORITIES.end();

impl Map<'_> {
    /// A route over free bandwidth; failing that, one that pre-empts.
    pub fn route(&self) -> Option<Vec<Hop>> {
        self.shortest(WORST).or_else(|| self.shortest(self.path.demand.priority))
    }

    /// The shortest route that leaves alone all that is held at `priority` or better.
    fn shortest(&self, priority: Priority) -> Option<Vec<Hop>> {
        let has_room = move |link: &&LinkState| {
            let needed = reserved(link, priority).saturating_add(self.path.demand.total());
            link.bandwidth.is_none_or(|bandwidth| needed <= bandwidth)
        };
        let usable = |router| self.links_of(router).iter().filter(has_room);
        let tree = spf::tree(self.ingress, Ties::LowestPredecessor, |router, _| {
            usable(router).map(|link| (link.to, self.length(link)))
        });
        let (mut route, mut to) = (Vec::new(), self.path.egress);
        while to != self.ingress {
            let from = tree.get(to)?.predecessor;
            let link = usable(from).filter(|it| it.to == to).min_by_key(|it| self.length(it))?;
            route.push(Hop { to, via: Via::Link(link.link) });
            to = from;
        }
        route.reverse();
        Some(route)
    }

    /// The length of a route; none if one of its links is not on the map.
    pub fn length_of(&self, route: &[Hop]) -> Option<Cost> {
        let (mut from, mut sum) = (self.ingress, Cost::default());
        for hop in route {
            let is_it = |it: &&LinkState| it.to == hop.to && Via::Link(it.link) == hop.via;
            sum = sum.saturating_add(self.length(self.links_of(from).iter().find(is_it)?));
            from = hop.to;
        }
        Some(sum)
    }

    fn length(&self, link: &LinkState) -> Cost {
        // The one that is added breaks ties in favour of fewer hops.
        let bits = |bits: Bandwidth| Cost::try_from(bits.saturating_add(1)).unwrap_or(Cost::MAX);
        match self.path.metric {
            Metric::Hops => 1,
            Metric::Weight => link.weight,
            Metric::LeastReserved => bits(reserved(link, WORST)),
            Metric::MostReserved => bits(self.most_reserved - reserved(link, WORST)),
        }
    }

    fn links_of(&self, router: RouterId) -> &[LinkState] {
        self.links.get(&router).map_or(&[], Vec::as_slice)
    }
}

/// What is held on the link at `priority` or better.
pub(super) fn reserved(link: &LinkState, priority: Priority) -> Bandwidth {
    let held = link.reserved.iter().filter(|(hold, _)| *hold <= priority);
    held.fold(0, |sum, (_, bandwidth)| sum.saturating_add(*bandwidth))
}
