//! Neighbour tracking and reliable delivery, for the routers of the shortest-path and MPLS labs.
//!
//! These routers send *items* to their neighbours. An item describes one router: it is that
//! router's link-state advertisement, or the entry for that router in a distance vector.
//!
//! The routing protocol calls [`Neighbours::enqueue`] with a neighbour and a router's id. This
//! module then sends the newest item about that router until the neighbour acknowledges it. When
//! every update has been acknowledged, no more messages are sent and no timer runs, unless the
//! settings turn on periodic hellos.

mod adjacency;
mod message;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use routelab_protocol::shortest_path::Config;
use routelab_protocol::{
    Attachment, Body, Cost, Event, Incoming, LinkId, Outgoing, RouterId, Step, StepInput,
    StepOutput,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use adjacency::{Adjacency, Arrival};
use message::Message;

/// Identifies one neighbour on one link. Both fields are needed: a segment is one link with several
/// neighbours, and parallel links lead to the same neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NeighbourKey {
    pub peer: RouterId,
    pub link: LinkId,
}

/// A change that the routing protocol must handle.
#[derive(Debug, PartialEq)]
pub(crate) enum NeighbourEvent<Item> {
    /// An adjacency has started or restarted. Items received earlier from this neighbour may be out
    /// of date, and the neighbour needs all of our items.
    Up(NeighbourKey),
    /// The link has failed, or the neighbour has been silent for the dead interval.
    Down(NeighbourKey),
    /// The cost of a link has changed.
    CostChanged,
    /// Items have arrived. They are never older than items that arrived earlier on this adjacency.
    Received(NeighbourKey, Vec<Item>),
}

/// All the adjacencies of one router.
pub(crate) struct Neighbours {
    config: Config,
    now: Step,
    adjacencies: BTreeMap<NeighbourKey, Adjacency>,
    /// The step for which the router's wake-up timer is set.
    wake_at: Option<Step>,
}

impl Neighbours {
    pub fn new(config: Config) -> Self {
        Self { config, now: 0, adjacencies: BTreeMap::new(), wake_at: None }
    }

    /// Begins a step, and returns the changes that the routing protocol must handle.
    pub fn receive<Item: DeserializeOwned>(
        &mut self,
        input: &StepInput,
    ) -> Vec<NeighbourEvent<Item>> {
        self.now = input.step;
        let mut events = Vec::new();
        // Link events come first, so that the adjacency exists for a message over a new link.
        for event in &input.events {
            events.extend(self.on_link_event(event));
        }
        for incoming in &input.inbox {
            self.on_message(incoming, &mut events);
        }
        for (&neighbour, adjacency) in &mut self.adjacencies {
            if adjacency.check_dead_interval(self.now, &self.config) {
                events.push(NeighbourEvent::Down(neighbour));
            }
        }
        events
    }

    fn on_link_event<Item>(&mut self, event: &Event) -> Option<NeighbourEvent<Item>> {
        match *event {
            Event::LinkUp(Attachment { link, peer, cost }) => {
                let neighbour = NeighbourKey { peer, link };
                self.adjacencies.insert(neighbour, Adjacency::new(cost, self.now, &self.config));
                Some(NeighbourEvent::Up(neighbour))
            }
            Event::LinkDown { link, peer } => {
                let neighbour = NeighbourKey { peer, link };
                self.adjacencies.remove(&neighbour)?;
                Some(NeighbourEvent::Down(neighbour))
            }
            Event::LinkCost(Attachment { link, peer, cost }) => {
                self.adjacencies.get_mut(&NeighbourKey { peer, link })?.cost = cost;
                Some(NeighbourEvent::CostChanged)
            }
            _ => None,
        }
    }

