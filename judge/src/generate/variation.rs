//! Makes a variation of a TOML scenario, for a hidden suite.
//!
//! A variation keeps every router, link, event and expectation, so it tests the same rules. It
//! changes the right answers in two ways:
//!
//! - Idle routers are listed first, which shifts every id and every default address.
//! - A small random network is attached to one router. No path between old routers can use it.

use std::fmt::Write;

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use routelab_scenario::Scenario;
use toml::de::DeTable;

use super::profile::{Feature, GeneratorProfile};

/// The attempts that make both changes. A scenario that names a default address or prefix may not
/// allow a shift, so later attempts make only one of the changes.
const ATTEMPTS_WITH_BOTH: usize = 12;

pub(super) fn vary(
    profile: &dyn GeneratorProfile,
    text: &str,
    scenario: &Scenario,
    attempt: usize,
    random: &mut ChaCha8Rng,
) -> Option<String> {
    let table = DeTable::parse(text).ok()?;
    let mut names: Vec<_> = scenario.routers.iter().map(|router| router.name.clone()).collect();
    let names_are_ids = names.iter().all(|name| name.parse::<u32>().is_ok());
    let mut last_id = scenario.routers.last()?.id;
    let mut new_name = |random: &mut ChaCha8Rng| {
        last_id = last_id.saturating_add(random.random_range(1..10));
        if names_are_ids { last_id.to_string() } else { format!("X{last_id}") }
    };
    let (both, even) = (attempt < ATTEMPTS_WITH_BOTH, attempt.is_multiple_of(2));
    let mut tables = String::new();

    if (both || even) && !names_are_ids {
        for _ in 0..random.random_range(1..=9) {
            names.insert(0, new_name(random));
            writeln!(
                tables,
                "\n[router.{}] # It has no link, and only shifts the ids.\nreference = true",
                names[0]
            )
            .ok()?;
        }
    }
    let growth = profile.growth(scenario);
    if let Some(anchor) = growth.anchors.choose(random).filter(|_| both || !even) {
        let has_costs = profile.usual().contains(&Feature::Cost);
        let mut attached = vec![anchor.clone()];
        for _ in 0..random.random_range(1..=2) {
            let name = new_name(random);
            writeln!(tables, "\n[router.{name}]\n{}", growth.router_keys).ok()?;
            let links = if has_costs { random.random_range(1..=2) } else { 1 };
            for peer in attached.choose_multiple(random, links) {
                let ends = toml::Value::from(vec![peer.as_str(), &name]);
                writeln!(tables, "\n[[link]]\nends = {ends}").ok()?;
                if has_costs {
                    writeln!(tables, "cost = {}", random.random_range(1..=20)).ok()?;
                }
            }
            attached.push(name.clone());
            names.push(name);
        }
    }

    let (mut varied, routers) = (text.to_owned(), toml::Value::from(names.join(" ")));
    match table.get_ref().get("routers") {
        Some(old) => varied.replace_range(old.span(), &routers.to_string()),
        None => varied.insert_str(0, &format!("routers = {routers}\n")),
    }
    (!tables.is_empty()).then(|| varied + &tables)
}
