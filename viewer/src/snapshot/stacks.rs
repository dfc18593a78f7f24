//! The labels that one router's flows and FECs carry on each link, as a table.

use routelab_protocol::RouterId;

use super::{DebugTable, RowChange, Snapshot};
use crate::label_traces::{describe_end, has_labels, trace_packets};

const MAX_ROWS: usize = 10_000;

impl Snapshot<'_> {
    /// `None` if no flow and no active FEC (forwarding equivalence class) starts at the router.
    pub(super) fn stacks_table(&self, router: RouterId) -> Option<DebugTable> {
        let scenario = self.scenario();
        if !has_labels(scenario, &self.after) {
            return None;
        }
        let rows =
            trace_packets(scenario, &self.after, |id| id == router).flat_map(|(packet, walk)| {
                let of = format!("{} {}", packet.kind, packet.name);
                let hops = walk.hops.iter().map(|hop| {
                    let labels: Vec<_> = hop.labels.iter().map(u32::to_string).collect();
                    let stack = if labels.is_empty() { "IP".to_owned() } else { labels.join(" ") };
                    vec![of.clone(), scenario.name_of_direction(hop.link, hop.from), stack]
                });
                let end = vec![of.clone(), String::new(), describe_end(scenario, &packet, &walk)];
                hops.chain([end]).collect::<Vec<_>>()
            });
        let rows: Vec<_> = rows.take(MAX_ROWS).map(|row| (RowChange::Same, row)).collect();
        (!rows.is_empty()).then(|| DebugTable {
            name: "mpls-stacks".to_owned(),
            columns: ["packet of", "link", "labels, the top last"].map(String::from).into(),
            rows,
        })
    }
}
