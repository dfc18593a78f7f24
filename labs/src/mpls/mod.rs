//! The MPLS lab: its keys in a scenario file, its expectations, and its oracle.

mod criteria;
mod entries;
mod events;
mod expectation_keys;
mod expectations;
mod fecs;
mod follow;
mod generate;
mod names;
mod oracle;
mod paths;
mod routes;
#[cfg(test)]
mod tests;
mod timers;

use std::collections::BTreeMap;

use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::oracle::Oracle;
use routelab_protocol::mpls::{Config, Interface};
use routelab_protocol::{RouterId, Settings};
use routelab_scenario::input::InputError;
use routelab_scenario::{Capabilities, MAX_COST, Scenario};

use crate::machine::machine;
use crate::silent_failures;
use timers::Timers;

/// The most `[[fec]]`, `[[path]]` or `[[entry]]` tables in a scenario.
const MAX_TABLES: usize = 2000;

const ROUTERS: &[ReferenceRouter] =
    &[ReferenceRouter::new("reference", |hello| machine(routelab_router::mpls::start(hello)))];

/// The MPLS lab.
#[derive(Debug)]
pub struct Mpls;

impl Lab for Mpls {
    fn name(&self) -> &'static str {
        routelab_protocol::mpls::LAB
    }

    fn reference_routers(&self) -> &'static [ReferenceRouter] {
        ROUTERS
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { label_forwarding: true, ..Capabilities::DEFAULT }
    }

    fn generator(&self) -> &'static dyn Generator {
        &Self
    }

    /// All that the oracle needs is in the routers' configs and the `configure` events.
    fn read_keys(&self, scenario: &mut Scenario) -> Result<(), InputError> {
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
        let mut hand_written = entries::read(entries, scenario, &fecs)?;
        let mut interfaces = interfaces(scenario)?;
        expectation_keys::read(scenario, &paths)?;
        events::read(scenario, &paths, timers.discovery)?;
        silent_failures::warn_of_hidden_repair(scenario);

        let longest_retry = paths.iter().map(|it| it.config.retry).max().unwrap_or(0);
        scenario.ending.quiet.get_or_insert(timers.quiet(longest_retry));
        for router in &mut scenario.routers {
            let own = paths.iter().filter(|it| it.ingress == router.id);
            let paths: Vec<_> = own.map(|it| it.config.clone()).collect();
            let tables = hand_written.remove(&router.id).unwrap_or_default();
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

    fn criteria(&self) -> &'static [Criterion] {
        criteria::ALL
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::LabelOracle::new(scenario)?))
    }
}

/// Each router's interfaces. A `weight` may stand on a link, or on one of its ends.
fn interfaces(scenario: &mut Scenario) -> Result<BTreeMap<RouterId, Vec<Interface>>, InputError> {
    let mut interfaces = BTreeMap::<_, Vec<_>>::new();
    for (link, spec) in (0..).zip(&mut scenario.links) {
        let usual = spec.keys.get_in("weight", 1..=MAX_COST)?;
        for end in &mut spec.ends {
            let weight = end.keys.get_in("weight", 1..=MAX_COST)?.or(usual);
            let interface = Interface { link, bandwidth: spec.bandwidth, weight };
            interfaces.entry(end.router).or_default().push(interface);
        }
    }
    Ok(interfaces)
}
