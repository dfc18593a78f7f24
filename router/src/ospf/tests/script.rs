//! The test fixture: one router, and helpers to build the packets of its neighbours.
//!
//! The router under test has the Router ID 5.5.5.5. Its addresses are 10.0.0.5 on link 0 and
//! 10.0.1.5 on link 1. Neighbour N on link L has the Router ID N.N.N.N and the address 10.0.L.N.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::ospf::*;
use routelab_protocol::{
    Dest, Event, Incoming, LinkId, Route, Settings, Step, StepInput, StepOutput, Table,
};

use crate::router::Router;

/// The number of the router under test.
pub(super) const US: u8 = 5;
pub(super) const MASK: Ipv4Addr = Ipv4Addr::new(255, 255, 255, 0);
pub(super) const INITIAL_SEQUENCE: i32 = LsaHeader::INITIAL_SEQUENCE;
pub(super) const MAX_AGE: u16 = LsaHeader::MAX_AGE;

/// A neighbour's number and link.
#[derive(Clone, Copy)]
pub(super) struct Peer(pub u8, pub LinkId);

pub(super) fn id(number: u8) -> Ipv4Addr {
    [number; 4].into()
}

pub(super) fn address(Peer(number, link): Peer) -> Ipv4Addr {
    [10, 0, link as u8, number].into()
}

pub(super) fn hello() -> Hello {
    Hello {
        mask: MASK,
        hello_interval: 10,
        options: OPTION_E,
        priority: 1,
        dead_interval: 40,
        dr: Ipv4Addr::UNSPECIFIED,
        bdr: Ipv4Addr::UNSPECIFIED,
        neighbors: vec![id(US)],
    }
}

pub(super) fn description(sequence: u32) -> Description {
    Description { mtu: 1500, options: OPTION_E, sequence, ..Description::default() }
}

/// The first Database Description packet of an exchange, whose sender claims to be the master.
pub(super) fn initial_description(sequence: u32) -> Description {
    Description { init: true, more: true, master: true, ..description(sequence) }
}

/// The router-LSA of router `origin`. It lists a point-to-point link for each pair of a router and
/// a cost in `links`, and the router's loopback address.
pub(super) fn lsa(origin: u8, sequence: i32, links: &[(u8, u16)]) -> Lsa {
    let link = |&(to, cost)| RouterLink {
        kind: LinkKind::PointToPoint,
        id: id(to),
        data: id(origin),
        cost,
    };
    let host =
        RouterLink { kind: LinkKind::Stub, id: id(origin), data: Ipv4Addr::BROADCAST, cost: 0 };
    let links: Vec<_> = links.iter().map(link).chain([host]).collect();
    let key = LsaKey { kind: LsaKey::ROUTER, id: id(origin), router: id(origin) };
    Lsa::new(key, sequence, &Lsa::router_body(&links))
}

pub(super) fn aged(mut lsa: Lsa, age: u16) -> Lsa {
    lsa.header.age = age;
    lsa
}

/// The datagrams that the router has sent, each with its step and its link.
#[derive(Default)]
pub(super) struct Sent(pub Vec<(Step, LinkId, Datagram)>);

impl Sent {
    /// Concatenates the items that `items_in` finds in each packet.
    fn extract<T>(&self, items_in: impl Fn(Step, LinkId, &Packet) -> Vec<T>) -> Vec<T> {
        self.0.iter().flat_map(|(step, link, sent)| items_in(*step, *link, &sent.packet)).collect()
    }

    pub fn descriptions(&self) -> Vec<Description> {
        self.extract(|_, _, packet| match packet {
            Packet::Description(description) => vec![description.clone()],
            _ => vec![],
        })
    }

    pub fn requests(&self) -> Vec<LsaKey> {
        self.extract(|_, _, packet| match packet {
            Packet::Request(keys) => keys.clone(),
            _ => vec![],
        })
    }

    pub fn acks(&self) -> Vec<LsaHeader> {
        self.extract(|_, _, packet| match packet {
            Packet::Ack(headers) => headers.clone(),
            _ => vec![],
        })
    }

    /// The step, link, sequence number and age of each sent LSA that `router` originated.
    pub fn lsas_of(&self, router: u8) -> Vec<(Step, LinkId, i32, u16)> {
        self.extract(|step, link, packet| {
            let Packet::Update(lsas) = packet else { return vec![] };
            lsas.iter()
                .filter(|lsa| lsa.header.key.router == id(router))
                .map(|lsa| (step, link, lsa.header.sequence, lsa.header.age))
                .collect()
        })
    }
}

/// The router under test and its latest output. A step lasts one millisecond, and each received
/// packet advances the clock by one step.
pub(super) struct Script {
    router: Box<dyn Router>,
    step: Step,
    wake: Option<Step>,
    tables: BTreeMap<String, Table>,
    pub routes: BTreeMap<Dest, Route>,
    /// The neighbours that send a Hello whenever one of the router's timers expires.
    pub alive: Vec<Peer>,
}

