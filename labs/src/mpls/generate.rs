//! Adds bandwidths, FECs and paths to random scenarios.

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;
use routelab_judge::generate::{Case, Event, EventAction, Feature, GeneratorProfile, Link};
use toml::{Table, Value};

use super::Mpls;

/// Some paths have an explicit route, and may have a backup.
const ROUTE: Feature = Feature::OfLab("route");
/// Paths differ in priority, and so pre-empt one another.
const PRIORITY: Feature = Feature::OfLab("priority");
/// Some paths use a tunnel for a part of their route.
const TUNNEL: Feature = Feature::OfLab("tunnel");
/// Every path ends.
const END: Feature = Feature::OfLab("end");

const MAX_PATHS: usize = 12;
/// The most hops in a random route.
const MAX_HOPS: usize = 5;

impl GeneratorProfile for Mpls {
    fn usual(&self) -> &'static [Feature] {
        use Feature::*;
        &[
            Cost, Down, Up, Join, Crash, Restart, Partition, Overlap, Segment, Asymmetry, Delay,
            Loss, ROUTE, PRIORITY, TUNNEL, END,
        ]
    }

    /// Each link has enough bandwidth for about two paths, so that paths often compete for it.
    fn decorate(&self, case: &mut Case, features: &[Feature], random: &mut ChaCha8Rng) {
        let defaults = table([("bandwidth", "100Mbps".into())]);
        case.keys.insert("defaults".into(), defaults.into());
        for link in case.links.iter_mut().filter(|_| random.random_ratio(1, 5)) {
            link.keys.insert("bandwidth".into(), "60Mbps".into());
        }
        let mut generator = PathGenerator { case, features, random, ends: Vec::new() };
        let max_paths = (2 + generator.case.routers.len()).min(MAX_PATHS);
        for number in 1..=generator.random.random_range(max_paths / 2..=max_paths) {
            generator.add_path(number);
        }
        let PathGenerator { case, ends, .. } = generator;
        case.events.extend(ends);
    }
}

/// Adds random paths to one scenario.
struct PathGenerator<'a> {
    case: &'a mut Case,
    features: &'a [Feature],
    random: &'a mut ChaCha8Rng,
    /// The events that end paths. They are appended after all other events.
    ends: Vec<Event>,
}

impl PathGenerator<'_> {
    /// Returns true with a probability of 1 in `one_in` if `feature` is enabled, and otherwise
    /// false.
    fn roll(&mut self, feature: Feature, one_in: u32) -> bool {
        self.features.contains(&feature) && self.random.random_ratio(1, one_in)
    }

    /// Adds a random path, and perhaps a tunnel for it. Returns `None` if the chosen ingress cannot
    /// have a path.
    fn add_path(&mut self, number: usize) -> Option<()> {
        let from = self.case.routers.choose(self.random)?.name.clone();
        let route = self.random_route(&from, None).filter(|_| self.is_present_at_start(&from))?;
        let to = route.last()?.clone();
        let mut keys = table([("fec", self.fec_to(&to).into())]);
        let is_explicit = self.roll(ROUTE, 2) || self.roll(TUNNEL, 3);
        if is_explicit {
            keys.insert("route".into(), route.join(" ").into());
            let backup = self.random_route(&from, Some(&to)).filter(|backup| *backup != route);
            keys.extend(backup.map(|backup| ("backup".into(), backup.join(" ").into())));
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
        if is_explicit && self.roll(TUNNEL, 2) && self.is_present_at_start(&route[first]) {
            let tunnel = table([("route", route[first..=last].join(" ").into())]);
            self.add(format!("t{number}"), &route[first], tunnel);
            let outside = [&route[..=first], &route[last..]].concat();
            keys.insert("route".into(), outside.join(" ").into());
            keys.insert("inside".into(), format!("t{number}").into());
        }
        self.add(format!("p{number}"), &from, keys);
        Some(())
    }

    /// Completes a path's `keys` with a bandwidth and priorities, and adds the path with its start
    /// and end events.
    fn add(&mut self, id: String, ingress: &str, mut keys: Table) {
        let bandwidth = format!("{}0Mbps", self.random.random_range(2..=7));
        keys.extend(table([("id", id.clone().into()), ("bandwidth", bandwidth.into())]));
        if self.roll(PRIORITY, 1) {
            let setup = self.random.random_range(4..=7);
            keys.insert("setup".into(), setup.into());
            if self.random.random_ratio(1, 4) {
                keys.insert("hold".into(), (setup - 1).into());
            }
        }
        self.case.tables.push(("path", keys));
        // A crashed router cannot receive a `configure` event.
        let mut crashes_and_restarts =
            self.case.events.iter().filter_map(|event| match &event.action {
                EventAction::Crash(router) if router == ingress => Some(false),
                EventAction::Restart(router) if router == ingress => Some(true),
                _ => None,
            });
        let last_is_restart = crashes_and_restarts.next_back();
        let event = |this: &mut Self, key| Event {
            after: this.roll(Feature::Overlap, 3).then(|| this.random.random_range(1..6)),
            action: EventAction::Configure(ingress.to_owned()),
            keys: table([(key, id.clone().into())]),
        };
        if last_is_restart.is_none() && self.random.random() {
            let (start, at) = (event(self, "start"), self.case.events.len());
            self.case.events.insert(self.random.random_range(0..=at), start);
        }
        if last_is_restart != Some(false) && self.roll(END, 1) {
            let end = event(self, "end");
            self.ends.push(end);
        }
    }

    fn is_present_at_start(&self, router: &str) -> bool {
        self.case
            .events
            .iter()
            .all(|event| !matches!(&event.action, EventAction::Join(joiner) if joiner == router))
    }

    /// The name of the FEC for packets to `router`, which is added if it is new. All paths to one
    /// router carry this FEC, so paths from the same ingress share its load.
    fn fec_to(&mut self, router: &str) -> String {
        let name = format!("to-{router}");
        let fec = ("fec", table([("name", name.clone().into()), ("to", router.into())]));
        if !self.case.tables.contains(&fec) {
            self.case.tables.insert(0, fec);
        }
        name
    }

    /// A random route of at least one hop that repeats no router. Returns `None` if the route does
    /// not reach `goal`.
    fn random_route(&mut self, from: &str, goal: Option<&str>) -> Option<Vec<String>> {
        let hops = if goal.is_some() { MAX_HOPS } else { self.random.random_range(1..=MAX_HOPS) };
        let (mut route, mut here) = (vec![from], from);
        while route.len() <= hops && Some(here) != goal {
            let links = self.case.links.iter().map(Link::members);
            let peers: Vec<_> = links.filter(|ends| ends.contains(&here)).flatten().collect();
            // Avoid parallel links, because a list of routers cannot select one of them.
            let has_one_link =
                |peer: &&str| peers.iter().filter(|other| *other == peer).count() == 1;
            let unvisited =
                peers.iter().copied().filter(|peer| !route.contains(peer) && has_one_link(peer));
            let Some(next) = unvisited.choose(self.random) else { break };
            route.push(next);
            here = next;
        }
        let is_complete = route.len() > 1 && goal.is_none_or(|goal| goal == here);
        is_complete.then(|| route.into_iter().map(str::to_owned).collect())
    }
}

fn table<const N: usize>(keys: [(&str, Value); N]) -> Table {
    keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}
