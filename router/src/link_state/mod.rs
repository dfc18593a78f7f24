//! The reference router of the classic link-state lab.
//!
//! Each step it handles the mail, then the event, and then computes its table once. `database`
//! holds the advertisements and decides which links they amount to.

mod classic_wire;
mod database;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use routelab_protocol::link_state::{Data, Lsa, Message, Request};
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{
    Body, Cost, Event, Hello, Outgoing, RouterId, Step, StepInput, StepOutput,
};

pub use classic_wire::serve_classic;
use database::Database;

use crate::spf::{self, Tree};
use crate::{Router, Started};

/// Makes the reference router.
pub fn start(hello: &Hello) -> Started {
    Ok(Box::new(LinkState {
        id: hello.id,
        show_tables: hello.trace,
        now: 0,
        next_seq_no: 0,
        neighbours: BTreeMap::new(),
        database: Database::new(hello.id),
        tree: Tree::default(),
        outbox: Vec::new(),
    }))
}

struct LinkState {
    id: RouterId,
    show_tables: bool,
    now: Step,
    /// The number that the next new LSA, request or data packet takes.
    next_seq_no: i32,
    /// The router's real links, with their costs.
    neighbours: BTreeMap<RouterId, Cost>,
    database: Database,
    /// The table as the step before left it: data is forwarded by this one.
    tree: Tree,
    outbox: Vec<Outgoing>,
}

impl Router for LinkState {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        self.now = input.step;
        for incoming in &input.inbox {
            self.on_message(incoming.from, &incoming.body);
        }
        for event in &input.events {
            self.on_event(event);
        }

        let mut output =
            StepOutput { send: std::mem::take(&mut self.outbox), ..Default::default() };
        if std::mem::take(&mut self.database.has_news) {
            if std::mem::take(&mut self.database.has_new_links) {
                let links_of = |router, _| self.database.links_of(router);
                self.tree = spf::tree(self.id, Ties::LowestNextHop, links_of);
                output.routes = Some(spf::routes(&self.tree));
            }
            if self.show_tables {
                output.tables = vec![self.database.table(), self.database.map()];
            }
        }
        output
    }
}

impl LinkState {
    fn on_message(&mut self, sender: RouterId, body: &Body) {
        let Some(message) = Message::of(body) else { return };
        match message {
            Message::Request(request) => {
                let replies = self.database.lsas().map(|lsa| Message::Reply(lsa.clone()));
                self.outbox.extend(replies.map(|reply| Outgoing::to(sender, reply.body())));
                self.neighbours.insert(sender, request.cost);
                self.advertise();
            }
            Message::Lsa(lsa) => {
                if self.database.store_if_newer(lsa) {
                    self.flood(body, Some(sender));
                }
            }
            // Replies are not passed on. That can leave a route stale for good, but it is the
            // lab's protocol.
            Message::Reply(lsa) => {
                self.database.store_if_newer(lsa);
            }
            Message::Data(data) => {
                if let Some(next_hop) = self.next_hop(data.target) {
                    self.send(next_hop, &Message::Data(data));
                }
            }
        }
    }

    fn on_event(&mut self, event: &Event) {
        match *event {
            // A new router makes no LSA: its links reach its table in its neighbours' LSAs.
            Event::Join { ref links } => {
                for link in links {
                    self.greet(link.peer, link.cost);
                }
            }
            Event::LinkUp(link) => {
                self.greet(link.peer, link.cost);
                self.database.assume_link(link.peer, link.cost);
            }
            Event::LinkDown { peer, .. } => {
                self.neighbours.remove(&peer);
                self.advertise();
            }
            Event::Packet { target } => {
                if let Some(next_hop) = self.next_hop(target) {
                    let data = Data { creator: self.id, seq_no: self.take_seq_no(), target };
                    self.send(next_hop, &Message::Data(data));
                }
            }
            _ => {}
        }
    }

    /// Takes `peer` as a neighbour and asks for its database.
    fn greet(&mut self, peer: RouterId, cost: Cost) {
        self.neighbours.insert(peer, cost);
        let request = Request { creator: self.id, seq_no: self.take_seq_no(), cost };
        self.send(peer, &Message::Request(request));
    }

    /// Makes an LSA of the present neighbours, stores it and sends it to them all.
    fn advertise(&mut self) {
        let lsa = Lsa {
            creator: self.id,
            seq_no: self.take_seq_no(),
            made: self.now,
            links: self.neighbours.iter().map(|(&peer, &cost)| (peer, cost)).collect(),
        };
        self.database.store_own(lsa.clone());
        self.flood(&Message::Lsa(lsa).body(), None);
    }

    fn flood(&mut self, body: &Body, except: Option<RouterId>) {
        let peers = self.neighbours.keys().filter(|&&peer| Some(peer) != except);
        self.outbox.extend(peers.map(|&peer| Outgoing::to(peer, body.clone())));
    }

    fn send(&mut self, neighbour: RouterId, message: &Message) {
        self.outbox.push(Outgoing::to(neighbour, message.body()));
    }

    /// None for a packet that has arrived, and for one that has no route.
    fn next_hop(&self, target: RouterId) -> Option<RouterId> {
        self.tree.get(target).map(|path| path.next_hop)
    }

    fn take_seq_no(&mut self) -> i32 {
        self.next_seq_no += 1;
        self.next_seq_no - 1
    }
}
