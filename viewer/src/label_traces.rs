//! Traces packets through the label tables.

use routelab_central::{LabelEnd, LabelWalk, State};
use routelab_protocol::{RouterId, label_switching};
use routelab_scenario::Scenario;
use serde::Serialize;

/// A class of packets to trace.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct PacketClass {
    /// `flow` or `FEC`.
    pub kind: &'static str,
    pub name: String,
    pub from: RouterId,
    /// The index among the entries that share a FEC.
    pub share: usize,
}

/// Whether packets may have labels now.
pub(crate) fn has_labels(scenario: &Scenario, state: &State) -> bool {
    scenario.capabilities.label_forwarding
        || scenario.routers.iter().any(|router| !state.switching(router.id).entries.is_empty())
}

/// The flows that begin at a `wanted` router, and then each entry of those routers' active FECs.
pub(crate) fn trails(
    scenario: &Scenario,
    state: &State,
    wanted: impl Fn(RouterId) -> bool + Copy,
) -> impl Iterator<Item = (PacketClass, LabelWalk)> {
    let flows = scenario.traffic.iter().flat_map(|plan| plan.flows.iter().enumerate());
    let flows = flows.filter(move |(_, flow)| wanted(flow.from)).filter_map(|(number, flow)| {
        let cargo =
            PacketClass { kind: "flow", name: flow.name.clone(), from: flow.from, share: 0 };
        Some((cargo, state.walk_flow(scenario, number)?))
    });
    let routers = scenario.routers.iter().map(|router| router.id).filter(move |&id| wanted(id));
    flows.chain(routers.flat_map(move |from| {
        let tables = state.switching(from);
        tables.fecs.keys().flat_map(move |fec| {
            tables.entries_for_fec(fec).enumerate().map(move |(share, entry)| {
                let cargo = PacketClass { kind: "FEC", name: fec.clone(), from, share };
                (cargo, state.walk_entry(from, entry))
            })
        })
    }))
}

/// Describes how the packet is lost, such as `lost at C: no entry for label 16`.
pub(crate) fn fault(scenario: &Scenario, cargo: &PacketClass, walk: &LabelWalk) -> String {
    let last = scenario.router_name(walk.last);
    let why = match walk.end {
        LabelEnd::Arrived if cargo.kind == "flow" => return format!("delivered at {last}"),
        LabelEnd::Arrived => return format!("leaves its path at {last}"),
        LabelEnd::NoRoute => "no route".to_owned(),
        LabelEnd::DeadHop(hop) => format!("{} cannot be reached", scenario.router_name(hop)),
        LabelEnd::Loop => "it goes round a loop".to_owned(),
        LabelEnd::UnknownLabel(label) => format!("no entry for label {label}"),
        LabelEnd::TooDeep => format!("more than {} labels", label_switching::MAX_DEPTH),
    };
    format!("lost at {last}: {why}")
}
