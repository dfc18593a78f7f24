//! Shrinks a generated TOML scenario. Some results are invalid, and the hunt discards those when it
//! parses them.

use std::collections::BTreeSet;

use routelab_protocol::Cost;
use toml::{Table, Value};

use super::case::{Case, EventAction, Link};

/// Returns the cases that one simplification of `case` gives, with the largest reductions first.
pub(super) fn simpler_cases(case: &Case) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add_variant = |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        remove_dangling_references(&mut smaller);
        if smaller != *case {
            cases.push(smaller);
        }
    };
    let (events, links) = (0..case.events.len(), 0..case.links.len());

    for length in events.clone() {
        add_variant(&|copy| copy.events.truncate(length));
    }
    // Remove random loss early. While links lose messages, any other simplification may hide the
    // failure by chance.
    for simplify in LINK_SIMPLIFICATIONS {
        add_variant(&|copy| copy.links.iter_mut().for_each(simplify));
    }
    add_variant(&|copy| copy.events.iter_mut().for_each(|event| event.after = None));

    // Remove one router, event, table or link.
    for removed in case.routers.iter().rev() {
        add_variant(&|copy| copy.routers.retain(|router| router != removed));
    }
    for index in events.clone().rev() {
        add_variant(&|copy| drop(copy.events.remove(index)));
    }
    for index in (0..case.tables.len()).rev() {
        add_variant(&|copy| drop(copy.tables.remove(index)));
    }
    for index in links.clone().rev() {
        add_variant(&|copy| drop(copy.links.remove(index)));
    }
    for link in &case.links {
        if let [kept, removed] = link.members()[..] {
            add_variant(&|copy| merge_routers(copy, removed, kept));
        }
    }

    // Simplify one link or event, or remove one lab-specific key.
    for index in links.clone() {
        for simplify in LINK_SIMPLIFICATIONS {
            add_variant(&|copy| simplify(&mut copy.links[index]));
        }
        for end in 0..case.links[index].ends.len() {
            add_variant(&|copy| drop(copy.links[index].ends.remove(end)));
        }
        add_variant(&|copy| segment_to_link(copy, index));
    }
    for index in events.clone() {
        add_variant(&|copy| copy.events[index].after = None);
    }
    for (index, table) in lab_keys(&mut case.clone()).into_iter().enumerate() {
        for key in table.keys() {
            add_variant(&|copy| drop(lab_keys(copy)[index].remove(key)));
        }
    }

    // Lower all costs together, and then the costs of one link or event.
    let lowerings: [fn(Cost) -> Cost; 3] =
        [|_| 1, |cost| (cost / 2).max(1), |cost| (cost - 1).max(1)];
    for lower in lowerings {
        add_variant(&|copy| copy.costs_mut().for_each(|cost| *cost = lower(*cost)));
    }
    for lower in lowerings {
        for index in links.clone() {
            add_variant(&|copy| {
                copy.links[index].ends.iter_mut().for_each(|end| end.cost = lower(end.cost))
            });
        }
        for index in events.clone() {
            add_variant(&|copy| {
                if let EventAction::Cost(_, cost) = &mut copy.events[index].action {
                    *cost = lower(*cost)
                }
            });
        }
    }
    cases
}

/// Each function removes one property of a link: loss, delay, starting down, or asymmetric costs.
const LINK_SIMPLIFICATIONS: [fn(&mut Link); 4] = [
    |link| link.loss = 0.0,
    |link| link.delay = 1,
    |link| link.is_late = false,
    |link| {
        let least = link.ends.iter().map(|end| end.cost).min().unwrap_or(1);
        link.ends.iter_mut().for_each(|end| end.cost = least);
    },
];

/// Returns every table of lab-specific keys in `case`, except for the top-level keys.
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

/// Removes the router `removed` and moves its links to `kept`. This shortens the paths through it.
fn merge_routers(case: &mut Case, removed: &str, kept: &str) {
    case.routers.retain(|router| router.name != removed);
    for index in 0..case.links.len() {
        if !case.links[index].members().contains(&kept) {
            relabel(case, index, |link| {
                let ends = link.ends.iter_mut().filter(|end| end.router == removed);
                ends.for_each(|end| kept.clone_into(&mut end.router));
            });
        }
    }
}

