//! The speaker's sessions and routing information bases (RIBs), as tables for the viewers.

use routelab_protocol::bgp::{Attributes, Config, Relationship};
use routelab_protocol::{Prefix, Table};

use super::advertise::AdjRibOut;
use super::decision;
use super::peer::Peer;
use super::rib::{PrefixEntry, ReceivedRoute, RejectReason, Rib};
use super::types::{SECOND, Time};
use crate::shown_tables::ShownTables;

/// Tracks what has been sent to the viewers, so that a table is sent only when it changes.
#[derive(Default)]
pub(super) struct ViewerTables {
    shown: ShownTables,
    /// The sum of the RIBs' change counts when their tables were last built.
    change_count: u64,
    /// The version of the Loc-RIB when the `version` table was last built.
    version: u64,
}

impl ViewerTables {
    /// The tables that have changed since the previous call.
    pub fn changed(
        &mut self,
        config: &Config,
        peers: &[Peer],
        rib: &Rib,
        ribs_out: &[AdjRibOut],
    ) -> Vec<Table> {
        let mut tables = vec![peers_table(config, peers)];
        let changes_out: u64 = ribs_out.iter().map(|rib_out| rib_out.change_count).sum();
        let change_count = rib.change_count + changes_out;
        if self.change_count != change_count {
            self.change_count = change_count;
            tables.extend([
                loc_rib_table(rib),
                decision_table(config, rib),
                adj_rib_in_table(rib),
                adj_rib_out_table(config, rib, ribs_out),
            ]);
        }
        if self.version != rib.version.number {
            self.version = rib.version.number;
            tables.push(version_table(rib));
        }
        self.shown.keep_changed(tables)
    }
}

fn peers_table(config: &Config, peers: &[Peer]) -> Table {
    let rows = config.peers.iter().zip(peers).map(|(remote, peer)| {
        let relationship = match remote.relationship {
            Some(Relationship::Customer) => "customer",
            Some(Relationship::Peer) => "peer",
            Some(Relationship::Provider) => "provider",
            None => "",
        };
        [
            remote.asn.to_string(),
            remote.address.to_string(),
            relationship.to_owned(),
            format!("{:?}", peer.state),
            peer.hold_s.map(|seconds| format!("{seconds} s")).unwrap_or_default(),
            peer.last_error.clone(),
        ]
    });
    Table::new("peers", ["AS", "address", "relationship", "state", "hold time", "last error"], rows)
}

fn loc_rib_table(rib: &Rib) -> Table {
    let rows = best_routes(rib).map(|(entry, [prefix, origin, path, next_hop, local_pref])| {
        let (version, time) = (entry.changed_in.number.to_string(), seconds(entry.changed_in.time));
        [prefix, origin, path, next_hop, local_pref, version, time]
    });
    let columns = ["prefix", "origin", "AS path", "next hop", "local pref", "version", "time"];
    Table::new("Loc-RIB", columns, rows)
}

fn adj_rib_in_table(rib: &Rib) -> Table {
    let rows = received_routes(rib).map(|(route, [prefix, origin, path, next_hop, local_pref])| {
        let reject_reason = match route.local_pref {
            Ok(_) => "",
            Err(RejectReason::AsLoop) => "the path holds this AS",
            Err(RejectReason::OwnNextHop) => "the next hop is this router",
            Err(RejectReason::NotUnicast) => "not a unicast prefix",
            Err(RejectReason::Filtered) => "the import filter denies it",
        };
        [prefix, origin, path, next_hop, local_pref, reject_reason.to_owned()]
    });
    let columns = ["prefix", "origin", "AS path", "next hop", "local pref", "refused"];
    Table::new("Adj-RIB-In", columns, rows)
}

