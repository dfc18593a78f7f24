//! The ways to cut down a TOML case. Some of the results are invalid; the reader weeds them out.

use std::collections::BTreeSet;

use routelab_protocol::Cost;
use toml::{Table, Value};

use super::case::{Case, EventAction, Link};

/// The cases that are one cut away, the boldest first.
pub(super) fn of(case: &Case) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut cut = |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        drop_loose_ends(&mut smaller);
        cases.extend((smaller != *case).then_some(smaller));
    };
    let (events, links) = (0..case.events.len(), 0..case.links.len());

    events.clone().for_each(|end| cut(&|it| it.events.truncate(end)));
    // Chance goes early: while it is there, any other cut may lose the failure by luck.
    LINK_CUTS.iter().for_each(|plainer| cut(&|it| it.links.iter_mut().for_each(plainer)));
    cut(&|it| it.events.iter_mut().for_each(|event| event.after = None));
    case.routers.iter().rev().for_each(|router| cut(&|it| it.routers.retain(|it| it != router)));
    events.clone().rev().for_each(|at| cut(&|it| drop(it.events.remove(at))));
    (0..case.tables.len()).rev().for_each(|at| cut(&|it| drop(it.tables.remove(at))));
    links.clone().rev().for_each(|at| cut(&|it| drop(it.links.remove(at))));
    for link in &case.links {
        if let [a, b] = link.members()[..] {
            cut(&|it| merge(it, b, a));
        }
    }
    for at in links {
        LINK_CUTS.iter().for_each(|plainer| cut(&|it| plainer(&mut it.links[at])));
        for end in 0..case.links[at].ends.len() {
            cut(&|it| drop(it.links[at].ends.remove(end)));
        }
        cut(&|it| segment_to_link(it, at));
    }
    events.for_each(|at| cut(&|it| it.events[at].after = None));
    for (at, keys) in lab_keys(&mut case.clone()).into_iter().enumerate() {
        keys.keys().for_each(|key| cut(&|it| drop(lab_keys(it)[at].remove(key))));
    }

    let lowerings: [fn(Cost) -> Cost; 3] =
        [|_| 1, |cost| (cost / 2).max(1), |cost| (cost - 1).max(1)];
    for lower in lowerings {
        cut(&|it| it.costs_mut().for_each(|cost| *cost = lower(*cost)));
    }
    for lower in lowerings {
        for at in 0..case.links.len() {
            cut(&|it| it.links[at].ends.iter_mut().for_each(|end| end.cost = lower(end.cost)));
        }
        for at in 0..case.events.len() {
            cut(&|it| {
                if let EventAction::Cost(_, cost) = &mut it.events[at].action {
                    *cost = lower(*cost)
                }
            });
        }
    }
    cases
}

const LINK_CUTS: [fn(&mut Link); 4] = [
    |link| link.loss = 0.0,
    |link| link.delay = 1,
    |link| link.is_late = false,
    |link| {
        let least = link.ends.iter().map(|end| end.cost).min().unwrap_or(1);
        link.ends.iter_mut().for_each(|end| end.cost = least);
    },
];

fn lab_keys(case: &mut Case) -> Vec<&mut Table> {
    let mut tables: Vec<_> = case.routers.iter_mut().map(|router| &mut router.keys).collect();
    for link in &mut case.links {
        tables.push(&mut link.keys);
        tables.extend(link.ends.iter_mut().map(|end| &mut end.keys));
    }
    tables.extend(case.tables.iter_mut().map(|(_, keys)| keys));
    tables.extend(case.events.iter_mut().map(|event| &mut event.keys));
    tables
}

/// `heir` takes over the links of `gone`, so that a long way to a failure gets shorter.
fn merge(case: &mut Case, gone: &str, heir: &str) {
    case.routers.retain(|router| router.name != gone);
    for at in 0..case.links.len() {
        if !case.links[at].members().contains(&heir) {
            relabel(case, at, |link| {
                let ends = link.ends.iter_mut().filter(|end| end.router == gone);
                ends.for_each(|end| heir.clone_into(&mut end.router));
            });
        }
    }
}

