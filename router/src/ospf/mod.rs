//! The reference router of the OSPF lab: Open Shortest Path First, version 2, in a single area.
//!
//! Section numbers in this module and its submodules refer to RFC 2328. Names in the code use the
//! RFC's terms and its spelling of "neighbor".
//!
//! | Module | Job | Sections |
//! |---|---|---|
//! | `interface`, `hello` | The interface state machine; discovering neighbours | 9, 10.5 |
//! | `roles`, `election` | Electing the Designated Router (DR) and its Backup (BDR) | 9.4 |
//! | `neighbor` | The neighbour states and the retransmission list | 10.1 to 10.3 |
//! | `exchange_state`, `exchange` | Synchronising databases with a neighbour | 10.6 to 10.9 |
//! | `lsdb` | The link-state database (LSDB) | 12.2, 13.1 |
//! | `originate` | Creating this router's link-state advertisements (LSAs) | 12.4, 13.4 |
//! | `flooding`, `ageing` | Reliable flooding; ageing and flushing LSAs | 13, 14 |
//! | `spf`, `routes` | The shortest-path tree; the routing table | 16.1 |
//! | `send`, `mtu` | Packing queued output into datagrams | 8.1 |
//! | `tables` | The tables that the viewers show | |
//!
//! The router has no clock. Each timer is stored as the [`Time`] at which it expires. At the end
//! of a step, the router asks to be called again when the earliest timer expires.

mod ageing;
mod election;
mod exchange;
mod exchange_state;
mod flooding;
mod hello;
mod interface;
mod lsdb;
mod mtu;
mod neighbor;
mod originate;
mod roles;
mod routes;
mod send;
mod spf;
mod tables;
#[cfg(test)]
mod tests;
mod time;

use routelab_protocol::ospf::{Config, Datagram, InterfaceConfig, Lsa, Packet};
use routelab_protocol::{Event, Hello, Incoming, LinkId, Step, StepInput, StepOutput};

use crate::router::{Router, Started};
use crate::shown_tables::ShownTables;
pub use interface::HelloTiming;
use interface::Interface;
use lsdb::Lsdb;
use neighbor::{Neighbor, NeighborIndex};
use originate::Originator;
use routes::RoutingTable;
use time::{NEVER, Time};

/// Creates an OSPF router.
pub fn start(hello: &Hello) -> Started {
    start_with(hello, HelloTiming::Triggered)
}

/// Creates an OSPF router with the given timing of its Hellos.
pub fn start_with(hello: &Hello, hello_timing: HelloTiming) -> Started {
    let config: Config = hello.config.parse()?;
    validate(&config)?;
    let new_interface = |interface| Interface::new(config.router_id, interface, hello_timing);
    let interfaces = config.interfaces.iter().cloned().map(new_interface).collect();
    Ok(Box::new(OspfRouter {
        step_us: hello.step_us.max(1),
        now: 0,
        config,
        interfaces,
        lsdb: Lsdb::new(),
        originator: Originator::default(),
        routing_table: RoutingTable::default(),
        show_tables: hello.trace,
        shown_tables: ShownTables::default(),
    }))
}

fn validate(config: &Config) -> Result<(), String> {
    if config.most_links() > Lsa::MAX_LINKS {
        return Err(format!("its router-LSA could have more than {} links", Lsa::MAX_LINKS));
    }
    for interface in &config.interfaces {
        let name = &interface.name;
        if interface.hello_interval == 0
            || interface.dead_interval == 0
            || interface.retransmit_interval == 0
        {
            return Err(format!("an interval of {name} is 0"));
        }
        if interface.mtu < InterfaceConfig::MIN_MTU {
            return Err(format!("the MTU of {name} is under {}", InterfaceConfig::MIN_MTU));
        }
    }
    Ok(())
}

struct OspfRouter {
    /// The length of one step, in microseconds.
    step_us: u64,
    now: Time,
    config: Config,
    /// The interfaces, in the same order as `config.interfaces`.
    interfaces: Vec<Interface>,
    lsdb: Lsdb,
    originator: Originator,
    routing_table: RoutingTable,
    show_tables: bool,
    shown_tables: ShownTables,
}

impl Router for OspfRouter {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        let now = Time::try_from(input.step).unwrap_or(0).saturating_mul(self.step_us);
        // The limit leaves room to add any interval to `now` without overflow.
        self.now = now.min(NEVER / 2);
        for event in &input.events {
            self.on_event(event);
        }
        for incoming in &input.inbox {
            self.on_message(incoming);
        }

