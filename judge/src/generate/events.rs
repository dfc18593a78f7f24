//! The events of a random case. Each changes something.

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

/// The network as the events so far have left it. Routers and links go by their places in the case.
struct Story<'a> {
    plan: &'a Plan,
    case: &'a mut Case,
    labels: BTreeSet<String>,
    down: BTreeSet<usize>,
    crashed: BTreeSet<usize>,
    /// The routers that have joined, crashed or restarted, and so cannot join.
    stirred: BTreeSet<usize>,
    is_split: bool,
}

pub(super) fn add(plan: &Plan, case: &mut Case, random: &mut ChaCha8Rng) {
    let labels = case.links.iter().map(Link::label).collect();
    let (down, crashed, stirred) = Default::default();
    let mut story = Story { plan, case, labels, down, crashed, stirred, is_split: false };
    let mut features: Vec<_> = Feature::SHARED.iter().copied().filter(|&it| plan.has(it)).collect();
    for _ in 0..plan.events {
        features.shuffle(random);
        let Some(deed) = features.iter().find_map(|&it| story.deed(it, random)) else { return };
        let is_hasty = plan.has(Feature::Overlap) && random.random_ratio(1, 3);
        let after = is_hasty.then(|| random.random_range(1..=4));
        story.case.events.push(Event { after, action: deed, keys: Table::new() });
    }
}

impl Story<'_> {
    /// None if `feature` is no kind of event, or nothing of that kind can happen now.
    fn deed(&mut self, feature: Feature, random: &mut ChaCha8Rng) -> Option<EventAction> {
        let routers = 0..self.case.routers.len();
        match feature {
            Feature::Cost if self.plan.max_cost > 1 => {
                let link = &self.case.links[self.working_link(random)?];
                let (label, old) = (link.label(), link.ends[0].cost);
                let changed = self.case.events.iter().rev().find_map(|event| match &event.action {
                    EventAction::Cost(link, cost) if *link == label => Some(*cost),
                    _ => None,
                });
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
            Feature::Join if self.stirred.len() + 1 < routers.len() => {
                let router = routers.filter(|it| !self.stirred.contains(it)).choose(random)?;
                Some(EventAction::Join(self.stir(router)))
            }
            Feature::Crash if self.crashed.len() + 1 < routers.len() => {
                let router = routers.filter(|it| !self.crashed.contains(it)).choose(random)?;
                self.crashed.insert(router);
                Some(EventAction::Crash(self.stir(router)))
            }
            Feature::Restart => {
                let router = self
                    .crashed
                    .iter()
                    .copied()
                    .choose(random)
                    .or_else(|| routers.choose(random))?;
                self.crashed.remove(&router);
                Some(EventAction::Restart(self.stir(router)))
            }
            Feature::Partition if routers.len() > 1 => {
                self.is_split = !self.is_split;
                Some(if self.is_split {
                    EventAction::Partition(self.side(random))
                } else {
                    EventAction::Heal
                })
            }
            _ => None,
        }
    }

    fn stir(&mut self, router: usize) -> String {
        self.stirred.insert(router);
        self.case.routers[router].name.clone()
    }

    fn working_link(&self, random: &mut ChaCha8Rng) -> Option<usize> {
        let working = self.case.links.len() - self.down.len();
        let nth = (working > 0).then(|| random.random_range(0..working))?;
        Some(self.down.iter().fold(nth, |link, &down| link + usize::from(down <= link)))
    }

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

    /// At most half of the routers, in a row: in most shapes those are neighbours.
    fn side(&self, random: &mut ChaCha8Rng) -> Vec<String> {
        let routers = &self.case.routers;
        let size = random.random_range(1..=routers.len() / 2);
        let first = random.random_range(0..=routers.len() - size);
        routers[first..first + size].iter().map(|router| router.name.clone()).collect()
    }
}
