//! The routing table: the transit networks in the shortest-path tree, and the stub networks of the
//! routers in that tree (section 16.1, second stage).

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::ospf::{LinkKind, RouterLink};
use routelab_protocol::{Dest, Prefix, Route, StepOutput};

use super::OspfRouter;
use super::interface::InterfaceState;
use super::spf::{NextHop, ShortestPathTree, ShortestPaths};
use super::time::{MILLISECOND, NEVER, Time};

/// The shortest time between two shortest-path first (SPF) calculations. A burst of LSAs then
/// causes two calculations, instead of one for each LSA.
const SPF_HOLD_TIME: Time = 100 * MILLISECOND;

/// The shortest paths to each reachable network.
type Routes = BTreeMap<Prefix, ShortestPaths>;

/// The routes, and the timers that control when they are calculated again.
#[derive(Default)]
pub(super) struct RoutingTable {
    pub routes: Routes,
    /// When the next SPF calculation is due.
    pub spf_at: Time,
    /// The end of the hold time after the last SPF calculation.
    hold_until: Time,
}

impl RoutingTable {
    /// Schedules an SPF calculation for the earliest time that the hold time allows.
    pub fn schedule_spf(&mut self, now: Time) {
        self.spf_at = now.max(self.hold_until);
    }

    /// Replaces the routes, and reports the differences in `output`.
    fn replace(&mut self, new: Routes, output: &mut StepOutput) {
        for &prefix in self.routes.keys() {
            if !new.contains_key(&prefix) {
                output.withdraw.push(Dest::Prefix(prefix));
            }
        }
        for (&prefix, paths) in &new {
            if self.routes.get(&prefix) != Some(paths) {
                output.update.push(to_route(prefix, paths));
            }
        }
        self.routes = new;
    }
}

impl OspfRouter {
    /// Calculates the routing table if a calculation is due, and returns the new tree in that case.
    pub(super) fn run_spf_if_due(&mut self, output: &mut StepOutput) -> Option<ShortestPathTree> {
        if self.now < self.routing_table.spf_at {
            return None;
        }
        self.routing_table.spf_at = NEVER;
        self.routing_table.hold_until = self.now + SPF_HOLD_TIME;

        let tree = ShortestPathTree::build(self.config.router_id, &self.lsdb, &self.interfaces);
        let mut routes = self.directly_attached_routes();
        // The filter skips the root, whose networks are directly attached.
        for vertex in tree.vertices.iter().filter(|vertex| vertex.parent.is_some()) {
            let Some(paths) = &vertex.paths else { continue };
            if let Some(mask) = vertex.lsa.mask()
                && let Some(prefix) = to_prefix(vertex.id(), mask)
            {
                add_route(&mut routes, prefix, paths.clone());
            }
            for link in vertex.lsa.links() {
                add_route_if_stub(&mut routes, &link, paths);
            }
        }
        self.routing_table.replace(routes, output);
        Some(tree)
    }

    /// The routes to the interfaces' subnets, and to this router's loopbacks and stub networks.
    fn directly_attached_routes(&self) -> Routes {
        let mut routes = Routes::new();
        for (index, interface) in self.interfaces.iter().enumerate() {
            if interface.state != InterfaceState::Down {
                let paths =
                    ShortestPaths::new(interface.config.cost.into(), [NextHop::direct(index)]);
                add_route(&mut routes, interface.config.subnet(), paths);
            }
        }
        let paths_to_self = ShortestPaths::new(0, []);
        for link in self.configured_stub_links() {
            add_route_if_stub(&mut routes, &link, &paths_to_self);
        }
        routes
    }
}

/// Adds paths to `prefix`. Cheaper paths replace the known paths, and equal-cost paths join them.
fn add_route(routes: &mut Routes, prefix: Prefix, new: ShortestPaths) {
    match routes.get_mut(&prefix) {
        Some(old) if old.cost < new.cost => {}
        Some(old) if old.cost == new.cost => old.merge(&new),
        _ => {
            routes.insert(prefix, new);
        }
    }
}

/// Adds a route if `link` leads to a stub network. `to_router` leads to the link's router.
fn add_route_if_stub(routes: &mut Routes, link: &RouterLink, to_router: &ShortestPaths) {
    if link.kind == LinkKind::Stub
        && let Some(prefix) = to_prefix(link.id, link.data)
    {
        add_route(routes, prefix, to_router.extended_by(link));
    }
}

/// The prefix for an address and a mask, or `None` if the mask's 1 bits are not contiguous.
pub(super) fn to_prefix(address: Ipv4Addr, mask: Ipv4Addr) -> Option<Prefix> {
    Prefix::with_netmask(address, mask).ok().map(|prefix| prefix.trunc())
}

/// Converts paths to the route that the router reports.
fn to_route(prefix: Prefix, paths: &ShortestPaths) -> Route {
    let dest = Dest::Prefix(prefix);
    // A next hop without a gateway sorts first, so direct delivery wins over an equal-cost path
    // through a neighbour.
    let Some(first) = paths.next_hops.first().and_then(|next_hop| next_hop.gateway) else {
        return Route::local(dest, paths.cost);
    };
    let gateways = paths.next_hops.iter().filter_map(|next_hop| next_hop.gateway);
    let mut other_hops: Vec<_> =
        gateways.map(|gateway| gateway.wire_id).filter(|&id| id != first.wire_id).collect();
    // Parallel links give several next hops for the same neighbour.
    other_hops.dedup();
    Route { other_hops, ..Route::via(dest, paths.cost, first.wire_id) }
}
