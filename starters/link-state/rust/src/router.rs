//! A link-state router. HANDOUT.md has the rules; each TODO's number is a stage there.
//!
//! Send with `self.wire.send(neighbour, Message::Lsa(lsa))`; `router/lab.rs` has the messages. The
//! current step is `self.wire.now`. Print with `eprintln!`, since routelab reads stdout.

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
    /// The next sequence number for an LSA, a request or a data packet.
    counter: i64,
    neighbours: Links,
    /// The links added since this router's last LSA.
    added: Links,
    /// The link-state database (LSDB): the newest LSA from each creator.
    database: BTreeMap<Id, Lsa>,
    /// The route to each destination, from the previous step.
    table: BTreeMap<Id, Route>,
}

impl Router {
    fn on_join(&mut self, links: Links) {
        // TODO 1: add each peer to the neighbours, and send it a request.
    }

    fn on_request(&mut self, sender: Id, cost: Cost) {
        // TODO 1: send one reply per stored LSA, add the sender as a neighbour, then advertise.
    }

    fn on_lsa(&mut self, sender: Id, lsa: Lsa) {
        // TODO 1: if the LSA is new, store it and forward it to all neighbours except `sender`.
    }

    fn on_reply(&mut self, lsa: Lsa) {
        // TODO 1: if the LSA is new, store it. Do not forward it.
    }

    fn topology(&self) -> Graph {
        // TODO 1: return the links that the LSDB describes. TODO 2: also the links in `added`.
        Graph::new()
    }

    fn shortest_paths(&self, graph: &Graph) -> BTreeMap<Id, Route> {
        // TODO 1: run Dijkstra's algorithm, and return a Route::via(dest, cost, next_hop) for each
        // other reachable router. Among paths of equal cost, choose the lowest next hop.
        BTreeMap::new()
    }

    fn on_link_added(&mut self, peer: Id, cost: Cost) {
        // TODO 2: add the neighbour, send it a request, and record the link in `added`.
    }

    fn on_link_removed(&mut self, peer: Id) {
        // TODO 3: remove the neighbour, then advertise: create an LSA, store it and send it.
    }

    fn on_packet(&mut self, target: Id) {
        // TODO 4: if you have a route to `target`, send a new data packet to its next hop.
    }

    fn on_data(&mut self, packet: Packet) {
        // TODO 4: if you have a route to the packet's target, forward it to the next hop.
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
