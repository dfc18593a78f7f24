//! The protocol of the link-state lab.
//!
//! In each step the router handles its messages, then its events, and then computes its routing
//! table once. Link-state advertisements (LSAs) are stored in the link-state database (LSDB).

use std::collections::BTreeMap;

use routelab_protocol::link_state::{Data, Lsa, Message, Request};
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{
    Body, Cost, Event, Hello, Outgoing, RouterId, Step, StepInput, StepOutput,
};

use super::lsdb::{Lsdb, Topology};
use crate::router::{Router, Started};
use crate::spf::{self, ShortestPathTree};

/// Creates the link-state lab's reference router.
pub fn start(hello: &Hello) -> Started {
    Ok(Box::new(LinkStateRouter {
        id: hello.id,
        show_tables: hello.trace,
        now: 0,
        next_seq_no: 0,
        neighbours: BTreeMap::new(),
        lsdb: Lsdb::default(),
        topology: Topology::default(),
        tree: ShortestPathTree::new(),
        outbox: Vec::new(),
    }))
}

struct LinkStateRouter {
    id: RouterId,
    show_tables: bool,
    now: Step,
    /// The sequence number for the next LSA, request or data packet that this router creates.
    next_seq_no: i32,
    /// The router's neighbours, each with the cost of the link.
    neighbours: BTreeMap<RouterId, Cost>,
    lsdb: Lsdb,
    /// The topology from which `tree` was computed.
    topology: Topology,
    /// The shortest paths at the end of the previous step. Data packets are forwarded along them.
    tree: ShortestPathTree,
    /// The messages to send at the end of this step.
    outbox: Vec<Outgoing>,
}

impl Router for LinkStateRouter {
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
        if self.lsdb.take_changed() {
            self.compute_routes(&mut output);
            if self.show_tables {
                output.tables = vec![self.lsdb.table(), self.topology.table()];
            }
        }
        output
    }
}

impl LinkStateRouter {
    fn on_message(&mut self, sender: RouterId, body: &Body) {
        let Some(message) = Message::decode(body) else { return };
        match message {
            Message::Request(request) => {
                for lsa in self.lsdb.lsas() {
                    self.outbox.push(Outgoing::to(sender, Message::Reply(lsa.clone()).encode()));
                }
                self.neighbours.insert(sender, request.cost);
                self.originate_lsa();
            }
            Message::Lsa(lsa) => {
                if self.lsdb.store_if_newer(lsa) {
                    self.flood(body, Some(sender));
                }
            }
            // The lab's protocol does not flood replies, although this can leave another router
            // with a route that is never corrected.
            Message::Reply(lsa) => {
                self.lsdb.store_if_newer(lsa);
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
            // A router that joins creates no LSA. It learns its own links from its neighbours'
            // LSAs.
            Event::Join { ref links } => {
                for link in links {
                    self.add_neighbour(link.peer, link.cost);
                }
            }
            Event::LinkUp(link) => {
                self.add_neighbour(link.peer, link.cost);
                self.lsdb.add_unadvertised_link(link.peer, link.cost);
            }
            Event::LinkDown { peer, .. } => {
                self.neighbours.remove(&peer);
                self.originate_lsa();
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

    /// Runs Dijkstra's algorithm and reports the routing table, if the topology has changed.
    fn compute_routes(&mut self, output: &mut StepOutput) {
        let topology = self.lsdb.topology(self.id);
        if topology != self.topology {
            let links_of = |router, _| topology.links_of(router);
            self.tree = spf::shortest_paths(self.id, Ties::LowestNextHop, links_of);
            self.topology = topology;
            output.routes = Some(spf::routes(&self.tree));
        }
    }

    /// Records `peer` as a neighbour, and requests its LSDB.
    fn add_neighbour(&mut self, peer: RouterId, cost: Cost) {
        self.neighbours.insert(peer, cost);
        let request = Request { creator: self.id, seq_no: self.take_seq_no(), cost };
        self.send(peer, &Message::Request(request));
    }

    /// Creates an LSA that lists the current neighbours, stores it, and sends it to each neighbour.
    fn originate_lsa(&mut self) {
        let lsa = Lsa {
            creator: self.id,
            seq_no: self.take_seq_no(),
            made: self.now,
            links: self.neighbours.iter().map(|(&peer, &cost)| (peer, cost)).collect(),
        };
        self.lsdb.store_own(lsa.clone());
        self.flood(&Message::Lsa(lsa).encode(), None);
    }

    /// Sends `body` to every neighbour other than `except`.
    fn flood(&mut self, body: &Body, except: Option<RouterId>) {
        for &peer in self.neighbours.keys() {
            if Some(peer) != except {
                self.outbox.push(Outgoing::to(peer, body.clone()));
            }
        }
    }

    fn send(&mut self, neighbour: RouterId, message: &Message) {
        self.outbox.push(Outgoing::to(neighbour, message.encode()));
    }

    /// The next hop towards `target`, or `None` if `target` is this router or is unreachable.
    fn next_hop(&self, target: RouterId) -> Option<RouterId> {
        self.tree.get(&target).map(|path| path.next_hop)
    }

    fn take_seq_no(&mut self) -> i32 {
        let seq_no = self.next_seq_no;
        self.next_seq_no += 1;
        seq_no
    }
}
