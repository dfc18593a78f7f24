//! The BGP features of generated scenarios: hierarchies of providers, customers and peers.
//!
//! The hierarchy has no cycle, and every AS prefers its customers' routes. Under these Gao-Rexford
//! conditions there is exactly one stable state, and the routers reach it.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use routelab_judge::generate::{Case, Event, EventAction, Feature, GeneratorProfile, Growth};
use routelab_scenario::Scenario;
use toml::{Table, Value};

use super::Bgp;

const RELATIONSHIPS: Feature = Feature::OfLab("relationships");
/// Prepending and filters.
const POLICY: Feature = Feature::OfLab("policy");
/// A router announces or withdraws a prefix that another router may also announce.
const ANNOUNCE: Feature = Feature::OfLab("announce");
/// Some failures and restarts are silent: no router gets a link event.
const SILENT_FAILURES: Feature = Feature::OfLab("untold");
/// Routers offer different hold times.
const HOLD: Feature = Feature::OfLab("hold");
/// A minimum route advertisement interval (MRAI), which is optional in the handout.
const MRAI: Feature = Feature::OfLab("interval");

const SHARED_PREFIXES: [&str; 2] = ["10.9.0.0/16", "10.9.1.0/24"];

impl GeneratorProfile for Bgp {
    fn usual(&self) -> &'static [Feature] {
        use Feature::{Crash, Delay, Down, Join, Overlap, Partition, Restart, Up};
        &[
            Down,
            Up,
            Join,
            Crash,
            Restart,
            Partition,
            Overlap,
            Delay,
            RELATIONSHIPS,
            POLICY,
            ANNOUNCE,
            SILENT_FAILURES,
            HOLD,
        ]
    }

    fn on_request(&self) -> &'static [Feature] {
        &[MRAI]
    }

    fn decorate(&self, case: &mut Case, features: &[Feature], random: &mut ChaCha8Rng) {
        let has = |feature| features.contains(&feature);
        case.keys.insert("step".to_owned(), "100ms".into());
        case.set("hold", "9s");
        let mut names: Vec<_> = case.routers.iter().map(|router| router.name.clone()).collect();
        // Each router is linked to earlier routers. With that order as the hierarchy, most routers
        // can reach each other, so keep it in half of the cases.
        if random.random() {
            names.shuffle(random);
        }
        if has(RELATIONSHIPS) {
            add_relationships(case, &names, random);
        }
        if has(POLICY) {
            add_policy(case, random);
        }
        for event in case.events.iter_mut().filter(|_| has(SILENT_FAILURES)) {
            if matches!(
                event.action,
                EventAction::Down(_) | EventAction::Crash(_) | EventAction::Restart(_)
            ) && random.random()
            {
                event.keys.insert("told".to_owned(), false.into());
            }
        }
        for router in case.routers.iter_mut().filter(|_| has(HOLD)) {
            if random.random() {
                let hold = format!("{}s", random.random_range(3..=15));
                router.keys.insert("hold".to_owned(), hold.into());
            }
        }
        if has(ANNOUNCE) {
            add_announcements(case, &names, random);
        }
        if has(MRAI) {
            case.set("advertisement_interval", "1s");
        }
    }

    /// If no reference speaker has a prefix, the scenario does not ask a speaker to learn routes.
    fn growth(&self, scenario: &Scenario) -> Growth {
        let mut references = scenario.routers.iter().filter(|router| router.reference).peekable();
        let only_announces =
            references.peek().is_some() && references.all(|router| router.prefixes.is_empty());
        let keys =
            if only_announces { "reference = true\nprefixes = []" } else { "reference = true" };
        Growth::at_tested_routers(scenario, keys)
    }

    /// BGP ignores costs, so the file need not show any.
    fn adjust(&self, case: &mut Case) {
        case.costs_mut().for_each(|cost| *cost = 1);
    }
}

/// Gives each link a relationship. A provider comes before its customers in `names`.
fn add_relationships(case: &mut Case, names: &[String], random: &mut ChaCha8Rng) {
    let indices: std::collections::HashMap<_, _> = names.iter().zip(0..).collect();
    for link in &mut case.links {
        let higher = link.ends.iter().map(|end| &end.router).min_by_key(|name| indices.get(name));
        match higher.filter(|_| random.random_ratio(3, 4)) {
            Some(provider) => link.keys.insert("provider".to_owned(), provider.as_str().into()),
            None => link.keys.insert("peers".to_owned(), true.into()),
        };
    }
}

fn add_policy(case: &mut Case, random: &mut ChaCha8Rng) {
    let routers = case.routers.len();
    for end in case.links.iter_mut().flat_map(|link| &mut link.ends) {
        let (key, value) = match random.random_range(0..12) {
            0 | 1 => ("prepend", random.random_range(1..=3).into()),
            kind @ (2 | 3) => {
                let prefix = format!("10.0.{}.0/24", random.random_range(1..=routers.min(255)));
                let rule = [("action", "deny"), ("prefix", &prefix)];
                let rule: Table =
                    rule.iter().map(|&(key, text)| (key.to_owned(), text.into())).collect();
                (if kind == 2 { "import" } else { "export" }, Value::Array(vec![rule.into()]))
            }
            _ => continue,
        };
        end.keys.insert(key.to_owned(), value);
    }
}

fn add_announcements(case: &mut Case, names: &[String], random: &mut ChaCha8Rng) {
    for name in names.iter().take(2) {
        let prefix = SHARED_PREFIXES.choose(random).copied().unwrap_or_default();
        let mut index = 0;
        for verb in ["announce", "withdraw"].into_iter().take(random.random_range(1..=2)) {
            index = random.random_range(index..=case.events.len());
            let keys = Table::from_iter([(verb.to_owned(), prefix.into())]);
            case.events.insert(
                index,
                Event { after: None, action: EventAction::Configure(name.clone()), keys },
            );
            index += 1;
        }
    }
}