fn adj_rib_out_table(config: &Config, rib: &Rib, ribs_out: &[AdjRibOut]) -> Table {
    let mut rows = Vec::new();
    for (to, rib_out) in ribs_out.iter().enumerate() {
        for (index, entry) in rib.sorted_entries() {
            if let Some(attributes) = rib_out.advertised(config, to, index) {
                let [prefix, origin, path, next_hop, _] =
                    route_cells(entry.prefix, &attributes, None);
                rows.push([config.peers[to].asn.to_string(), prefix, origin, path, next_hop]);
            }
        }
    }
    Table::new("Adj-RIB-Out", ["to AS", "prefix", "origin", "AS path", "next hop"], rows)
}

/// For each prefix: the best route, the second-best route, and the reason for the decision.
fn decision_table(config: &Config, rib: &Rib) -> Table {
    let path = |route: &ReceivedRoute| route.attributes.as_path.to_string();
    let mut rows = Vec::new();
    for (_, entry) in rib.sorted_entries() {
        let prefix = entry.prefix.to_string();
        let mut ranked: Vec<_> = decision::candidates(entry, config).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        if entry.is_originated {
            let second = ranked.first().map(|(_, route)| path(route)).unwrap_or_default();
            rows.push([prefix, String::new(), second, "its own prefix".to_owned()]);
        } else if let [(best_rank, best), (second_rank, second), ..] = &ranked[..] {
            rows.push([prefix, path(best), path(second), best_rank.advantage_over(second_rank)]);
        } else if let [(_, only)] = &ranked[..] {
            rows.push([prefix, path(only), String::new(), "the only usable route".to_owned()]);
        }
    }
    Table::new("why", ["prefix", "best path", "next best", "why it won"], rows)
}

/// A snapshot of the Loc-RIB and the Adj-RIBs-In, taken when the Loc-RIB changes. The first row
/// gives the version's number and time.
fn version_table(rib: &Rib) -> Table {
    let row = |rib_name: &str, [prefix, origin, path, next_hop, local_pref]: RouteCells| {
        [rib_name.to_owned(), prefix, origin, path, next_hop, local_pref]
    };
    let mut first_row = <[String; 6]>::default();
    first_row[0] = format!("version {}", rib.version.number);
    first_row[1] = format!("at {}", seconds(rib.version.time));
    let mut rows = vec![first_row];
    rows.extend(best_routes(rib).map(|(_, cells)| row("Loc-RIB", cells)));
    rows.extend(received_routes(rib).map(|(_, cells)| row("Adj-RIB-In", cells)));
    Table::new("version", ["RIB", "prefix", "origin", "AS path", "next hop", "local pref"], rows)
}

/// Each prefix that has a route in the Loc-RIB, with the cells for that route.
fn best_routes(rib: &Rib) -> impl Iterator<Item = (&PrefixEntry, RouteCells)> {
    rib.sorted_entries().filter_map(|(_, entry)| {
        let best = entry.best.as_ref()?;
        let received = best.from.and_then(|peer| entry.received_from(peer));
        let local_pref = received.and_then(|route| route.local_pref.ok());
        Some((entry, route_cells(entry.prefix, &best.attributes, local_pref)))
    })
}

/// Each route in the Adj-RIBs-In, with its cells.
fn received_routes(rib: &Rib) -> impl Iterator<Item = (&ReceivedRoute, RouteCells)> {
    rib.sorted_entries().flat_map(|(_, entry)| {
        entry.received_routes().map(|(_, route)| {
            (route, route_cells(entry.prefix, &route.attributes, route.local_pref.ok()))
        })
    })
}

/// The text of a route's prefix, origin, AS path, next hop and local preference.
type RouteCells = [String; 5];

fn route_cells(prefix: Prefix, attributes: &Attributes, local_pref: Option<u32>) -> RouteCells {
    let Attributes { origin, as_path, next_hop, .. } = attributes;
    [
        prefix.to_string(),
        origin.to_string(),
        as_path.to_string(),
        if next_hop.is_unspecified() { "own".to_owned() } else { next_hop.to_string() },
        local_pref.map(|preference| preference.to_string()).unwrap_or_default(),
    ]
}

fn seconds(time: Time) -> String {
    format!("{} s", time as f64 / SECOND as f64)
}
