//! Follows each active FEC through the reported tables, and holds it to its paths.

use std::collections::BTreeSet;

use routelab_central::describe::entry_words;
use routelab_central::{LabelEnd, LabelWalk};
use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Entry, Label, MAX_DEPTH, PathId, Via};

use super::Verdict;
use super::orders::Scene;
use super::standing::{Leg, Standing};

const WRONG_LABEL: &str = "a wrong label";
const HAND_WRITTEN: &str = "a hand-written entry left out";

/// The labels that packets have when they come to each router.
pub(super) type Seen = BTreeSet<(RouterId, Label)>;

pub(super) fn check(scene: Scene, standing: &Standing) -> Verdict<Seen> {
    scene.state.network.running().try_for_each(|router| check_hand_written(scene, router))?;
    let mut seen = Seen::new();
    for router in scene.state.network.running() {
        let own = standing.paths.values().map(|(order, _)| order).filter(|it| it.ingress == router);
        let carried: Vec<_> =
            own.filter_map(|it| Some((it.config.fec.as_ref()?, &it.config.id))).collect();
        let named = scene.state.switching(router).fecs.keys();
        for fec in named.chain(carried.iter().map(|it| it.0)).collect::<BTreeSet<_>>() {
            let paths = carried.iter().filter(|it| it.0 == fec);
            let paths: Vec<_> = paths.map(|it| (it.1, standing.links_under(it.1))).collect();
            check_fec(scene, router, fec, &paths, &mut seen)?;
        }
    }
    Ok(seen)
}

/// What lies beyond their first hop is the scenario's affair.
fn check_hand_written(scene: Scene, router: RouterId) -> Verdict {
    let (given, reported) = (scene.orders.hand_written(router), scene.state.switching(router));
    let words = |entry: Option<&Entry>| {
        entry.map_or("no entry".to_owned(), |entry| entry_words(scene.scenario, entry))
    };
    let why = "report `config.tables` as it is, beside what is signalled";
    for &label in given.labels.keys() {
        let entries = [given, reported].map(|tables| tables.entry_for_label(label));
        if entries[0] != entries[1] {
            let words = entries.map(|entry| format!("label {label}: {}", words(entry)));
            return scene.blame(router, words, HAND_WRITTEN, why);
        }
    }
    for fec in given.fecs.keys() {
        for entry in given.entries_for_fec(fec) {
            let is_there = reported.entries_for_fec(fec).any(|it| it == entry);
            let mut links = entry.next_hop.into_iter().flat_map(|to| scene.links(router, to));
            let works = links.any(|link| entry.link == Some(link));
            let words =
                [works, is_there].map(|it| format!("FEC {fec}: {}", words(it.then_some(entry))));
            if works && !is_there {
                return scene.blame(router, words, HAND_WRITTEN, why);
            } else if is_there && !works {
                let why = "a hand-written entry serves its FEC only while its first hop works";
                return scene.blame(router, words, "a FEC without a path", why);
            }
        }
    }
    Ok(())
}

/// Each entry follows one of the FEC's `paths`, and each path is followed by some entry.
fn check_fec(
    scene: Scene,
    router: RouterId,
    fec: &str,
    paths: &[(&PathId, Vec<&Leg>)],
    seen: &mut Seen,
) -> Verdict {
    let given = scene.orders.hand_written(router);
    let entries = scene.state.switching(router).entries_for_fec(fec);
    let signalled = entries.filter(|entry| given.entries_for_fec(fec).all(|it| it != *entry));
    let walks: Vec<_> = signalled.map(|entry| scene.state.walk_entry(router, entry)).collect();
    for walk in &walks {
        seen.extend(walk.hops.iter().flat_map(|hop| hop.labels.iter().map(|&it| (hop.to, it))));
        let nearest = paths.iter().max_by_key(|(_, legs)| shared_hops(walk, legs));
        let Some((id, legs)) = nearest else {
            let words = [format!("FEC {fec} is not active"), journey(scene, fec, walk)];
            let why = "none of its paths is up, so its packets must go as IP";
            return scene.blame(router, words, "a FEC without a path", why);
        };
        if paths.iter().all(|(_, legs)| !follows(walk, legs)) {
            return explain(scene, fec, walk, id, legs);
        }
    }
    match paths.iter().find(|(_, legs)| walks.iter().all(|walk| !follows(walk, legs))) {
        Some((id, _)) => {
            let words = [format!("an entry of FEC {fec} that leads into path {id}"), "none".into()];
            let why = "each path that is up has an entry of its own among its FEC's";
            scene.blame(router, words, "a path that carries nothing", why)
        }
        None => Ok(()),
    }
}

fn shared_hops(walk: &LabelWalk, legs: &[&Leg]) -> usize {
    let pairs = walk.hops.iter().zip(legs);
    let same = pairs.take_while(|(hop, leg)| {
        hop.to == leg.to && (!leg.is_certain || leg.via == Via::Link(hop.link))
    });
    same.count()
}

fn follows(walk: &LabelWalk, legs: &[&Leg]) -> bool {
    let is_whole = walk.end == LabelEnd::Arrived && walk.hops.len() == legs.len();
    is_whole && shared_hops(walk, legs) == legs.len()
}

/// Blames the router at which the packet leaves the path; for an unknown label, the one that sent it.
fn explain(scene: Scene, fec: &str, walk: &LabelWalk, id: &PathId, legs: &[&Leg]) -> Verdict {
    let stray = walk.hops.get(shared_hops(walk, legs));
    let (last, sender) = (scene.name(walk.last), walk.hops.last().map_or(walk.last, |it| it.from));
    let (culprit, mistake, why) = match (stray, walk.end) {
        (Some(hop), _) => {
            let (to, link) = (scene.name(hop.to), scene.carrier(&Via::Link(hop.link)));
            let why = format!(
                "it leaves the path for {to} by {link}: this entry is wrong, or the label that led to it"
            );
            (hop.from, "a packet astray", why)
        }
        (_, LabelEnd::UnknownLabel(label)) => {
            let why =
                format!("{last} has no entry for {label}; send the label that {last} assigned");
            (sender, WRONG_LABEL, why)
        }
        (_, LabelEnd::DeadHop(to)) => {
            let why = format!("the entry names no working link to {}", scene.name(to));
            (walk.last, "a packet astray", why)
        }
        (_, LabelEnd::TooDeep) => {
            (walk.last, "a stack too deep", format!("a packet has at most {MAX_DEPTH} labels"))
        }
        (_, LabelEnd::Loop) => (walk.last, "a loop of labels", "it never loses its label".into()),
        (_, LabelEnd::Arrived | LabelEnd::NoRoute) => (
            walk.last,
            "an early pop",
            format!("at {last} it has no label left, and goes on as IP"),
        ),
    };
    let routers = legs.iter().take(1).map(|leg| leg.from).chain(legs.iter().map(|leg| leg.to));
    let route = scene.route(&routers.collect::<Vec<_>>());
    let words = [format!("FEC {fec} follows path {id}: {route}"), journey(scene, fec, walk)];
    scene.blame(culprit, words, mistake, why)
}

/// Such as `FEC f goes A [16] B [20 17] C`.
fn journey(scene: Scene, fec: &str, walk: &LabelWalk) -> String {
    let hops = walk.hops.iter().map(|hop| {
        let labels: Vec<_> = hop.labels.iter().map(Label::to_string).collect();
        format!("{} [{}] ", scene.name(hop.from), labels.join(" "))
    });
    format!("FEC {fec} goes {}{}", hops.collect::<String>(), scene.name(walk.last))
}
