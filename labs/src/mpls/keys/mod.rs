//! Reads the lab's keys in a scenario file, and writes each router's `config`.
//!
//! A FEC (forwarding equivalence class) is a named set of packets. A path is a label-switched path
//! from an ingress router to an egress router.

mod entries;
mod events;
pub(super) mod expectations;
mod fecs;
mod names;
mod packet_walk;
mod path_spec;
mod paths;
mod routes;
#[cfg(test)]
mod tests;
mod timers;

use std::collections::BTreeMap;

use routelab_protocol::mpls::{Config, Interface};
use routelab_protocol::{RouterId, Settings};
use routelab_scenario::input::InputError;
use routelab_scenario::{MAX_COST, Scenario};

use crate::silent_failures;
use timers::Timers;

/// The most `[[fec]]`, `[[path]]` or `[[entry]]` tables in a scenario.
const MAX_TABLES: usize = 2000;

/// Reads every key of the lab. The results go into the routers' configs and into `configure`
/// events, which is also where the oracle finds them.
pub(super) fn read(scenario: &mut Scenario) -> Result<(), InputError> {
    let mut tables = |key| {
        let tables = scenario.keys.tables(key)?;
        match tables.get(MAX_TABLES) {
            Some(keys) => Err(keys.error(format!("this is past the limit of {MAX_TABLES}"))),
            None => Ok(tables),
        }
    };
    let (fecs, paths, entries) = (tables("fec")?, tables("path")?, tables("entry")?);
    let timers = Timers::read(scenario)?;
    let fecs = fecs::read(fecs, scenario)?;
    let paths = paths::read(paths, scenario, &fecs, timers.retry)?;
    let mut static_tables = entries::read(entries, scenario, &fecs)?;
    let mut interfaces = interfaces(scenario)?;
    expectations::read(scenario, &paths)?;
    events::read(scenario, &paths, timers.discovery)?;
    silent_failures::warn_of_hidden_repair(scenario);

    let longest_retry = paths.iter().map(|path| path.config.retry).max().unwrap_or(0);
    scenario.ending.quiet.get_or_insert(timers.quiet(longest_retry));
    for router in &mut scenario.routers {
        let own_paths = paths.iter().filter(|path| path.ingress == router.id);
        let paths: Vec<_> = own_paths.map(|path| path.config.clone()).collect();
        let tables = static_tables.remove(&router.id).unwrap_or_default();
        let fecs = fecs.iter().filter(|fec| {
            tables.fecs.contains_key(&fec.name)
                || paths.iter().any(|path| path.fec.as_ref() == Some(&fec.name))
        });
        router.config = Settings::of(&Config {
            hello: timers.hello,
            k: timers.k,
            timeout: timers.timeout,
            longest_retry,
            interfaces: interfaces.remove(&router.id).unwrap_or_default(),
            fecs: fecs.cloned().collect(),
            paths,
            tables,
        });
    }
    Ok(())
}

/// Each router's interfaces. A `weight` may stand on a link, or on one of its ends.
fn interfaces(scenario: &mut Scenario) -> Result<BTreeMap<RouterId, Vec<Interface>>, InputError> {
    let mut interfaces = BTreeMap::<_, Vec<_>>::new();
    for (link, spec) in (0..).zip(&mut scenario.links) {
        let link_weight = spec.keys.get_in("weight", 1..=MAX_COST)?;
        for end in &mut spec.ends {
            let weight = end.keys.get_in("weight", 1..=MAX_COST)?.or(link_weight);
            let interface = Interface { link, bandwidth: spec.bandwidth, weight };
            interfaces.entry(end.router).or_default().push(interface);
        }
    }
    Ok(interfaces)
}