    /// Handles one message. A message that is damaged, or whose link is down, is ignored.
    fn on_message<Item: DeserializeOwned>(
        &mut self,
        incoming: &Incoming,
        events: &mut Vec<NeighbourEvent<Item>>,
    ) {
        let Some(link) = incoming.link else { return };
        let Some(message) = incoming.body.parse::<Message<Item>>() else { return };
        let neighbour = NeighbourKey { peer: incoming.from, link };
        let Some(adjacency) = self.adjacencies.get_mut(&neighbour) else { return };
        match adjacency.receive(&message, self.now) {
            Arrival::Stale => return,
            Arrival::Restarted => events.push(NeighbourEvent::Up(neighbour)),
            Arrival::InOrder => {}
        }
        if !message.items.is_empty() {
            events.push(NeighbourEvent::Received(neighbour, message.items));
        }
    }

    /// Each neighbour that is alive, with the cost of its link.
    pub fn alive(&self) -> impl Iterator<Item = (NeighbourKey, Cost)> {
        self.adjacencies
            .iter()
            .filter(|(_, adjacency)| adjacency.is_alive)
            .map(|(&neighbour, adjacency)| (neighbour, adjacency.cost))
    }

    /// For each neighbouring router that is alive, the cheapest link to it and that link's cost.
    pub fn cheapest_links(&self) -> BTreeMap<RouterId, (NeighbourKey, Cost)> {
        let mut cheapest = BTreeMap::new();
        for (neighbour, cost) in self.alive() {
            if cheapest.get(&neighbour.peer).is_none_or(|&(_, lowest)| cost < lowest) {
                cheapest.insert(neighbour.peer, (neighbour, cost));
            }
        }
        cheapest
    }

    /// Queues the items about `routers` for the next update to `neighbour`.
    pub fn enqueue(
        &mut self,
        neighbour: NeighbourKey,
        routers: impl IntoIterator<Item = RouterId>,
    ) {
        if let Some(adjacency) = self.adjacencies.get_mut(&neighbour) {
            adjacency.pending.extend(routers);
        }
    }

    /// Queues the item about `router` for every neighbour that is alive.
    pub fn enqueue_for_all(&mut self, router: RouterId) {
        for adjacency in self.adjacencies.values_mut().filter(|adjacency| adjacency.is_alive) {
            adjacency.pending.insert(router);
        }
    }

    /// Removes the item about `router` from the queue of a neighbour that already has the item.
    pub fn cancel_pending(&mut self, neighbour: NeighbourKey, router: RouterId) {
        if let Some(adjacency) = self.adjacencies.get_mut(&neighbour) {
            adjacency.pending.remove(&router);
        }
    }

    /// Ends a step: sends at most one message on each adjacency, and sets the wake-up timer.
    ///
    /// `protocol_deadline` is the routing protocol's own earliest timer.
    /// `current_item(neighbour, router)` returns the item about `router` to send to `neighbour`.
    pub fn send<Item: Serialize>(
        &mut self,
        output: &mut StepOutput,
        protocol_deadline: Option<Step>,
        current_item: impl Fn(NeighbourKey, RouterId) -> Option<Item>,
    ) {
        for (&neighbour, adjacency) in &mut self.adjacencies {
            let item_about = |router| current_item(neighbour, router);
            if let Some(message) = adjacency.next_message(self.now, &self.config, item_about) {
                output.send.push(Outgoing {
                    to: Some(neighbour.peer),
                    link: Some(neighbour.link),
                    body: Body::json(&message),
                });
            }
        }
        output.wake = self.update_timer(protocol_deadline);
    }

    /// Sets the wake-up timer to the earliest deadline. Returns the new step, if it has changed.
    fn update_timer(&mut self, protocol_deadline: Option<Step>) -> Option<Step> {
        let mut wake_at = self
            .adjacencies
            .values()
            .filter_map(|adjacency| adjacency.next_deadline(&self.config))
            .chain(protocol_deadline)
            .min();
        // A timer cannot be cancelled, so a timer that is no longer needed moves to the next step.
        let timer_is_running = self.wake_at.is_some_and(|step| step > self.now);
        if wake_at.is_none() && timer_is_running {
            wake_at = Some(self.now + 1);
        }
        let previous = std::mem::replace(&mut self.wake_at, wake_at);
        if wake_at == previous { None } else { wake_at }
    }
}
