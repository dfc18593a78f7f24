//! Constrained shortest path first (CSPF): the shortest route over the links that have enough
//! bandwidth for a path.

use std::collections::BTreeMap;

use routelab_protocol::mpls::{
    Bandwidth, Hop, LinkState, Metric, PRIORITIES, PathConfig, Priority, Trail, Via,
};
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Cost, RouterId};

use super::MplsRouter;
use super::lsp_state::hops_with_start;
use crate::spf;

/// The priority with the highest number.
const WORST_PRIORITY: Priority = *PRIORITIES.end();

/// The links that CSPF may use for one path.
pub(super) struct CspfTopology<'a> {
    ingress: RouterId,
    path: &'a PathConfig,
    /// The links of each router, without the excluded links and without the path's own
    /// reservations.
    links: BTreeMap<RouterId, Vec<LinkState>>,
    /// The largest total reservation on any of those links.
    max_reserved: Bandwidth,
}

impl MplsRouter {
    /// Builds the topology for `path`. `current` is the path's route if the path is up. Each link
    /// in `excluded` is given with the router at which the link starts.
    pub(super) fn cspf_topology<'a>(
        &self,
        path: &'a PathConfig,
        current: Option<&Trail>,
        excluded: &[(RouterId, Via)],
    ) -> CspfTopology<'a> {
        let mut links = BTreeMap::new();
        for origin in self.lsdb.origins() {
            links.insert(origin, self.lsdb.links_of(origin).to_vec());
        }
        links.insert(self.id, self.own_links());
        for (router, via) in excluded {
            links.entry(*router).or_default().retain(|link| Via::Link(link.link) != *via);
        }
        // A new LSP of the path can share the bandwidth that its current LSP has reserved.
        for (router, hop) in current.into_iter().flat_map(hops_with_start) {
            for link in links.entry(router).or_default() {
                if Via::Link(link.link) == hop.via {
                    subtract_reservation(link, path);
                }
            }
        }
        let max_reserved = links.values().flatten().map(total_reserved).max().unwrap_or(0);
        CspfTopology { ingress: self.id, path, links, max_reserved }
    }
}

impl CspfTopology<'_> {
    /// The shortest route over unreserved bandwidth. If there is no such route, the shortest route
    /// that is possible by pre-empting other paths.
    pub fn best_route(&self) -> Option<Vec<Hop>> {
        self.shortest_route(WORST_PRIORITY)
            .or_else(|| self.shortest_route(self.path.demand.priority))
    }

    /// The shortest route that pre-empts no path whose holding priority is `priority` or better.
    fn shortest_route(&self, priority: Priority) -> Option<Vec<Hop>> {
        let usable_links = |router| {
            self.links_of(router).iter().filter(move |link| self.has_bandwidth(link, priority))
        };
        let tree = spf::shortest_paths(self.ingress, Ties::LowestPredecessor, |router, _| {
            usable_links(router).map(|link| (link.to, self.link_metric(link)))
        });
        // Follow the predecessors from the egress back to the ingress.
        let mut route = Vec::new();
        let mut to = self.path.egress;
        while to != self.ingress {
            let from = tree.get(&to)?.predecessor;
            let parallel_links = usable_links(from).filter(|link| link.to == to);
            let link = parallel_links.min_by_key(|link| self.link_metric(link))?;
            route.push(Hop { to, via: Via::Link(link.link) });
            to = from;
        }
        route.reverse();
        Some(route)
    }

    /// Whether the path fits on `link` beside the reservations of `priority` or better.
    fn has_bandwidth(&self, link: &LinkState, priority: Priority) -> bool {
        let needed = reserved_at_or_better(link, priority).saturating_add(self.path.demand.total());
        link.bandwidth.is_none_or(|bandwidth| needed <= bandwidth)
    }

    /// The sum of the metrics of a route's links, or `None` if a link is not in this topology.
    pub fn route_metric(&self, route: &[Hop]) -> Option<Cost> {
        let mut sum: Cost = 0;
        let mut from = self.ingress;
        for hop in route {
            let mut links = self.links_of(from).iter();
            let link = links.find(|link| link.to == hop.to && Via::Link(link.link) == hop.via)?;
            sum = sum.saturating_add(self.link_metric(link));
            from = hop.to;
        }
        Some(sum)
    }

    /// The length of a link under the path's metric.
    fn link_metric(&self, link: &LinkState) -> Cost {
        // Adding 1 for each link breaks ties in favour of the route with fewer hops.
        let to_cost =
            |bandwidth: Bandwidth| Cost::try_from(bandwidth.saturating_add(1)).unwrap_or(Cost::MAX);
        match self.path.metric {
            Metric::Hops => 1,
            Metric::Weight => link.weight,
            Metric::LeastReserved => to_cost(total_reserved(link)),
            Metric::MostReserved => to_cost(self.max_reserved - total_reserved(link)),
        }
    }

    fn links_of(&self, router: RouterId) -> &[LinkState] {
        self.links.get(&router).map_or(&[], Vec::as_slice)
    }
}

/// Removes the bandwidth of `path` from the reservations of `link`.
fn subtract_reservation(link: &mut LinkState, path: &PathConfig) {
    for (holding_priority, reserved) in &mut link.reserved {
        if *holding_priority == path.demand.hold {
            *reserved = reserved.saturating_sub(path.demand.total());
        }
    }
}

/// The bandwidth that is reserved on `link` at all priorities together.
pub(super) fn total_reserved(link: &LinkState) -> Bandwidth {
    reserved_at_or_better(link, WORST_PRIORITY)
}

/// The bandwidth that is reserved on `link` with a holding priority of `priority` or better.
fn reserved_at_or_better(link: &LinkState, priority: Priority) -> Bandwidth {
    link.reserved
        .iter()
        .filter(|(holding_priority, _)| *holding_priority <= priority)
        .fold(0, |sum, (_, bandwidth)| sum.saturating_add(*bandwidth))
}
