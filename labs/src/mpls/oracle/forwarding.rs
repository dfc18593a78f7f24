//! Follows the packets of each active FEC through the reported label tables, and checks that they
//! stay on the FEC's paths.

use std::collections::BTreeSet;

use routelab_central::describe::label_entry;
use routelab_central::{LabelEnd, LabelWalk};
use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Entry, Label, PathId};

use super::context::{CheckResult, Context};
use super::established::{EstablishedPaths, PathHop};
use super::explain::{describe_walk, shared_hops, wrong_walk};

const MISSING_STATIC_ENTRY: &str = "a hand-written entry left out";

/// The labels that packets carry when they arrive at each router.
pub(super) type SeenLabels = BTreeSet<(RouterId, Label)>;

/// Checks the forwarding of every FEC at every ingress, and returns the labels that were in use.
pub(super) fn check(context: Context, established: &EstablishedPaths) -> CheckResult<SeenLabels> {
    context.state.network.running().try_for_each(|router| check_static_entries(context, router))?;
    let mut seen = SeenLabels::new();
    for router in context.state.network.running() {
        let requests = established.paths.values().map(|(request, _)| request);
        let carried: Vec<_> = requests
            .filter(|request| request.ingress == router)
            .filter_map(|request| Some((request.config.fec.as_ref()?, &request.config.id)))
            .collect();
        let mut fecs: BTreeSet<_> = context.state.switching(router).fecs.keys().collect();
        fecs.extend(carried.iter().map(|&(fec, _)| fec));
        for fec in fecs {
            let paths: Vec<_> = carried
                .iter()
                .filter(|&&(carried_fec, _)| carried_fec == fec)
                .map(|&(_, id)| (id, established.links_under(id)))
                .collect();
            check_fec(context, router, fec, &paths, &mut seen)?;
        }
    }
    Ok(seen)
}

/// Checks that `router` reports its static entries. Only the first hop of an entry is checked,
/// because the scenario defines the rest.
fn check_static_entries(context: Context, router: RouterId) -> CheckResult {
    let (configured, reported) =
        (context.requests.static_tables(router), context.state.switching(router));
    let texts = |entry: Option<&Entry>| {
        entry.map_or("no entry".to_owned(), |entry| label_entry(context.scenario, entry))
    };
    let evidence = "report `config.tables` as it is, together with the signalled entries";
    for &label in configured.labels.keys() {
        let entries = [configured, reported].map(|tables| tables.entry_for_label(label));
        if entries[0] != entries[1] {
            let texts = entries.map(|entry| format!("label {label}: {}", texts(entry)));
            return context.fail(router, texts, MISSING_STATIC_ENTRY, evidence);
        }
    }
    for fec in configured.fecs.keys() {
        for entry in configured.entries_for_fec(fec) {
            let is_reported = reported.entries_for_fec(fec).any(|other| other == entry);
            let mut links = entry.next_hop.into_iter().flat_map(|to| context.links(router, to));
            let is_working = links.any(|link| entry.link == Some(link));
            let texts = [is_working, is_reported]
                .map(|is_present| format!("FEC {fec}: {}", texts(is_present.then_some(entry))));
            if is_working && !is_reported {
                return context.fail(router, texts, MISSING_STATIC_ENTRY, evidence);
            } else if is_reported && !is_working {
                let evidence = "a hand-written entry serves its FEC only while its first hop works";
                return context.fail(router, texts, "a FEC without a path", evidence);
            }
        }
    }
    Ok(())
}

/// Checks that each signalled entry of the FEC follows one of `paths`, and that each path has an
/// entry.
fn check_fec(
    context: Context,
    router: RouterId,
    fec: &str,
    paths: &[(&PathId, Vec<&PathHop>)],
    seen: &mut SeenLabels,
) -> CheckResult {
    let configured = context.requests.static_tables(router);
    let entries = context.state.switching(router).entries_for_fec(fec);
    let signalled =
        entries.filter(|entry| configured.entries_for_fec(fec).all(|other| other != *entry));
    let walks: Vec<_> = signalled.map(|entry| context.state.walk_entry(router, entry)).collect();
    for walk in &walks {
        seen.extend(
            walk.hops.iter().flat_map(|hop| hop.labels.iter().map(|&label| (hop.to, label))),
        );
        let nearest = paths.iter().max_by_key(|(_, path_hops)| shared_hops(walk, path_hops));
        let Some((id, path_hops)) = nearest else {
            let texts = [format!("FEC {fec} is not active"), describe_walk(context, fec, walk)];
            let evidence = "none of its paths is up, so its packets must be forwarded as IP";
            return context.fail(router, texts, "a FEC without a path", evidence);
        };
        if paths.iter().all(|(_, path_hops)| !follows(walk, path_hops)) {
            return wrong_walk(context, fec, walk, id, path_hops);
        }
    }
    match paths.iter().find(|(_, path_hops)| walks.iter().all(|walk| !follows(walk, path_hops))) {
        Some((id, _)) => {
            let texts = [format!("an entry of FEC {fec} that leads into path {id}"), "none".into()];
            let evidence = "each path that is up needs its own entry in its FEC's list";
            context.fail(router, texts, "a path that carries nothing", evidence)
        }
        None => Ok(()),
    }
}

/// Whether the packet takes exactly these hops, and arrives.
fn follows(walk: &LabelWalk, path_hops: &[&PathHop]) -> bool {
    let is_whole = walk.end == LabelEnd::Arrived && walk.hops.len() == path_hops.len();
    is_whole && shared_hops(walk, path_hops) == path_hops.len()
}
