//! Generates the events of a random scenario. Every event changes the state of the network.

use std::collections::BTreeSet;

use rand::Rng;
use rand::seq::{IteratorRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use routelab_scenario::MAX_LINKS;
use toml::Table;

use super::case::{Case, Event, EventAction, Link};
use super::network;
use super::plan::Plan;
use super::profile::Feature;

/// How many random pairs of routers are tried for a new link.
const TRIES: usize = 50;

/// Tracks the state of the network after the events so far, to choose a possible next event.
/// Routers and links are identified by their indices in `case`.
struct EventGenerator<'a> {
    plan: &'a Plan,
    case: &'a mut Case,
    /// The labels of all links, so that no link is added twice.
    labels: BTreeSet<String>,
    down: BTreeSet<usize>,
    crashed: BTreeSet<usize>,
    /// The routers that have already joined, crashed or restarted. They cannot get a join event.
    cannot_join: BTreeSet<usize>,
    is_partitioned: bool,
}

/// Adds up to `plan.events` random events to `case`. It stops early if no event is possible.
pub(super) fn add(plan: &Plan, case: &mut Case, random: &mut ChaCha8Rng) {
    let labels = case.links.iter().map(Link::label).collect();
    let mut generator = EventGenerator {
        plan,
        case,
        labels,
        down: BTreeSet::new(),
        crashed: BTreeSet::new(),
        cannot_join: BTreeSet::new(),
        is_partitioned: false,
    };
    let mut features: Vec<_> =
        Feature::SHARED.iter().copied().filter(|&feature| plan.has(feature)).collect();
    for _ in 0..plan.events {
        features.shuffle(random);
        let action = features.iter().find_map(|&feature| generator.next_action(feature, random));
        let Some(action) = action else { return };
        let overlaps = plan.has(Feature::Overlap) && random.random_ratio(1, 3);
        let after = overlaps.then(|| random.random_range(1..=4));
        generator.case.events.push(Event { after, action, keys: Table::new() });
    }
}

impl EventGenerator<'_> {
    /// Chooses a random event of the kind `feature`. Returns `None` if `feature` is not a kind of
    /// event, or if no such event is possible now.
    fn next_action(&mut self, feature: Feature, random: &mut ChaCha8Rng) -> Option<EventAction> {
        let routers = 0..self.case.routers.len();
        match feature {
            Feature::Cost if self.plan.max_cost > 1 => {
                let link = &self.case.links[self.working_link(random)?];
                let (label, old) = (link.label(), link.ends[0].cost);
                let changed = self.case.events.iter().rev().find_map(|event| match &event.action {
                    EventAction::Cost(link, cost) if *link == label => Some(*cost),
                    _ => None,
                });
                // Draw from one value fewer and skip the current cost, so that the cost changes.
                let other = random.random_range(1..self.plan.max_cost);
                Some(EventAction::Cost(label, other + i64::from(other >= changed.unwrap_or(old))))
            }
            Feature::Down => {
                let link = self.working_link(random)?;
                self.down.insert(link);
                Some(EventAction::Down(self.case.links[link].label()))
            }
            Feature::Up => {
                let link =
                    self.down.iter().copied().choose(random).or_else(|| self.new_link(random))?;
                self.down.remove(&link);
                Some(EventAction::Up(self.case.links[link].label()))
            }
            Feature::Join if self.cannot_join.len() + 1 < routers.len() => {
                let router =
                    routers.filter(|router| !self.cannot_join.contains(router)).choose(random)?;
                Some(EventAction::Join(self.mark_started(router)))
            }
            Feature::Crash if self.crashed.len() + 1 < routers.len() => {
                let router =
                    routers.filter(|router| !self.crashed.contains(router)).choose(random)?;
                self.crashed.insert(router);
                Some(EventAction::Crash(self.mark_started(router)))
            }
            Feature::Restart => {
                let router = self
                    .crashed
                    .iter()
                    .copied()
                    .choose(random)
                    .or_else(|| routers.choose(random))?;
                self.crashed.remove(&router);
                Some(EventAction::Restart(self.mark_started(router)))
            }
            Feature::Partition if routers.len() > 1 => {
                self.is_partitioned = !self.is_partitioned;
                Some(if self.is_partitioned {
                    EventAction::Partition(self.partition_side(random))
                } else {
                    EventAction::Heal
                })
            }
            _ => None,
        }
    }

    /// Records that `router` can no longer get a join event, and returns its name.
    fn mark_started(&mut self, router: usize) -> String {
        self.cannot_join.insert(router);
        self.case.routers[router].name.clone()
    }

    /// Chooses a random link that is not down.
    fn working_link(&self, random: &mut ChaCha8Rng) -> Option<usize> {
        let working = self.case.links.len() - self.down.len();
        let nth = (working > 0).then(|| random.random_range(0..working))?;
        // Convert the position among the working links to an index among all links.
        Some(self.down.iter().fold(nth, |link, &down| link + usize::from(down <= link)))
    }

    /// Adds a link between two unconnected routers. The link is down at the start of the scenario.
    fn new_link(&mut self, random: &mut ChaCha8Rng) -> Option<usize> {
        let Self { plan, case, labels, .. } = self;
        let link = (0..TRIES).filter(|_| case.links.len() < MAX_LINKS).find_map(|_| {
            let [a, b] = [(); 2].map(|()| random.random_range(0..plan.routers));
            let link = network::link(plan, &[a.min(b), a.max(b)], random);
            (a != b && labels.insert(link.label())).then_some(link)
        })?;
        case.links.push(Link { is_late: true, ..link });
        Some(case.links.len() - 1)
    }

    /// Chooses one side of a partition: at most half of the routers, with consecutive ids. In most
    /// shapes, such routers are neighbours.
    fn partition_side(&self, random: &mut ChaCha8Rng) -> Vec<String> {
        let routers = &self.case.routers;
        let size = random.random_range(1..=routers.len() / 2);
        let first = random.random_range(0..=routers.len() - size);
        routers[first..first + size].iter().map(|router| router.name.clone()).collect()
    }
}
