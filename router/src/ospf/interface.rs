//! The interface data structure and its state machine (sections 9.1 to 9.3).

use std::mem;
use std::net::Ipv4Addr;

use routelab_protocol::ospf::{
    ALL_D_ROUTERS, ALL_SPF_ROUTERS, BACKBONE, Datagram, InterfaceConfig, Lsa, LsaHeader, Mode,
    NetworkType,
};

use super::lsdb::Lsdb;
use super::neighbor::Neighbor;
use super::roles::Roles;
use super::time::{NEVER, SECOND, Time};

/// The interface states of section 9.1, without Loopback and with the extra state Passive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum InterfaceState {
    Down,
    /// The interface's subnet is advertised, but the interface sends and accepts no OSPF packets.
    Passive,
    /// The router listens for an existing DR and BDR before it takes part in an election.
    Waiting,
    PointToPoint,
    /// This router is neither the network's DR nor its BDR.
    DrOther,
    /// This router is the network's Backup Designated Router (BDR).
    Backup,
    /// This router is the network's Designated Router (DR).
    Dr,
}

/// When an interface sends Hellos. RFC 2328 allows both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HelloTiming {
    /// Periodically, and also at once when a Hello has new content. The network converges sooner.
    Triggered,
    /// Only periodically.
    Periodic {
        /// The time until the first Hello, as a percentage of HelloInterval.
        first_after_percent: u8,
    },
}

/// The interface data structure (section 9).
pub(super) struct Interface {
    hello_timing: HelloTiming,
    /// The Router ID of the router that owns the interface.
    pub router_id: Ipv4Addr,
    pub config: InterfaceConfig,
    /// Whether the link below the interface works.
    has_carrier: bool,
    pub state: InterfaceState,
    pub roles: Roles,
    /// The routers whose Hello has arrived within the dead interval.
    pub neighbors: Vec<Neighbor>,
    /// The Hello Timer.
    pub hello_at: Time,
    /// The Wait Timer, which ends the state Waiting.
    pub wait_until: Time,
    /// Set by the events NeighborChange, BackupSeen and WaitTimer, which all cause an election.
    pub election_due: bool,
    /// Set by any change that can affect this router's LSAs or next hops.
    pub changed: bool,
    /// The LSAs to flood on this interface at the end of the step.
    pub lsas_to_flood: Vec<Lsa>,
    /// The acknowledgements to send together at `ack_at` (section 13.5).
    pub delayed_acks: Vec<LsaHeader>,
    pub ack_at: Time,
}

impl Interface {
    /// Sends a Hello now, unless Hellos are only periodic.
    pub fn trigger_hello(&mut self, now: Time) {
        if self.hello_timing == HelloTiming::Triggered {
            self.hello_at = now;
        }
    }

    /// Creates an interface in state Down.
    pub fn new(router_id: Ipv4Addr, config: InterfaceConfig, hello_timing: HelloTiming) -> Self {
        Self {
            hello_timing,
            router_id,
            config,
            has_carrier: false,
            state: InterfaceState::Down,
            roles: Roles::NONE,
            neighbors: Vec::new(),
            hello_at: NEVER,
            wait_until: NEVER,
            election_due: false,
            changed: true,
            lsas_to_flood: Vec::new(),
            delayed_acks: Vec::new(),
            ack_at: NEVER,
        }
    }

    pub fn set_carrier(&mut self, has_carrier: bool, now: Time) {
        if self.has_carrier != has_carrier {
            self.has_carrier = has_carrier;
            self.restart(now);
        }
    }

    /// Applies new settings. A new mode, address or mask restarts the interface. A new cost or
    /// priority does not.
    pub fn configure(&mut self, new: &InterfaceConfig, now: Time) {
        let old = mem::replace(&mut self.config, new.clone());
        if (old.mode, old.address, old.mask) != (new.mode, new.address, new.mask) {
            self.restart(now);
        } else if old.priority != new.priority && self.is_active() {
            self.on_neighbor_change();
            self.trigger_hello(now);
        }
    }

