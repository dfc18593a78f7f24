//! Generates the routers and links of a random scenario.

use rand::Rng;
use rand::seq::index;
use rand_chacha::ChaCha8Rng;

use super::case::{Case, End, Link, Router};
use super::plan::Plan;
use super::profile::Feature;

/// The probability that a link has asymmetry, delay or loss, for each of these that is allowed.
const PROPERTY_PROBABILITY: f64 = 0.25;
/// One segment is generated for each group of this many routers.
const ROUTERS_PER_SEGMENT: u32 = 8;

pub(super) fn build(plan: &Plan, random: &mut ChaCha8Rng) -> Case {
    let mut pairs = Vec::new();
    for id in 0..plan.routers {
        pairs.extend(plan.shape.peers(id, plan.routers, random).into_iter().map(|peer| [peer, id]));
    }
    pairs.sort_unstable();
    let mut segments = Vec::new();
    if plan.has(Feature::Segment) && plan.routers >= 3 {
        for number in 1..=plan.routers.div_ceil(ROUTERS_PER_SEGMENT) {
            let size = random.random_range(3..=plan.routers.min(4));
            let members = index::sample(random, plan.routers as usize, size as usize);
            let mut members: Vec<_> = members.into_iter().map(|id| id as u32).collect();
            members.sort_unstable();
            // The segment replaces the point-to-point links between its routers.
            pairs.retain(|pair| !pair.iter().all(|id| members.contains(id)));
            segments.push(Link {
                segment: Some(format!("lan{number}")),
                ..link(plan, &members, random)
            });
        }
    }
    let router = |id| Router { name: name(plan, id), ..Router::default() };
    Case {
        lab: plan.lab,
        seed: random.random_range(1..1000),
        routers: (0..plan.routers).map(router).collect(),
        links: pairs.iter().map(|pair| link(plan, pair, random)).chain(segments).collect(),
        ..Case::default()
    }
}

fn name(plan: &Plan, id: u32) -> String {
    match plan.routers {
        ..=26 => char::from(b'A' + id as u8).to_string(),
        _ => format!("R{}", id + 1),
    }
}

/// Generates a link between the routers with the indices `members`.
pub(super) fn link(plan: &Plan, members: &[u32], random: &mut ChaCha8Rng) -> Link {
    let [is_asymmetric, is_slow, is_lossy] = [Feature::Asymmetry, Feature::Delay, Feature::Loss]
        .map(|feature| plan.has(feature) && random.random_bool(PROPERTY_PROBABILITY));
    let cost = random.random_range(1..=plan.max_cost);
    let end = |&id| End {
        router: name(plan, id),
        cost: if is_asymmetric { random.random_range(1..=plan.max_cost) } else { cost },
        ..End::default()
    };
    Link {
        ends: members.iter().map(end).collect(),
        delay: if is_slow { random.random_range(2..=5) } else { 1 },
        loss: if is_lossy { f64::from(random.random_range(1..=3)) / 10.0 } else { 0.0 },
        ..Link::default()
    }
}
