//! A link-state router that can follow any valid interpretation of the homework. It shares no code
//! with the reference router. A router is identified by its index in the scenario, and a cost of 0
//! means no link.

use std::fmt;
use std::sync::Arc;

use routelab_central::Factory;
use routelab_protocol::link_state::{Data, Message};
use routelab_protocol::{
    Body, Cost, Dest, Event, Incoming, Outgoing, Route, RouterId, Step, StepInput, StepOutput,
};
use routelab_scenario::Scenario;

/// One interpretation of the homework. The default is the reference router's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interpretation {
    /// (a) The router takes its neighbours from its own topology, not from its real links.
    pub neighbours_from_topology: bool,
    /// (b) An accepted LSA overwrites its creator's links, and the topology is not rebuilt.
    pub lsa_overwrites: bool,
    /// (c) A packet that is dropped at its source uses up a sequence number.
    pub drop_takes_number: bool,
}

impl Interpretation {
    /// All eight interpretations, starting with those closest to the reference router.
    pub fn all() -> [Self; 8] {
        [0, 1, 2, 4, 3, 5, 6, 7].map(|bits| Self {
            neighbours_from_topology: bits & 1 != 0,
            lsa_overwrites: bits & 2 != 0,
            drop_takes_number: bits & 4 != 0,
        })
    }

    /// A factory for routers that follow this interpretation.
    pub fn routers(self, scenario: &Scenario) -> Factory {
        let ids: Arc<[RouterId]> = scenario.routers.iter().map(|router| router.id).collect();
        Arc::new(move |hello| {
            let me = ids.binary_search(&hello.id).map_err(|_| "it is not in the scenario")?;
            let mut model = Model::new(self, ids.clone(), me);
            Ok(Box::new(move |input| model.step(input)))
        })
    }
}

impl fmt::Display for Interpretation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let differences = [
            (self.neighbours_from_topology, "(a) neighbours come from the topology"),
            (self.lsa_overwrites, "(b) an LSA overwrites its creator's links"),
            (self.drop_takes_number, "(c) a dropped packet takes a number"),
        ];
        let taken: Vec<_> = differences
            .iter()
            .filter(|difference| difference.0)
            .map(|difference| difference.1)
            .collect();
        match taken.is_empty() {
            true => f.write_str("the reference's reading"),
            false => write!(f, "reading {}", taken.join(" and ")),
        }
    }
}

// A check makes about a hundred runs, so for speed a control message is a list of numbers that
// starts with its type. Only data packets are JSON, because the log reads them.
const LSA: i64 = 1;
const REQUEST: i64 = 2;
const REPLY: i64 = 3;

fn pack(head: &[i64], rest: &[i64]) -> Body {
    let mut bytes = Vec::with_capacity(8 * (head.len() + rest.len()));
    for number in head.iter().chain(rest) {
        bytes.extend_from_slice(&number.to_le_bytes());
    }
    bytes.into()
}

struct Lsa {
    seq_no: i64,
    made: Step,
    costs: Vec<Cost>,
}

struct Model {
    interpretation: Interpretation,
    ids: Arc<[RouterId]>,
    me: usize,
    now: Step,
    counter: i32,
    links: Vec<Cost>,
    /// Links added since this router's last LSA.
    assumed: Vec<Cost>,
    database: Vec<Option<Lsa>>,
    topology: Vec<Vec<Cost>>,
    topology_changed: bool,
    /// Cost and next hop.
    table: Vec<Option<(Cost, usize)>>,
    outbox: Vec<Outgoing>,
}

impl Model {
    fn new(interpretation: Interpretation, ids: Arc<[RouterId]>, me: usize) -> Self {
        let size = ids.len();
        Self {
            interpretation,
            ids,
            me,
            now: 0,
            counter: 0,
            links: vec![0; size],
            assumed: vec![0; size],
            database: (0..size).map(|_| None).collect(),
            topology: vec![vec![0; size]; size],
            topology_changed: false,
            table: vec![None; size],
            outbox: Vec::new(),
        }
    }

    fn step(&mut self, input: &StepInput) -> StepOutput {
        self.now = input.step;
        for incoming in &input.inbox {
            self.on_message(incoming);
        }
        for event in &input.events {
            self.on_event(event);
        }
        let routes = std::mem::take(&mut self.topology_changed).then(|| self.compute_table());
        StepOutput { send: std::mem::take(&mut self.outbox), routes, ..StepOutput::default() }
    }

    fn on_message(&mut self, Incoming { from, body, .. }: &Incoming) -> Option<()> {
        let Body::Bytes(bytes) = body else {
            let Message::Data(data) = body.parse()? else { return None };
            self.send(self.hop_to(data.target)?, body.clone());
            return Some(());
        };
        let sender = self.place(*from)?;
        let mut numbers = bytes.as_chunks().0.iter().map(|&word| i64::from_le_bytes(word));
        let kind = numbers.next()?;
        if kind == REQUEST {
            for creator in 0..self.ids.len() {
                if let Some(reply) = self.held_as(REPLY, creator) {
                    self.send(sender, reply);
                }
            }
            self.set_link(sender, numbers.next()?);
            return self.advertise();
        }
        let (creator, seq_no) = (numbers.next()? as usize, numbers.next()?);
        if self.database[creator].as_ref().is_none_or(|held| seq_no > held.seq_no) {
            self.store(creator, Lsa { seq_no, made: numbers.next()?, costs: numbers.collect() });
            if kind == LSA {
                self.flood(body, sender);
            }
        }
        Some(())
    }

