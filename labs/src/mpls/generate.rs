//! The lab's part in random scenarios.

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;
use routelab_judge::generate::{Case, Event, EventAction, Feature, GeneratorProfile, Link};
use toml::{Table, Value};

use super::Mpls;

/// Some paths have a given route, and may have a backup.
const ROUTE: Feature = Feature::OfLab("route");
/// Paths differ in priority, and so pre-empt one another.
const PRIORITY: Feature = Feature::OfLab("priority");
/// Some paths ride in a tunnel for a part of their route.
const TUNNEL: Feature = Feature::OfLab("tunnel");
/// Every path ends.
const END: Feature = Feature::OfLab("end");

const MAX_PATHS: usize = 12;
/// A given route is found by a walk of at most so many hops.
const MAX_HOPS: usize = 5;

impl GeneratorProfile for Mpls {
    fn usual(&self) -> &'static [Feature] {
        use Feature::*;
        &[
            Cost, Down, Up, Join, Crash, Restart, Partition, Overlap, Segment, Asymmetry, Delay,
            Loss, ROUTE, PRIORITY, TUNNEL, END,
        ]
    }

    /// Each link has room for about two paths, so that they often meet.
    fn decorate(&self, case: &mut Case, features: &[Feature], random: &mut ChaCha8Rng) {
        let defaults = table([("bandwidth", "100Mbps".into())]);
        case.keys.insert("defaults".into(), defaults.into());
        for link in case.links.iter_mut().filter(|_| random.random_ratio(1, 5)) {
            link.keys.insert("bandwidth".into(), "60Mbps".into());
        }
        let mut draft = Draft { case, features, random, ends: Vec::new() };
        let most = (2 + draft.case.routers.len()).min(MAX_PATHS);
        for number in 1..=draft.random.random_range(most / 2..=most) {
            draft.add_path(number);
        }
        let Draft { case, ends, .. } = draft;
        case.events.extend(ends);
    }
}

struct Draft<'a> {
    case: &'a mut Case,
    features: &'a [Feature],
    random: &'a mut ChaCha8Rng,
    /// These come after all other events.
    ends: Vec<Event>,
}

impl Draft<'_> {
    fn has(&mut self, feature: Feature, one_in: u32) -> bool {
        self.features.contains(&feature) && self.random.random_ratio(1, one_in)
    }

    fn add_path(&mut self, number: usize) -> Option<()> {
        let from = self.case.routers.choose(self.random)?.name.clone();
        let route = self.walk(&from, None).filter(|_| self.is_there_at_first(&from))?;
        let to = route.last()?.clone();
        let mut keys = table([("fec", self.fec_to(&to).into())]);
        let is_given = self.has(ROUTE, 2) || self.has(TUNNEL, 3);
        if is_given {
            keys.insert("route".into(), route.join(" ").into());
            let backup = self.walk(&from, Some(&to)).filter(|it| *it != route);
            keys.extend(backup.map(|it| ("backup".into(), it.join(" ").into())));
        } else {
            let metrics = ["hops", "weight", "least-reserved", "most-reserved"];
            keys.insert("metric".into(), (*metrics.choose(self.random)?).into());
            keys.extend(table([("from", from.clone().into()), ("to", to.into())]));
        }
        if self.random.random_ratio(1, 3) {
            keys.insert("reroute".into(), true.into());
        }
        let first = self.random.random_range(0..route.len() - 1);
        let last = self.random.random_range(first + 1..route.len());
        if is_given && self.has(TUNNEL, 2) && self.is_there_at_first(&route[first]) {
            let tunnel = table([("route", route[first..=last].join(" ").into())]);
            self.add(format!("t{number}"), &route[first], tunnel);
            let outside = [&route[..=first], &route[last..]].concat();
            keys.insert("route".into(), outside.join(" ").into());
            keys.insert("inside".into(), format!("t{number}").into());
        }
        self.add(format!("p{number}"), &from, keys);
        Some(())
    }

    /// Gives a path its demand, its start and its end.
    fn add(&mut self, id: String, ingress: &str, mut keys: Table) {
        let bandwidth = format!("{}0Mbps", self.random.random_range(2..=7));
        keys.extend(table([("id", id.clone().into()), ("bandwidth", bandwidth.into())]));
        if self.has(PRIORITY, 1) {
            let setup = self.random.random_range(4..=7);
            keys.insert("setup".into(), setup.into());
            if self.random.random_ratio(1, 4) {
                keys.insert("hold".into(), (setup - 1).into());
            }
        }
        self.case.tables.push(("path", keys));
        // A router that has crashed can be told nothing.
        let mut stops = self.case.events.iter().filter_map(|event| match &event.action {
            EventAction::Crash(it) if it == ingress => Some(false),
            EventAction::Restart(it) if it == ingress => Some(true),
            _ => None,
        });
        let comes_back = stops.next_back();
        let event = |this: &mut Self, key| Event {
            after: this.has(Feature::Overlap, 3).then(|| this.random.random_range(1..6)),
            action: EventAction::Configure(ingress.to_owned()),
            keys: table([(key, id.clone().into())]),
        };
        if comes_back.is_none() && self.random.random() {
            let (start, at) = (event(self, "start"), self.case.events.len());
            self.case.events.insert(self.random.random_range(0..=at), start);
        }
        if comes_back != Some(false) && self.has(END, 1) {
            let end = event(self, "end");
            self.ends.push(end);
        }
    }

    fn is_there_at_first(&self, router: &str) -> bool {
        self.case
            .events
            .iter()
            .all(|event| !matches!(&event.action, EventAction::Join(it) if it == router))
    }

    /// All paths to one router carry one FEC, so those of one ingress share its load.
    fn fec_to(&mut self, router: &str) -> String {
        let name = format!("to-{router}");
        let fec = ("fec", table([("name", name.clone().into()), ("to", router.into())]));
        if !self.case.tables.contains(&fec) {
            self.case.tables.insert(0, fec);
        }
        name
    }

    /// A route of one hop or more; none if the walk misses its `goal`.
    fn walk(&mut self, from: &str, goal: Option<&str>) -> Option<Vec<String>> {
        let hops = if goal.is_some() { MAX_HOPS } else { self.random.random_range(1..=MAX_HOPS) };
        let (mut route, mut here) = (vec![from], from);
        while route.len() <= hops && Some(here) != goal {
            let links = self.case.links.iter().map(Link::members);
            let peers: Vec<_> = links.filter(|ends| ends.contains(&here)).flatten().collect();
            // A route could not say which of two links it means.
            let is_plain = |peer: &&str| peers.iter().filter(|it| *it == peer).count() == 1;
            let new = peers.iter().copied().filter(|peer| !route.contains(peer) && is_plain(peer));
            let Some(next) = new.choose(self.random) else { break };
            route.push(next);
            here = next;
        }
        let is_whole = route.len() > 1 && goal.is_none_or(|goal| goal == here);
        is_whole.then(|| route.into_iter().map(str::to_owned).collect())
    }
}

fn table<const N: usize>(keys: [(&str, Value); N]) -> Table {
    keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}
