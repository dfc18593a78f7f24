//! Follows next hops through the reported tables and the true network, as a packet would.

use routelab_protocol::{Cost, Dest, Prefix, Route, RouterId};

use super::State;

/// Where a packet would go.
#[derive(Clone, Debug, PartialEq)]
pub struct Walk {
    /// The routers that it comes to, from its source on. After a loop, the last is there twice.
    pub routers: Vec<RouterId>,
    /// The true cost of the links that it crosses.
    pub cost: Cost,
    /// Why it goes no further.
    pub end: WalkEnd,
}

/// How a [`Walk`] ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WalkEnd {
    /// At the destination, or at a router that holds the prefix as its own.
    Arrived,
    /// At a router that has no route.
    NoRoute,
    /// At a router whose next hop is this one, which it cannot reach.
    DeadHop(RouterId),
    /// At a router where it has been before.
    Loop,
}

impl State {
    /// The route by which `router` forwards to `dest`. For a prefix it is the longest that covers it.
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
            let ways = self.network.neighbours(here).filter(|way| way.peer == hop);
            let Some(link_cost) = ways.map(|way| way.cost).min() else {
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
