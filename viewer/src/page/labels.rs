//! Packs the label-switched paths over time, and the labels that packets carry along them.

use std::collections::BTreeMap;

use routelab_central::describe::path_state;
use routelab_central::{LabelEnd, LabelWalk, State, StepRecord};
use routelab_protocol::label_switching::{Label, Status};
use routelab_protocol::{LinkId, RouterId, Step};
use routelab_scenario::Scenario;
use routelab_text::printable;
use serde::Serialize;

use crate::label_traces::{TracedPacket, describe_end, has_labels, trace_packets};

#[derive(Serialize)]
pub(super) struct Labels {
    /// The path of each packet class over time. The path is `None` while a FEC (forwarding
    /// equivalence class) is inactive.
    trails: Vec<(TracedPacket, Versions<Option<Trail>>)>,
    /// The paths that each ingress router reports, over time.
    paths: BTreeMap<RouterId, Versions<Vec<ReportedPath>>>,
    /// The first step that was left out because of the size limit.
    end: Option<Step>,
}

/// A value over time: each version, with the step from which it applies.
type Versions<T> = Vec<(Step, T)>;

#[derive(PartialEq, Serialize)]
struct Trail {
    hops: Vec<Hop>,
    last: RouterId,
    arrives: bool,
    outcome: String,
}

#[derive(PartialEq, Serialize)]
struct Hop {
    from: RouterId,
    to: RouterId,
    link: LinkId,
    labels: Vec<Label>,
    fec: Option<String>,
}

#[derive(PartialEq, Serialize)]
struct ReportedPath {
    name: String,
    state: Status,
    route: Vec<RouterId>,
    words: String,
}

/// Packs the label data, following at most `limit` hops in total. Returns `None` if the run uses no
/// labels.
pub(super) fn pack(
    scenario: &Scenario,
    records: &[StepRecord],
    limit: usize,
    omissions: &mut Vec<String>,
) -> Option<Labels> {
    let mut state = State::new(scenario);
    let reports_tables =
        |record: &StepRecord| record.turns.iter().any(|turn| turn.label_tables.is_some());
    if !has_labels(scenario, &state) && !records.iter().any(reports_tables) {
        return None;
    }
    let (mut by_class, mut paths) = (BTreeMap::<TracedPacket, Versions<_>>::new(), BTreeMap::new());
    let (mut followed, mut end) = (0, None);
    for record @ &StepRecord { step, .. } in records {
        state.apply(record);
        if record.changes.is_empty() && !record.turns.iter().any(|turn| turn.changed_tables()) {
            continue;
        }
        followed += by_class.len();
        let walks = trace_packets(scenario, &state, |_| true).take_while(|(_, walk)| {
            followed += 1 + walk.hops.len();
            followed <= limit
        });
        let mut now: BTreeMap<_, _> = walks.collect();
        if followed > limit {
            omissions.push(format!("Label-switched paths are left out from step {step} on."));
            end = Some(step);
            break;
        }
        now.keys().for_each(|packet| _ = by_class.entry(packet.clone()).or_default());
        for (packet, versions) in &mut by_class {
            push_if_changed(
                versions,
                step,
                now.remove(packet).map(|walk| trail(scenario, packet, walk)),
            );
        }
        let reporters =
            record.turns.iter().filter(|turn| turn.label_tables.is_some()).map(|turn| turn.router);
        for router in reporters.chain(record.reset_routers()) {
            push_if_changed(
                paths.entry(router).or_default(),
                step,
                paths_from(scenario, &state, router),
            );
        }
    }
    let named = |(packet, versions): (TracedPacket, _)| {
        (TracedPacket { name: printable(&packet.name), ..packet }, versions)
    };
    Some(Labels { trails: by_class.into_iter().map(named).collect(), paths, end })
}

fn push_if_changed<T: PartialEq>(versions: &mut Versions<T>, step: Step, new: T) {
    if versions.last().is_none_or(|(_, old)| *old != new) {
        versions.push((step, new));
    }
}

fn trail(scenario: &Scenario, packet: &TracedPacket, walk: LabelWalk) -> Trail {
    let outcome = printable(&describe_end(scenario, packet, &walk));
    let hops = walk.hops.into_iter().map(|hop| Hop {
        from: hop.from,
        to: hop.to,
        link: hop.link,
        labels: hop.labels,
        fec: hop.fec.as_deref().map(printable),
    });
    Trail { hops: hops.collect(), last: walk.last, arrives: walk.end == LabelEnd::Arrived, outcome }
}

fn paths_from(scenario: &Scenario, state: &State, router: RouterId) -> Vec<ReportedPath> {
    let paths = state.switching(router).paths.iter().map(|(id, path)| ReportedPath {
        name: printable(id),
        state: path.state,
        route: path.route.clone(),
        words: printable(&path_state(scenario, path)),
    });
    paths.collect()
}