impl Script {
    pub fn new(network: NetworkType) -> Self {
        let interface = |link| {
            let address = format!("10.0.{link}.{US}/24").parse().unwrap();
            InterfaceConfig::new(link, format!("eth{link}"), address, network)
        };
        let interfaces = vec![interface(0), interface(1)];
        let config = Config { router_id: id(US), loopbacks: vec![], stubs: vec![], interfaces };
        let config = Settings::of(&config);
        let hello =
            routelab_protocol::Hello { config, step_us: 1000, trace: true, ..Default::default() };
        let (wake, tables, routes, alive) = Default::default();
        let router = crate::ospf::start(&hello).unwrap();
        let mut script = Self { router, step: 0, wake, tables, routes, alive };
        script.run_step([0, 1].map(|link| Event::InterfaceUp { link, cost: 10 }).into(), vec![]);
        script
    }

    /// A router in step 10,000 that is fully adjacent to `peers` and has nothing to retransmit. The
    /// peers' numbers must be higher than [`US`].
    pub fn full_with(peers: &[Peer]) -> Self {
        let mut script = Self::new(NetworkType::PointToPoint);
        for &peer in peers {
            script.receive(peer, Packet::Hello(hello()));
            script.receive(peer, Packet::Description(initial_description(70)));
            script.receive(
                peer,
                Packet::Description(Description { master: true, ..description(71) }),
            );
        }
        script.alive = peers.to_vec();
        let sent = script.run_until(5000);
        script.acknowledge(&sent);
        script.run_until(10_000);
        script
    }

    /// Makes each live neighbour acknowledge all the LSAs in `sent`.
    pub fn acknowledge(&mut self, sent: &Sent) {
        let headers = sent.extract(|_, _, packet| match packet {
            Packet::Update(lsas) => lsas.iter().map(|lsa| lsa.header).collect(),
            _ => vec![],
        });
        for peer in self.alive.clone() {
            self.receive(peer, Packet::Ack(headers.clone()));
        }
    }

    fn message(peer: Peer, packet: Packet) -> Incoming {
        let (source, destination, router_id) = (address(peer), ALL_SPF_ROUTERS, id(peer.0));
        let body = Datagram { source, destination, router_id, area: BACKBONE, packet }.encode();
        Incoming { from: peer.0.into(), link: Some(peer.1), body: body.into() }
    }

    pub fn receive(&mut self, peer: Peer, packet: Packet) -> Sent {
        self.step += 1;
        self.run_step(vec![], vec![Self::message(peer, packet)])
    }

    pub fn receive_lsa(&mut self, peer: Peer, lsa: &Lsa) -> Sent {
        self.receive(peer, Packet::Update(vec![lsa.clone()]))
    }

    /// Runs the router's timers up to and including step `end`.
    pub fn run_until(&mut self, end: Step) -> Sent {
        let mut sent = Sent::default();
        while let Some(wake) = self.wake.take_if(|wake| *wake <= end) {
            self.step = wake.max(self.step + 1);
            let hellos = self.alive.iter().map(|&peer| Self::message(peer, Packet::Hello(hello())));
            sent.0.extend(self.run_step(vec![], hellos.collect()).0);
        }
        self.step = self.step.max(end);
        sent
    }

    pub fn run_step(&mut self, events: Vec<Event>, inbox: Vec<Incoming>) -> Sent {
        let StepOutput { send, withdraw, update, wake, tables, .. } =
            self.router.step(&StepInput { step: self.step, inbox, events });
        self.wake = wake;
        self.tables.extend(tables.into_iter().map(|table| (table.name.clone(), table)));
        self.routes.retain(|dest, _| !withdraw.contains(dest));
        self.routes.extend(update.into_iter().map(|route| (route.dest, route)));
        let parse = |message: &routelab_protocol::Outgoing| {
            let bytes = message.body.as_bytes();
            assert!(bytes.len() <= 1500);
            (self.step, message.link.unwrap(), Datagram::parse(bytes).unwrap())
        };
        Sent(send.iter().map(parse).collect())
    }

    pub fn column(&self, table: &str, heading: &str) -> Vec<&str> {
        let table = &self.tables[table];
        let index = table.columns.iter().position(|column| column == heading).unwrap();
        table.rows.iter().map(|row| row[index].as_str()).collect()
    }

    pub fn neighbor_states(&self) -> Vec<&str> {
        self.column("neighbours", "State")
    }

    pub fn has_lsa_of(&self, router: u8) -> bool {
        self.column("database", "ADV Router").contains(&id(router).to_string().as_str())
    }
}