    fn on_event(&mut self, event: &Event) -> Option<()> {
        match event {
            Event::Join { links } => {
                for link in links {
                    self.request(self.place(link.peer)?, link.cost);
                }
            }
            Event::LinkUp(link) => {
                let peer = self.place(link.peer)?;
                self.set_link(peer, link.cost);
                self.request(peer, link.cost);
            }
            Event::LinkDown { peer, .. } => {
                self.set_link(self.place(*peer)?, 0);
                self.advertise()?;
            }
            &Event::Packet { target } => match self.hop_to(target) {
                Some(hop) => {
                    let data = Data { creator: self.ids[self.me], seq_no: self.number(), target };
                    self.send(hop, Body::json(&Message::Data(data)));
                }
                None => self.counter += i32::from(self.interpretation.drop_takes_number),
            },
            _ => {}
        }
        Some(())
    }

    fn request(&mut self, peer: usize, cost: Cost) {
        self.links[peer] = cost;
        self.number();
        self.send(peer, pack(&[REQUEST, cost], &[]));
    }

    fn advertise(&mut self) -> Option<()> {
        let costs = self.neighbours().to_vec();
        let own = Lsa { seq_no: self.number().into(), made: self.now, costs };
        self.assumed.fill(0);
        self.store(self.me, own);
        self.flood(&self.held_as(LSA, self.me)?, self.me);
        Some(())
    }

    /// Only the creator's links can change, so only they are rebuilt.
    fn store(&mut self, creator: usize, lsa: Lsa) {
        for other in (0..self.ids.len()).filter(|&other| other != creator) {
            let listed = lsa.costs[other];
            let assumed = match self.me {
                me if me == creator => self.assumed[other],
                me if me == other => self.assumed[creator],
                _ => 0,
            };
            let cost = match &self.database[other] {
                _ if self.interpretation.lsa_overwrites => listed,
                _ if assumed != 0 => assumed,
                Some(held) if held.made > lsa.made => held.costs[creator],
                Some(held) if held.made == lsa.made && listed == 0 => held.costs[creator],
                _ => listed,
            };
            self.update_topology(creator, other, cost);
        }
        self.database[creator] = Some(lsa);
    }

    fn set_link(&mut self, peer: usize, cost: Cost) {
        (self.links[peer], self.assumed[peer]) = (cost, cost);
        self.update_topology(self.me, peer, cost);
    }

    fn update_topology(&mut self, a: usize, b: usize, cost: Cost) {
        if self.topology[a][b] != cost {
            (self.topology[a][b], self.topology[b][a]) = (cost, cost);
            self.topology_changed = true;
        }
    }

    fn compute_table(&mut self) -> Vec<Route> {
        let mut open: Vec<_> = (0..self.ids.len()).filter(|&other| other != self.me).collect();
        let direct = self.topology[self.me].iter().enumerate();
        self.table = direct.map(|(peer, &cost)| (cost != 0).then_some((cost, peer))).collect();
        while let Some(((cost, hop), at)) =
            (0..open.len()).filter_map(|at| Some((self.table[open[at]]?, at))).min()
        {
            let links = &self.topology[open.swap_remove(at)];
            for &other in open.iter().filter(|&&other| links[other] != 0) {
                let offer = (cost + links[other], hop);
                self.table[other] = Some(self.table[other].map_or(offer, |best| best.min(offer)));
            }
        }
        let route = |(row, &dest): (&Option<(Cost, usize)>, _)| {
            row.map(|(cost, hop)| Route::via(Dest::Router(dest), cost, self.ids[hop]))
        };
        self.table.iter().zip(self.ids.iter()).filter_map(route).collect()
    }

    fn neighbours(&self) -> &[Cost] {
        if self.interpretation.neighbours_from_topology {
            &self.topology[self.me]
        } else {
            &self.links
        }
    }

    fn flood(&mut self, body: &Body, except: usize) {
        for peer in 0..self.ids.len() {
            if peer != except && self.neighbours()[peer] != 0 {
                self.send(peer, body.clone());
            }
        }
    }

    fn held_as(&self, kind: i64, creator: usize) -> Option<Body> {
        let lsa = self.database[creator].as_ref()?;
        Some(pack(&[kind, creator as i64, lsa.seq_no, lsa.made], &lsa.costs))
    }

    fn send(&mut self, peer: usize, body: Body) {
        self.outbox.push(Outgoing::to(self.ids[peer], body));
    }

    fn hop_to(&self, target: RouterId) -> Option<usize> {
        self.table[self.place(target)?].map(|(_, hop)| hop)
    }

    fn place(&self, id: RouterId) -> Option<usize> {
        self.ids.binary_search(&id).ok()
    }

    fn number(&mut self) -> i32 {
        self.counter += 1;
        self.counter - 1
    }
}
