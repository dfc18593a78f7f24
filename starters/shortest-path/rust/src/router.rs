//! A shortest-path router. Use any algorithm. Each TODO's number is a stage in HANDOUT.md.

use std::collections::BTreeMap;

use crate::json::Json;
use crate::wire::{Cost, Id, Route, Wire};

/// Identifies a neighbour: its router id, and the number of the link to it.
type NeighbourKey = (Id, i64);

/// One neighbour on one link. Add any fields that you need.
#[derive(Default)]
struct Neighbour {
    cost: Cost,
}

#[derive(Default)]
struct Router {
    /// Has this router's `id`, the current step (`now`) and the settings (`config`).
    wire: Wire,
    neighbours: BTreeMap<NeighbourKey, Neighbour>,
}

impl Router {
    /// TODO 1: called after link events. Update your state from the neighbours and their costs.
    /// TODO 2: handle a changed cost, and a new neighbour that has none of your earlier updates.
    /// TODO 3: handle a neighbour that goes down, or that restarts and loses all its state.
    fn on_links_changed(&mut self) {}

    /// TODO 1: process a message from a neighbour.
    /// TODO 2: keep the newest information, even if older information arrives after it.
    fn on_message(&mut self, _sender: NeighbourKey, _body: &Json) {}

    /// TODO 1: return a `Route::via(dest, cost, next_hop)` for each other reachable router.
    /// TODO 5: among paths of equal cost, follow the setting `ties`.
    fn routes(&mut self) -> Vec<Route> {
        Vec::new()
    }

    /// TODO 1: send updates to each neighbour with `self.wire.send_on(link, Some(peer), body)`.
    /// TODO 4: send hellos, and retransmit lost updates. Set timers with `self.wire.wake(step)`.
    fn send_updates(&mut self) {}

    // The rest is finished: it calls the methods above.

    fn on_event(&mut self, event: &Json) {
        let key = || (event["peer"].int(), event["link"].int());
        match event["type"].text() {
            "link_up" | "link_cost" => {
                self.neighbours.entry(key()).or_default().cost = event["cost"].int();
            }
            "link_down" => {
                self.neighbours.remove(&key());
            }
            _ => {}
        }
    }
}

pub fn run(wire: Wire) {
    let mut router = Router { wire, ..Router::default() };
    while let Some(step) = router.wire.next_step() {
        step.events.iter().for_each(|event| router.on_event(event));
        if !step.events.is_empty() {
            router.on_links_changed();
        }
        for message in step.inbox {
            let key = message.link.map(|link| (message.sender, link));
            if let Some(key) = key.filter(|key| router.neighbours.contains_key(key)) {
                router.on_message(key, &message.body);
            }
        }
        let routes = router.routes();
        router.wire.set_routes(routes);
        router.send_updates();
        let rows =
            router.neighbours.iter().map(|(&(peer, link), neighbour)| [peer, link, neighbour.cost]);
        router.wire.show("neighbours", ["peer", "link", "cost"], rows);
    }
}
