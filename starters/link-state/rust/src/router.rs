//! A link-state router. Write each TODO by the rules in HANDOUT.md; the numbers are its stages.
//!
//! Send with `self.wire.send(neighbour, Message::Lsa(lsa))`; `router/lab.rs` has the messages. The
//! present step is `self.wire.now`. Print with `eprintln!`, since stdout carries the frames.

// Remove this line when the TODOs are written.
#![allow(unused)]

mod lab;

use std::collections::BTreeMap;

use crate::wire::{Cost, Id, Route, Step, Wire};
use lab::{Event, Graph, Links, Lsa, Message, Packet};

#[derive(Default)]
struct Router {
    wire: Wire,
    id: Id,
    /// The number of the next LSA, request or packet that this router creates.
    counter: i64,
    neighbours: Links,
    /// The links added since this router's last LSA.
    added: Links,
    /// The newest LSA of each creator.
    database: BTreeMap<Id, Lsa>,
    /// The route to each destination, as of the step before.
    table: BTreeMap<Id, Route>,
}

impl Router {
    fn on_join(&mut self, links: Links) {
        // TODO 1: take each peer as a neighbour, and send it a request.
    }

    fn on_request(&mut self, sender: Id, cost: Cost) {
        // TODO 1: reply with each LSA that you hold, take the sender as a neighbour, advertise.
    }

    fn on_lsa(&mut self, sender: Id, lsa: Lsa) {
        // TODO 1: if it is newer than yours, store it and send it to all neighbours but `sender`.
    }

    fn on_reply(&mut self, lsa: Lsa) {
        // TODO 1: if it is newer than yours, store it.
    }

    fn topology(&self) -> Graph {
        // TODO 1: the links that the database describes. TODO 2: and those just added.
        Graph::new()
    }

    fn shortest_paths(&self, graph: &Graph) -> BTreeMap<Id, Route> {
        // TODO 1: a Route::via(dest, cost, next_hop) to each router; the lowest hop wins ties.
        BTreeMap::new()
    }

    fn on_link_added(&mut self, peer: Id, cost: Cost) {
        // TODO 2: as for a join, but the link counts in your topology at once.
    }

    fn on_link_removed(&mut self, peer: Id) {
        // TODO 3: forget the neighbour, and advertise: make an LSA, store it and send it.
    }

    fn on_packet(&mut self, target: Id) {
        // TODO 4: if you have a route to `target`, send a new data packet to its next hop.
    }

    fn on_data(&mut self, packet: Packet) {
        // TODO 4: pass it to the next hop towards its target, if there is one.
    }

    // The rest is finished: it calls the methods above.

    fn step(&mut self, step: Step) {
        for incoming in step.inbox {
            match Message::read(&incoming.body) {
                Some(Message::Request { cost, .. }) => self.on_request(incoming.sender, cost),
                Some(Message::Lsa(lsa)) => self.on_lsa(incoming.sender, lsa),
                Some(Message::Reply(lsa)) => self.on_reply(lsa),
                Some(Message::Data(packet)) => self.on_data(packet),
                None => {}
            }
        }
        for event in step.events.iter().filter_map(Event::read) {
            match event {
                Event::Join(links) => self.on_join(links),
                Event::LinkAdded { peer, cost } => self.on_link_added(peer, cost),
                Event::LinkRemoved { peer } => self.on_link_removed(peer),
                Event::Packet { target } => self.on_packet(target),
            }
        }
        let graph = self.topology();
        self.table = self.shortest_paths(&graph);
        self.wire.set_routes(self.table.values().cloned());
        if self.wire.tracing {
            lab::show_tables(&mut self.wire, &self.database, &graph);
        }
    }
}

pub fn run(wire: Wire) {
    let mut router = Router { id: wire.id, wire, ..Router::default() };
    while let Some(step) = router.wire.next_step() {
        router.step(step);
    }
}