    /// Runs the event InterfaceDown, and then InterfaceUp if the interface is usable (section 9.3).
    fn restart(&mut self, now: Time) {
        let has_carrier = self.has_carrier;
        *self = Self {
            has_carrier,
            ..Self::new(self.router_id, self.config.clone(), self.hello_timing)
        };
        if !has_carrier {
            return;
        }
        self.state = match self.config.mode {
            Mode::Disabled => InterfaceState::Down,
            Mode::Passive => InterfaceState::Passive,
            Mode::Enabled if !self.is_broadcast() => InterfaceState::PointToPoint,
            // A router with priority 0 cannot be elected, so it has no reason to wait.
            Mode::Enabled if self.config.priority == 0 => InterfaceState::DrOther,
            Mode::Enabled => {
                self.wait_until = now + self.dead_interval();
                InterfaceState::Waiting
            }
        };
        if self.is_active() {
            let interval = Time::from(self.config.hello_interval) * SECOND;
            self.hello_at = match self.hello_timing {
                HelloTiming::Triggered => now,
                HelloTiming::Periodic { first_after_percent } => {
                    now + interval / 100 * Time::from(first_after_percent)
                }
            };
        }
    }

    /// The event NeighborChange. It causes an election, except in state Waiting and on interfaces
    /// that have no elections (section 9.3).
    pub fn on_neighbor_change(&mut self) {
        if self.state == InterfaceState::DrOther || self.is_dr_or_backup() {
            self.election_due = true;
        }
    }

    /// Handles the expired timers of the interface and its neighbours. The Hello Timer and the
    /// delayed acknowledgements are handled later in the step, by `send_queued`.
    pub fn run_timers(&mut self, now: Time, lsdb: &Lsdb) {
        // The event InactivityTimer (section 10.3). A neighbour that goes Down is deleted.
        if self.neighbors.iter().any(|neighbor| neighbor.dead_at <= now) {
            self.neighbors.retain(|neighbor| neighbor.dead_at > now);
            self.changed = true;
            self.on_neighbor_change();
        }
        // The event WaitTimer.
        if self.wait_until <= now {
            self.election_due = true;
        }
        self.elect_if_due(now);
        for neighbor in &mut self.neighbors {
            neighbor.continue_exchange(now);
            neighbor.retransmit(now, lsdb);
        }
    }

    pub fn next_timer(&self) -> Time {
        let own_timer = self.hello_at.min(self.wait_until).min(self.ack_at);
        self.neighbors.iter().map(Neighbor::next_timer).fold(own_timer, Time::min)
    }

    /// Returns whether the interface or any of its neighbours has changed since the previous call.
    pub fn take_changed(&mut self) -> bool {
        let mut changed = mem::take(&mut self.changed);
        for neighbor in &mut self.neighbors {
            changed |= mem::take(&mut neighbor.changed);
        }
        changed
    }

    /// Makes the checks of section 8.2 that `Datagram::parse` has not already made.
    pub fn accepts(&self, datagram: &Datagram) -> bool {
        let is_addressed_to_us = match datagram.destination {
            ALL_SPF_ROUTERS => true,
            ALL_D_ROUTERS => self.is_dr_or_backup(),
            address => address == self.config.address,
        };
        let is_from_us =
            datagram.router_id == self.router_id || datagram.source == self.config.address;
        self.is_active()
            && is_addressed_to_us
            && !is_from_us
            && datagram.area == BACKBONE
            && (!self.is_broadcast() || self.config.subnet().contains(&datagram.source))
    }

    /// The index of the neighbour that sent `datagram`. A neighbour is identified by its address on
    /// a broadcast network, and by its Router ID on a point-to-point network (section 8.2).
    pub fn find_neighbor(&self, datagram: &Datagram) -> Option<usize> {
        if self.is_broadcast() {
            self.neighbors.iter().position(|neighbor| neighbor.address == datagram.source)
        } else {
            self.neighbors.iter().position(|neighbor| neighbor.router_id == datagram.router_id)
        }
    }

    /// The neighbours in state Full.
    pub fn full_neighbors(&self) -> impl Iterator<Item = &Neighbor> {
        self.neighbors.iter().filter(|neighbor| neighbor.is_full())
    }

    /// Whether the interface sends and accepts OSPF packets.
    pub fn is_active(&self) -> bool {
        !matches!(self.state, InterfaceState::Down | InterfaceState::Passive)
    }

    pub fn is_broadcast(&self) -> bool {
        self.config.network == NetworkType::Broadcast
    }

    pub fn is_dr_or_backup(&self) -> bool {
        matches!(self.state, InterfaceState::Dr | InterfaceState::Backup)
    }

    /// RouterDeadInterval.
    pub fn dead_interval(&self) -> Time {
        Time::from(self.config.dead_interval) * SECOND
    }
}
