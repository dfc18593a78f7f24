//! The tables that the viewers show, laid out like the output of a real router's `show` commands.
//!
//! A table is sent only when it changes, so no column contains a running clock. The age of an LSA
//! is its age at installation, and the neighbour table has no column for the dead time.

use std::net::Ipv4Addr;

use routelab_protocol::Table;
use routelab_protocol::ospf::{LinkKind, Lsa, LsaKey};

use super::OspfRouter;
use super::interface::{Interface, InterfaceState};
use super::lsdb::StoredLsa;
use super::neighbor::{Neighbor, NeighborState};
use super::routes::to_prefix;
use super::spf::{ShortestPathTree, Vertex};
use super::time::{MILLISECOND, SECOND};

impl OspfRouter {
    /// The tables that have changed since they were last sent. `new_tree` is the shortest-path
    /// tree, if one was built in this step.
    pub(super) fn changed_tables(&mut self, new_tree: Option<&ShortestPathTree>) -> Vec<Table> {
        let mut tables = vec![self.neighbor_table(), self.interface_table()];
        if self.lsdb.take_changed() {
            tables.push(self.lsdb_table());
        }
        if let Some(tree) = new_tree {
            tables.extend([self.route_table(), map_table(tree)]);
        }
        self.shown_tables.keep_changed(tables)
    }

    fn lsdb_table(&self) -> Table {
        let columns =
            ["Type", "Link ID", "ADV Router", "Age", "Installed", "Seq#", "Checksum", "Contents"];
        Table::new("database", columns, self.lsdb.iter().map(lsa_row))
    }

    fn neighbor_table(&self) -> Table {
        let rows = self.interfaces.iter().flat_map(|interface| {
            interface.neighbors.iter().map(move |neighbor| neighbor_row(interface, neighbor))
        });
        let columns = ["Neighbor ID", "Pri", "State", "Address", "Interface", "Master"];
        Table::new("neighbours", columns, rows)
    }

    fn interface_table(&self) -> Table {
        let columns =
            ["Interface", "Address", "Cost", "State", "Pri", "DR", "BDR", "Hello/Dead", "Nbrs F/C"];
        Table::new("interfaces", columns, self.interfaces.iter().map(interface_row))
    }

    fn route_table(&self) -> Table {
        let mut rows = Vec::new();
        for (prefix, paths) in &self.routing_table.routes {
            let row = |via: &str, interface: &str| {
                [prefix.to_string(), paths.cost.to_string(), via.to_owned(), interface.to_owned()]
            };
            // A loopback or a configured stub network has no next hop and no interface.
            if paths.next_hops.is_empty() {
                rows.push(row("directly attached", "-"));
            }
            for next_hop in paths.next_hops.iter() {
                let interface = &self.interfaces[next_hop.interface].config.name;
                rows.push(match next_hop.gateway {
                    Some(gateway) => row(&gateway.address.to_string(), interface),
                    None => row("directly attached", interface),
                });
            }
        }
        Table::new("OSPF routes", ["Network", "Cost", "Via", "Interface"], rows)
    }
}

fn address_or_dash(address: Ipv4Addr) -> String {
    if address.is_unspecified() { "-".to_owned() } else { address.to_string() }
}

fn neighbor_row(interface: &Interface, neighbor: &Neighbor) -> [String; 6] {
    let role = match neighbor.address {
        _ if !interface.is_broadcast() => "-",
        address if address == interface.roles.dr => "DR",
        address if address == interface.roles.bdr => "BDR",
        _ => "DROther",
    };
    let state = match neighbor.state {
        NeighborState::TwoWay => format!("2-Way/{role}"),
        state => format!("{state:?}/{role}"),
    };
    let master = if neighbor.state < NeighborState::Exchange {
        Ipv4Addr::UNSPECIFIED
    } else if neighbor.exchange.is_master {
        interface.router_id
    } else {
        neighbor.router_id
    };
    [
        neighbor.router_id.to_string(),
        neighbor.priority.to_string(),
        state,
        neighbor.address.to_string(),
        interface.config.name.clone(),
        address_or_dash(master),
    ]
}

