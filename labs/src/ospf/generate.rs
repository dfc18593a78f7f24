//! The OSPF features of generated scenarios.

use super::invalid::defect_of;
use super::keys::judging::{OracleSettings, Topic};
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use routelab_judge::generate::{Case, Event, EventAction, Feature, GeneratorProfile, Growth};
use routelab_scenario::Scenario;
use toml::{Table, Value};

use super::Ospf;

/// Routers on a segment differ in priority, and some have 0.
const PRIORITY: Feature = Feature::OfLab("priority");
/// Some routers have a stub network.
const STUB: Feature = Feature::OfLab("stub");
/// An interface turns passive or is disabled, and may be enabled again.
const MODE: Feature = Feature::OfLab("mode");
/// One end of a link has a different hello interval or MTU from the others.
const MISMATCH: Feature = Feature::OfLab("mismatch");

impl GeneratorProfile for Ospf {
    fn usual(&self) -> &'static [Feature] {
        use Feature::*;
        &[
            Cost, Down, Up, Join, Crash, Restart, Partition, Overlap, Segment, Asymmetry, Delay,
            Loss, PRIORITY, STUB, MODE,
        ]
    }

    fn on_request(&self) -> &'static [Feature] {
        &[MISMATCH]
    }

    fn decorate(&self, case: &mut Case, features: &[Feature], random: &mut ChaCha8Rng) {
        let has = |feature| features.contains(&feature);
        let segments = case.links.iter_mut().filter(|link| link.segment.is_some() && has(PRIORITY));
        for end in segments.flat_map(|link| &mut link.ends) {
            if random.random() {
                end.keys.insert("priority".into(), [0, 2, 3][random.random_range(0..3)].into());
            }
        }
        for (at, router) in case.routers.iter_mut().enumerate().take(256) {
            if has(STUB) && random.random_ratio(1, 3) {
                let stub = format!("192.168.{at}.0/24 {}", random.random_range(1..10));
                router.keys.insert("stubs".into(), vec![stub].into());
            }
        }
        if has(MISMATCH) && !case.links.is_empty() {
            let at = random.random_range(0..case.links.len());
            let (key, value) =
                if random.random() { ("hello", Value::from("5s")) } else { ("mtu", 1400.into()) };
            case.links[at]
                .ends
                .iter_mut()
                .take(1)
                .for_each(|end| drop(end.keys.insert(key.into(), value.clone())));
        }
        if has(MODE) {
            change_a_mode(case, random);
        }
    }

    /// A scenario that does not judge flooding is for a router that cannot flood yet. There, the
    /// new routers are attached to a reference router.
    fn growth(&self, scenario: &Scenario) -> Growth {
        let floods = scenario
            .rules
            .parse()
            .is_ok_and(|rules: OracleSettings| rules.topics.contains(&Topic::Flooding));
        let anchors = scenario
            .routers
            .iter()
            .filter(|router| router.reference != floods && defect_of(&router.config).is_none());
        Growth {
            anchors: anchors.map(|router| router.name.clone()).collect(),
            router_keys: "reference = true",
        }
    }

    /// A longer dead interval keeps adjacencies up over lossy links, so that the tables can
    /// converge.
    fn adjust(&self, case: &mut Case) {
        case.costs_mut().for_each(|cost| *cost = (*cost).min(u16::MAX.into()));
        if case.links.iter().any(|link| link.loss > 0.0) {
            case.set("dead", "120s");
        }
    }
}

/// Appends events that change an interface's mode. A router that crashes in the case is left alone.
fn change_a_mode(case: &mut Case, random: &mut ChaCha8Rng) -> Option<()> {
    let link = case.links.choose(random)?;
    let router = link.ends.choose(random)?.router.clone();
    let crashes =
        case.events.iter().any(|event| event.action == EventAction::Crash(router.clone()));
    let modes = [*["passive", "disabled"].choose(random)?, "enabled"];
    for mode in &modes[..if crashes { 0 } else { random.random_range(1..=2) }] {
        let keys = [("link", link.label()), ("mode", mode.to_string())];
        let keys: Table = keys.into_iter().map(|(key, value)| (key.into(), value.into())).collect();
        case.events.push(Event {
            after: None,
            action: EventAction::Configure(router.clone()),
            keys,
        });
    }
    Some(())
}
