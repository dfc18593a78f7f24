//! The neighbour data structure, its states (sections 10.1 to 10.3) and its link state
//! retransmission list (section 13.6).

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::RouterId;
use routelab_protocol::ospf::{Datagram, InterfaceConfig, Lsa, LsaHeader, LsaKey, Packet};

use super::exchange_state::ExchangeState;
use super::lsdb::Lsdb;
use super::roles::Roles;
use super::time::{MILLISECOND, NEVER, SECOND, Time};

/// The neighbour states of section 10.1, in order of progress. Down is omitted because a neighbour
/// in that state is deleted. Attempt is omitted because only non-broadcast networks use it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum NeighborState {
    /// The neighbour's Hello has arrived, but does not list this router.
    Init,
    /// Each router has seen its own id in the other router's Hello.
    TwoWay,
    /// The routers are deciding which is master and which is slave.
    ExStart,
    /// The routers are describing their databases to each other.
    Exchange,
    /// This router is requesting the LSAs that it lacks.
    Loading,
    /// The databases are synchronised, and the routers are fully adjacent.
    Full,
}

/// The position of a neighbour within the router.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct NeighborIndex {
    /// An index into the router's interfaces.
    pub interface: usize,
    /// An index into that interface's neighbours.
    pub neighbor: usize,
}

/// The neighbour data structure (section 10).
pub(super) struct Neighbor {
    /// The neighbour's id in the simulator. Like a link-layer address, it is used only to deliver
    /// packets, and is not part of OSPF.
    pub wire_id: RouterId,
    /// The neighbour's OSPF Router ID.
    pub router_id: Ipv4Addr,
    pub address: Ipv4Addr,
    /// The Router Priority in the neighbour's last Hello.
    pub priority: u8,
    /// The DR and BDR in the neighbour's last Hello.
    pub roles: Roles,
    pub state: NeighborState,
    /// Set when the state rises to or falls below TwoWay or Full. Such a change can affect this
    /// router's LSAs and next hops.
    pub changed: bool,
    /// The Inactivity Timer.
    pub dead_at: Time,
    /// A copy of the interface's maximum transmission unit (MTU).
    pub mtu: u16,
    /// A copy of the interface's RxmtInterval.
    pub retransmit_interval: Time,
    pub exchange: ExchangeState,
    /// The LSAs that the neighbour has not acknowledged, each with the time of its retransmission.
    retransmission_list: BTreeMap<LsaKey, Time>,
    /// No retransmission is due before this time.
    retransmit_at: Time,
    pub queue: UnicastQueue,
}

/// The output that is sent to a single neighbour at the end of the step.
#[derive(Default)]
pub(super) struct UnicastQueue {
    /// Database Description and Link State Request packets.
    pub packets: Vec<Packet>,
    /// LSAs to pack into Link State Update packets.
    pub lsas: Vec<Lsa>,
    /// Direct acknowledgements (section 13.5).
    pub acks: Vec<LsaHeader>,
}

impl Neighbor {
    /// Creates a neighbour from its first Hello.
    pub fn new(wire_id: RouterId, hello: &Datagram, config: &InterfaceConfig, now: Time) -> Self {
        // A number taken from the clock differs from the numbers used before a restart (section
        // 10.3).
        let dd_sequence = (now / MILLISECOND) as u32;
        Self {
            wire_id,
            router_id: hello.router_id,
            address: hello.source,
            priority: 0,
            roles: Roles::NONE,
            state: NeighborState::Init,
            changed: true,
            dead_at: NEVER,
            mtu: config.mtu,
            retransmit_interval: Time::from(config.retransmit_interval) * SECOND,
            exchange: ExchangeState::new(dd_sequence),
            retransmission_list: BTreeMap::new(),
            retransmit_at: NEVER,
            queue: UnicastQueue::default(),
        }
    }

    pub fn set_state(&mut self, new: NeighborState) {
        let (was_bidirectional, was_full) = (self.is_bidirectional(), self.is_full());
        self.state = new;
        if self.is_bidirectional() != was_bidirectional || self.is_full() != was_full {
            self.changed = true;
        }
    }

    /// Tears down the adjacency and enters `state`. This clears the retransmission list, the
    /// database summary list and the request list (section 10.3).
    pub fn reset_to(&mut self, state: NeighborState) {
        self.set_state(state);
        self.exchange = ExchangeState::new(self.exchange.dd_sequence);
        self.retransmission_list.clear();
        self.retransmit_at = NEVER;
        self.queue = UnicastQueue::default();
    }

    /// Whether the state is TwoWay or higher.
    pub fn is_bidirectional(&self) -> bool {
        self.state >= NeighborState::TwoWay
    }

    pub fn is_full(&self) -> bool {
        self.state == NeighborState::Full
    }

    pub fn is_synchronising(&self) -> bool {
        matches!(self.state, NeighborState::Exchange | NeighborState::Loading)
    }

    /// Arranges for the database's instance of an LSA to be sent at `due`, unless the neighbour
    /// acknowledges the LSA first.
    pub fn add_to_retransmission_list(&mut self, key: LsaKey, due: Time) {
        self.retransmission_list.insert(key, due);
        self.retransmit_at = self.retransmit_at.min(due);
    }

    pub fn is_on_retransmission_list(&self, key: &LsaKey) -> bool {
        self.retransmission_list.contains_key(key)
    }

    /// Returns true if the LSA was on the list.
    pub fn remove_from_retransmission_list(&mut self, key: &LsaKey) -> bool {
        let was_listed = self.retransmission_list.remove(key).is_some();
        if self.retransmission_list.is_empty() {
            self.retransmit_at = NEVER;
        }
        was_listed
    }

    /// Queues each LSA whose retransmission is due (section 13.6).
    pub fn retransmit(&mut self, now: Time, lsdb: &Lsdb) {
        if now < self.retransmit_at {
            return;
        }
        for (key, due) in &mut self.retransmission_list {
            if *due <= now {
                self.queue.lsas.extend(lsdb.get(key).map(|stored| stored.lsa_at(now)));
                *due = now + self.retransmit_interval;
            }
        }
        self.retransmit_at = self.retransmission_list.values().copied().min().unwrap_or(NEVER);
    }

    pub fn next_timer(&self) -> Time {
        self.dead_at.min(self.retransmit_at).min(self.exchange.next_timer())
    }
}
