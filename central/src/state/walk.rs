//! Follows next hops through the reported tables and the true network, as a packet would.

use routelab_protocol::{Cost, Dest, Prefix, Route, RouterId};

use super::State;

/// The path that a packet would take.
#[derive(Clone, Debug, PartialEq)]
pub struct Walk {
    /// The routers visited, starting with the source. In a loop, the last router appears twice.
    pub routers: Vec<RouterId>,
    /// The true cost of the links crossed.
    pub cost: Cost,
    /// Why the packet stops.
    pub end: WalkEnd,
}

/// How a [`Walk`] ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WalkEnd {
    /// At the destination, or at a router that holds the prefix as its own.
    Arrived,
    /// At a router that has no route.
    NoRoute,
    /// At a router that cannot reach this next hop.
    DeadHop(RouterId),
    /// At a router that the packet has already visited.
    Loop,
}

impl State {
    /// The route that `router` uses for `dest`. For a prefix, this is the longest-prefix match.
    pub(crate) fn best_match(&self, router: RouterId, dest: Dest) -> Option<&Route> {
        let Dest::Prefix(prefix) = dest else { return self.route(router, dest) };
        let covering = std::iter::successors(Some(prefix), Prefix::supernet);
        covering.into_iter().find_map(|prefix| self.route(router, Dest::Prefix(prefix)))
    }

    /// Follows each router's first next hop from `source` toward `dest`.
    pub fn walk(&self, source: RouterId, dest: Dest) -> Walk {
        let (mut routers, mut cost, mut here) = (vec![source], 0, source);
        let end = loop {
            let hop = match (self.best_match(here, dest), dest) {
                (_, Dest::Router(target)) if target == here => break WalkEnd::Arrived,
                (Some(Route { next_hop: Some(hop), .. }), _) => *hop,
                (Some(_), Dest::Prefix(_)) => break WalkEnd::Arrived,
                _ => break WalkEnd::NoRoute,
            };
            let attachments =
                self.network.neighbours(here).filter(|attachment| attachment.peer == hop);
            let Some(link_cost) = attachments.map(|attachment| attachment.cost).min() else {
                break WalkEnd::DeadHop(hop);
            };
            let is_loop = routers.contains(&hop);
            routers.push(hop);
            (cost, here) = (cost + link_cost, hop);
            if is_loop {
                break WalkEnd::Loop;
            }
        };
        Walk { routers, cost, end }
    }
}