        for index in 0..self.interfaces.len() {
            self.interfaces[index].run_timers(self.now, &self.lsdb);
            if self.interfaces[index].take_changed() {
                self.on_own_links_changed();
            }
        }
        self.age_lsdb();
        self.originate_if_due();

        let mut output = StepOutput::default();
        for interface in &mut self.interfaces {
            interface.send_queued(self.now, &mut output.send);
        }
        let new_tree = self.run_spf_if_due(&mut output);
        if self.show_tables {
            output.tables = self.changed_tables(new_tree.as_ref());
        }
        output.wake = self.next_timer().map(|time| time.div_ceil(self.step_us) as Step);
        output
    }
}

impl OspfRouter {
    fn on_event(&mut self, event: &Event) {
        match *event {
            Event::InterfaceUp { link, cost } => {
                let Some(index) = self.interface_on(link) else { return };
                self.config.interfaces[index].cost = cost.clamp(1, u16::MAX.into()) as u16;
                self.interfaces[index].configure(&self.config.interfaces[index], self.now);
                self.interfaces[index].set_carrier(true, self.now);
            }
            Event::InterfaceDown { link } => {
                let Some(index) = self.interface_on(link) else { return };
                self.interfaces[index].set_carrier(false, self.now);
            }
            Event::Configure { ref config } => {
                let Ok(patch) = config.parse() else { return };
                self.config.apply(&patch);
                for (interface, config) in self.interfaces.iter_mut().zip(&self.config.interfaces) {
                    interface.configure(config, self.now);
                }
            }
            _ => return,
        }
        self.on_own_links_changed();
    }

    /// Receives a packet (section 8.2). A packet that is damaged, or is not addressed to this
    /// router, is dropped without an answer.
    fn on_message(&mut self, incoming: &Incoming) {
        let Some(index) = incoming.link.and_then(|link| self.interface_on(link)) else { return };
        let Ok(datagram) = Datagram::parse(incoming.body.as_bytes()) else { return };
        let interface = &mut self.interfaces[index];
        if let Packet::Hello(hello) = &datagram.packet {
            if interface.accepts(&datagram) {
                interface.on_hello(incoming.from, &datagram, hello, self.now);
            }
            return;
        }
        // Earlier Hellos in this step may have changed which neighbours should become adjacent.
        interface.elect_if_due(self.now);
        if !interface.accepts(&datagram) {
            return;
        }
        let Some(neighbor) = interface.find_neighbor(&datagram) else { return };
        let sender = NeighborIndex { interface: index, neighbor };
        match datagram.packet {
            Packet::Hello(_) => {}
            Packet::Description(description) => {
                interface.on_description(neighbor, &description, &self.lsdb, self.now);
            }
            Packet::Request(keys) => {
                interface.neighbors[neighbor].on_request(&keys, &self.lsdb, self.now);
            }
            Packet::Update(lsas) => self.on_update(sender, lsas),
            Packet::Ack(headers) => self.on_ack(sender, &headers),
        }
    }

    /// Schedules a check of this router's own LSAs, and a new calculation of the routing table.
    fn on_own_links_changed(&mut self) {
        self.originator.schedule_check(self.now);
        self.routing_table.schedule_spf(self.now);
    }

    /// The index of the interface that is attached to `link`.
    fn interface_on(&self, link: LinkId) -> Option<usize> {
        self.interfaces.iter().position(|interface| interface.config.link == link)
    }

    /// The neighbours on all interfaces.
    fn neighbors(&self) -> impl Iterator<Item = &Neighbor> {
        self.interfaces.iter().flat_map(|interface| &interface.neighbors)
    }

    fn neighbor_mut(&mut self, index: NeighborIndex) -> &mut Neighbor {
        &mut self.interfaces[index.interface].neighbors[index.neighbor]
    }

    /// The time at which the earliest running timer expires.
    fn next_timer(&self) -> Option<Time> {
        let router_timers =
            [self.lsdb.next_expiry, self.originator.check_at, self.routing_table.spf_at];
        let interface_timers = self.interfaces.iter().map(Interface::next_timer);
        interface_timers.chain(router_timers).min().filter(|&time| time != NEVER)
    }
}
