//! A partly generated event file, and the events that may come next.

use petgraph::algo::has_path_connecting;
use petgraph::graphmap::UnGraphMap;
use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use routelab_judge::generate::Shape;
use routelab_protocol::RouterId;

use super::plan::{EventKind, Plan};
use crate::link_state::event_file::ClassicEvent;

pub(super) struct Draft<'a> {
    plan: &'a Plan,
    pub events: Vec<ClassicEvent>,
    network: UnGraphMap<RouterId, ()>,
}

impl<'a> Draft<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut network = UnGraphMap::new();
        network.add_node(0);
        Self { plan, events: Vec::new(), network }
    }

    pub fn push(&mut self, event: ClassicEvent) {
        match event {
            ClassicEvent::Join(id, ref links) => {
                self.network.extend(links.iter().map(|&(peer, _)| (id, peer)));
            }
            ClassicEvent::AddLink(a, b, _) => self.network.extend([(a, b)]),
            ClassicEvent::RemoveLink(a, b) => _ = self.network.remove_edge(a, b),
            ClassicEvent::Packet(..) => {}
        }
        self.events.push(event);
    }

    /// Proposes an event that keeps the network connected, or `None` if the plan allows no such
    /// event.
    pub fn propose(&mut self, random: &mut ChaCha8Rng) -> Option<ClassicEvent> {
        let joins_left = self.plan.routers - self.routers();
        let events_left = self.plan.events - self.events.len() as u32;
        // A named shape is built completely before any other event. In a random shape, joins are
        // mixed with other events, but come early so that those events have a network to act on.
        let joins_now = joins_left > 0
            && (self.plan.shape != Shape::Random
                || self.routers() < 3
                || random.random_range(0..events_left) < 2 * joins_left);
        let mut kinds = if joins_now { Vec::new() } else { self.plan.kinds.clone() };
        kinds.shuffle(random);
        let other = kinds.into_iter().find_map(|kind| match kind {
            EventKind::Join => None,
            EventKind::Add => self.add_link(random),
            EventKind::Remove => self.remove_link(random),
            EventKind::Packet => self.packet(random),
        });
        other.or_else(|| (joins_left > 0).then(|| self.join(random)))
    }

    fn routers(&self) -> u32 {
        self.network.node_count() as u32
    }

    fn join(&self, random: &mut ChaCha8Rng) -> ClassicEvent {
        let (id, routers) = (self.routers(), self.plan.routers);
        let peers = self.plan.shape.peers(id, routers, random);
        let link = |peer| (peer, random.random_range(1..=self.plan.max_cost));
        ClassicEvent::Join(id, peers.into_iter().map(link).collect())
    }

    fn add_link(&self, random: &mut ChaCha8Rng) -> Option<ClassicEvent> {
        let routers = self.routers();
        if self.network.edge_count() as u32 == routers * (routers - 1) / 2 {
            return None;
        }
        let mut pairs = std::iter::from_fn(|| self.pair(random));
        let (a, b) = pairs.find(|&(a, b)| !self.network.contains_edge(a, b))?;
        Some(ClassicEvent::AddLink(a, b, random.random_range(1..=self.plan.max_cost)))
    }

    fn remove_link(&mut self, random: &mut ChaCha8Rng) -> Option<ClassicEvent> {
        if self.network.edge_count() < self.network.node_count() {
            return None;
        }
        let mut links: Vec<_> = self.network.all_edges().map(|(a, b, ())| (a, b)).collect();
        links.shuffle(random);
        let (a, b) = links.into_iter().find(|&(a, b)| {
            self.network.remove_edge(a, b);
            let is_redundant = has_path_connecting(&self.network, a, b, None);
            self.network.add_edge(a, b, ());
            is_redundant
        })?;
        Some(ClassicEvent::RemoveLink(a, b))
    }

    fn packet(&self, random: &mut ChaCha8Rng) -> Option<ClassicEvent> {
        self.pair(random).map(|(source, target)| ClassicEvent::Packet(source, target))
    }

    fn pair(&self, random: &mut ChaCha8Rng) -> Option<(RouterId, RouterId)> {
        let routers = Some(self.routers()).filter(|&routers| routers > 1)?;
        let a = random.random_range(0..routers);
        Some((a, (a + random.random_range(1..routers)) % routers))
    }
}