fn segment_to_link(case: &mut Case, at: usize) {
    if case.links[at].ends.len() == 2 {
        relabel(case, at, |link| link.segment = None);
    }
}

/// Changes a link, and what its events call it.
fn relabel(case: &mut Case, at: usize, change: impl Fn(&mut Link)) {
    let old = case.links[at].label();
    change(&mut case.links[at]);
    for event in &mut case.events {
        if let EventAction::Cost(label, _) | EventAction::Down(label) | EventAction::Up(label) =
            &mut event.action
            && *label == old
        {
            *label = case.links[at].label();
        }
    }
}

/// Drops all that hangs on a router, link or event that is gone.
fn drop_loose_ends(case: &mut Case) {
    let routers: BTreeSet<_> = case.routers.iter().map(|router| router.name.clone()).collect();
    let ends = case.links.iter().flat_map(Link::members);
    let gone: BTreeSet<_> =
        ends.filter(|name| !routers.contains(*name)).map(str::to_owned).collect();
    let mut pairs = BTreeSet::new();
    case.links.retain_mut(|link| {
        link.ends.retain(|end| routers.contains(&end.router));
        let members: BTreeSet<_> = link.ends.iter().map(|end| end.router.clone()).collect();
        members.len() > 1 && (link.segment.is_some() || pairs.insert(members))
    });
    case.tables.retain(|(_, keys)| !keys.values().any(|value| names_any(value, &gone)));

    let labels: BTreeSet<_> = case.links.iter().map(Link::label).collect();
    let mut is_split = false;
    case.events.retain_mut(|event| {
        !event.keys.values().any(|value| names_any(value, &gone))
            && match &mut event.action {
                EventAction::Cost(link, _) | EventAction::Down(link) | EventAction::Up(link) => {
                    labels.contains(link)
                }
                EventAction::Join(it)
                | EventAction::Crash(it)
                | EventAction::Restart(it)
                | EventAction::Configure(it) => routers.contains(it),
                EventAction::Partition(side) => {
                    side.retain(|router| routers.contains(router));
                    is_split = (1..routers.len()).contains(&side.len());
                    is_split
                }
                EventAction::Heal => std::mem::take(&mut is_split),
            }
    });
}

fn names_any(value: &Value, routers: &BTreeSet<String>) -> bool {
    match value {
        Value::String(text) => text.split_whitespace().any(|word| routers.contains(word)),
        Value::Array(values) => values.iter().any(|value| names_any(value, routers)),
        Value::Table(table) => {
            table.iter().any(|(key, value)| routers.contains(key) || names_any(value, routers))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::IndexedRandom;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::generate::Shape;
    use crate::generate::{DefaultProfile, Feature, Plan};

    #[test]
    fn every_chain_of_cuts_ends_with_nothing() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for size in 0..40 {
            let mut case = Plan::random("x", Feature::SHARED, size, &mut random)
                .case(&DefaultProfile)
                .unwrap();
            for _ in 0..1000 {
                let Some(smaller) = of(&case).choose(&mut random).cloned() else { break };
                case = smaller;
            }
            assert_eq!((case.routers.len(), case.links.len(), case.events.len()), (0, 0, 0));
        }
    }

    #[test]
    fn a_table_of_the_lab_goes_with_a_router_that_it_names() {
        let (shape, features) = (Shape::Line, Vec::new());
        let plan = Plan { lab: "x", routers: 3, events: 0, shape, features, max_cost: 1, seed: 0 };
        let mut case = plan.case(&DefaultProfile).unwrap();
        case.tables =
            ["via = 'B C'", "via = ['A']"].map(|keys| ("path", keys.parse().unwrap())).into();
        assert_eq!(
            of(&case)[0].to_string(),
            "lab = \"x\"\nrouters = \"A B\"\nlinks = [\"A B 1\"]\n\n[[path]]\nvia = [\"A\"]\n"
        );
    }
}
