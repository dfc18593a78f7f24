//! A shortest-path router. Use any algorithm. The TODOs' numbers are HANDOUT.md's stages.

use std::collections::BTreeMap;

use crate::json::Json;
use crate::wire::{Cost, Id, Route, Wire};

/// A peer, and the link to it.
type Way = (Id, i64);

/// One peer over one link. Add what you need to remember of it.
#[derive(Default)]
struct Neighbour {
    cost: Cost,
}

#[derive(Default)]
struct Router {
    /// `wire.id` is this router, `wire.now` the step, `wire.config` the settings.
    wire: Wire,
    neighbours: BTreeMap<Way, Neighbour>,
}

impl Router {
    /// TODO 1: take note of your neighbours and their costs.
    /// TODO 2: a cost can change, and a neighbour can come late. It knows nothing yet.
    /// TODO 3: a neighbour can go, or restart with no memory.
    fn on_links_changed(&mut self) {}

    /// TODO 1: take in what a neighbour says.
    /// TODO 2: newer information must replace older, whichever arrives last.
    fn on_message(&mut self, _sender: Way, _body: &Json) {}

    /// TODO 1: a `Route::via(dest, cost, next_hop)` to each other router that can be reached.
    /// TODO 5: among paths of equal cost, follow the setting `ties`.
    fn routes(&mut self) -> Vec<Route> {
        Vec::new()
    }

    /// TODO 1: tell each neighbour what it lacks, by `self.wire.send_on(link, Some(peer), body)`.
    /// TODO 4: send hellos, and repeat what may be lost. Set timers with `self.wire.wake(step)`.
    fn send_news(&mut self) {}

    // The rest is finished: it calls the methods above.

    fn on_event(&mut self, event: &Json) {
        let way = || (event["peer"].int(), event["link"].int());
        match event["type"].text() {
            "link_up" | "link_cost" => {
                self.neighbours.entry(way()).or_default().cost = event["cost"].int();
            }
            "link_down" => {
                self.neighbours.remove(&way());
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
            let way = message.link.map(|link| (message.sender, link));
            if let Some(way) = way.filter(|way| router.neighbours.contains_key(way)) {
                router.on_message(way, &message.body);
            }
        }
        let routes = router.routes();
        router.wire.set_routes(routes);
        router.send_news();
        let rows = router.neighbours.iter().map(|(&(peer, link), it)| [peer, link, it.cost]);
        router.wire.show("neighbours", ["peer", "link", "cost"], rows);
    }
}