fn interface_row(interface: &Interface) -> [String; 9] {
    let Interface { config, neighbors, roles, .. } = interface;
    let state = match interface.state {
        InterfaceState::Down => "Down",
        InterfaceState::Passive => "Passive",
        InterfaceState::Waiting => "Waiting",
        InterfaceState::PointToPoint => "P2P",
        InterfaceState::DrOther => "DROther",
        InterfaceState::Backup => "BDR",
        InterfaceState::Dr => "DR",
    };
    [
        config.name.clone(),
        format!("{}/{}", config.address, config.subnet().prefix_len()),
        config.cost.to_string(),
        state.to_owned(),
        config.priority.to_string(),
        address_or_dash(roles.dr),
        address_or_dash(roles.bdr),
        format!("{}/{}", config.hello_interval, config.dead_interval),
        format!("{}/{}", interface.full_neighbors().count(), neighbors.len()),
    ]
}

fn lsa_row(stored: &StoredLsa) -> [String; 8] {
    let (header, installed_at) = (stored.lsa.header, stored.installed_at);
    [
        header.key.kind_name().to_owned(),
        header.key.id.to_string(),
        header.key.router.to_string(),
        if stored.is_max_age() { "MaxAge".to_owned() } else { header.age.to_string() },
        format!("{}.{:03}s", installed_at / SECOND, installed_at % SECOND / MILLISECOND),
        format!("{:#010x}", header.sequence),
        format!("{:#06x}", header.checksum),
        lsa_contents(&stored.lsa),
    ]
}

/// Lists the links of a router-LSA, or the attached routers of a network-LSA.
fn lsa_contents(lsa: &Lsa) -> String {
    let links = lsa.links().map(|link| match (link.kind, to_prefix(link.id, link.data)) {
        (LinkKind::Stub, Some(prefix)) => format!("stub {prefix} ({})", link.cost),
        (LinkKind::Stub, None) => format!("stub {} mask {} ({})", link.id, link.data, link.cost),
        (LinkKind::Transit, _) => format!("transit {} ({})", link.id, link.cost),
        _ => format!("router {} ({})", link.id, link.cost),
    });
    let attached_routers = lsa.attached().map(|id| id.to_string());
    links.chain(attached_routers).collect::<Vec<_>>().join(", ")
}

/// The links that both ends advertise, between the routers that are reachable. A router that has
/// crashed does not appear, although its LSA stays in the database until it expires. A broadcast
/// network has one row for each ordered pair of its routers. A `*` marks the links of the tree.
fn map_table(tree: &ShortestPathTree) -> Table {
    let mut rows = Vec::new();
    for (router_index, router) in tree.vertices.iter().enumerate() {
        if router.paths.is_none() {
            continue;
        }
        for link in router.lsa.links() {
            let row = |to: &Vertex, segment: &str, is_in_tree: bool| {
                [
                    router.id().to_string(),
                    to.id().to_string(),
                    link.cost.to_string(),
                    segment.to_owned(),
                    if is_in_tree { "*".to_owned() } else { String::new() },
                ]
            };
            let Some(far_index) = tree.far_end(router_index, &link) else { continue };
            let far_end = &tree.vertices[far_index];
            let is_in_tree = far_end.parent == Some(router_index);
            // Only a network-LSA has a mask.
            let Some(mask) = far_end.lsa.mask() else {
                rows.push(row(far_end, "", is_in_tree));
                continue;
            };
            let segment =
                to_prefix(far_end.id(), mask).map(|prefix| prefix.to_string()).unwrap_or_default();
            for id in far_end.lsa.attached().filter(|&id| id != router.id()) {
                if let Some(index) = tree.find_linked_back(far_index, LsaKey::ROUTER, id) {
                    let to = &tree.vertices[index];
                    rows.push(row(to, &segment, is_in_tree && to.parent == Some(far_index)));
                }
            }
        }
    }
    Table::new("map", ["from", "to", "cost", "segment", "tree"], rows)
}
