//! Follows packets through the routers' label tables, to show their labels on each link.

use routelab_central::{LabelEnd, LabelWalk, State};
use routelab_protocol::{RouterId, label_switching};
use routelab_scenario::Scenario;
use serde::Serialize;

/// The packets to follow: one flow, or one entry of a forwarding equivalence class (FEC).
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct TracedPacket {
    /// `flow` or `FEC`.
    pub kind: &'static str,
    pub name: String,
    /// The router at which the packets start.
    pub from: RouterId,
    /// The index of the entry in its FEC's list of entries. For a flow it is 0.
    pub share: usize,
}

/// Whether the lab forwards by labels, or any router has an entry in its label tables.
pub(crate) fn has_labels(scenario: &Scenario, state: &State) -> bool {
    scenario.capabilities.label_forwarding
        || scenario.routers.iter().any(|router| !state.switching(router.id).entries.is_empty())
}

/// Follows one packet of each flow that starts at a `wanted` router. Then follows one packet for
/// each FEC entry of those routers.
pub(crate) fn trace_packets(
    scenario: &Scenario,
    state: &State,
    wanted: impl Fn(RouterId) -> bool + Copy,
) -> impl Iterator<Item = (TracedPacket, LabelWalk)> {
    let flows = scenario.traffic.iter().flat_map(|plan| plan.flows.iter().enumerate());
    let flows = flows.filter(move |(_, flow)| wanted(flow.from)).filter_map(|(number, flow)| {
        let packet =
            TracedPacket { kind: "flow", name: flow.name.clone(), from: flow.from, share: 0 };
        Some((packet, state.walk_flow(scenario, number)?))
    });
    let routers = scenario.routers.iter().map(|router| router.id).filter(move |&id| wanted(id));
    flows.chain(routers.flat_map(move |from| {
        let tables = state.switching(from);
        tables.fecs.keys().flat_map(move |fec| {
            tables.entries_for_fec(fec).enumerate().map(move |(share, entry)| {
                let packet = TracedPacket { kind: "FEC", name: fec.clone(), from, share };
                (packet, state.walk_entry(from, entry))
            })
        })
    }))
}

/// Describes how the walk ends, such as `delivered at C` or `lost at C: no entry for label 16`.
pub(crate) fn describe_end(scenario: &Scenario, packet: &TracedPacket, walk: &LabelWalk) -> String {
    let last = scenario.router_name(walk.last);
    let why = match walk.end {
        LabelEnd::Arrived if packet.kind == "flow" => return format!("delivered at {last}"),
        LabelEnd::Arrived => return format!("leaves its path at {last}"),
        LabelEnd::NoRoute => "no route".to_owned(),
        LabelEnd::DeadHop(hop) => format!("{} cannot be reached", scenario.router_name(hop)),
        LabelEnd::Loop => "it goes round a loop".to_owned(),
        LabelEnd::UnknownLabel(label) => format!("no entry for label {label}"),
        LabelEnd::TooDeep => format!("more than {} labels", label_switching::MAX_DEPTH),
    };
    format!("lost at {last}: {why}")
}