fn segment_to_link(case: &mut Case, index: usize) {
    if case.links[index].ends.len() == 2 {
        relabel(case, index, |link| link.segment = None);
    }
}

/// Changes a link, and updates the link's label in the events that refer to it.
fn relabel(case: &mut Case, index: usize, change: impl Fn(&mut Link)) {
    let old = case.links[index].label();
    change(&mut case.links[index]);
    for event in &mut case.events {
        if let EventAction::Cost(label, _) | EventAction::Down(label) | EventAction::Up(label) =
            &mut event.action
            && *label == old
        {
            *label = case.links[index].label();
        }
    }
}

/// Removes the links, tables and events that depend on a removed router, link or event.
fn remove_dangling_references(case: &mut Case) {
    let routers: BTreeSet<_> = case.routers.iter().map(|router| router.name.clone()).collect();
    let ends = case.links.iter().flat_map(Link::members);
    let removed: BTreeSet<_> =
        ends.filter(|name| !routers.contains(*name)).map(str::to_owned).collect();
    let mut pairs = BTreeSet::new();
    case.links.retain_mut(|link| {
        link.ends.retain(|end| routers.contains(&end.router));
        let members: BTreeSet<_> = link.ends.iter().map(|end| end.router.clone()).collect();
        members.len() > 1 && (link.segment.is_some() || pairs.insert(members))
    });
    case.tables.retain(|(_, keys)| !keys.values().any(|value| mentions_any(value, &removed)));

    let labels: BTreeSet<_> = case.links.iter().map(Link::label).collect();
    let mut is_partitioned = false;
    case.events.retain_mut(|event| {
        !event.keys.values().any(|value| mentions_any(value, &removed))
            && match &mut event.action {
                EventAction::Cost(link, _) | EventAction::Down(link) | EventAction::Up(link) => {
                    labels.contains(link)
                }
                EventAction::Join(router)
                | EventAction::Crash(router)
                | EventAction::Restart(router)
                | EventAction::Configure(router) => routers.contains(router),
                EventAction::Partition(side) => {
                    side.retain(|router| routers.contains(router));
                    is_partitioned = (1..routers.len()).contains(&side.len());
                    is_partitioned
                }
                EventAction::Heal => std::mem::take(&mut is_partitioned),
            }
    });
}

/// Whether `value` contains the name of one of `routers`.
fn mentions_any(value: &Value, routers: &BTreeSet<String>) -> bool {
    match value {
        Value::String(text) => text.split_whitespace().any(|word| routers.contains(word)),
        Value::Array(values) => values.iter().any(|value| mentions_any(value, routers)),
        Value::Table(table) => {
            table.iter().any(|(key, value)| routers.contains(key) || mentions_any(value, routers))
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
    fn repeated_shrinking_ends_with_an_empty_case() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for size in 0..40 {
            let mut case = Plan::random("x", Feature::SHARED, size, &mut random)
                .case(&DefaultProfile)
                .unwrap();
            for _ in 0..1000 {
                let Some(smaller) = simpler_cases(&case).choose(&mut random).cloned() else {
                    break;
                };
                case = smaller;
            }
            assert_eq!((case.routers.len(), case.links.len(), case.events.len()), (0, 0, 0));
        }
    }

    #[test]
    fn removing_a_router_removes_the_tables_that_mention_it() {
        let (shape, features) = (Shape::Line, Vec::new());
        let plan = Plan { lab: "x", routers: 3, events: 0, shape, features, max_cost: 1, seed: 0 };
        let mut case = plan.case(&DefaultProfile).unwrap();
        case.tables =
            ["via = 'B C'", "via = ['A']"].map(|keys| ("path", keys.parse().unwrap())).into();
        assert_eq!(
            simpler_cases(&case)[0].to_string(),
            "lab = \"x\"\nrouters = \"A B\"\nlinks = [\"A B 1\"]\n\n[[path]]\nvia = [\"A\"]\n"
        );
    }
}
