//! The election of a broadcast network's Designated Router (DR) and Backup Designated Router (BDR).
//! The numbered steps are those of section 9.4.

use std::net::Ipv4Addr;

use super::interface::{Interface, InterfaceState};
use super::neighbor::Neighbor;
use super::roles::Roles;
use super::time::{NEVER, Time};

/// The facts about one router that the election uses.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    priority: u8,
    router_id: Ipv4Addr,
    address: Ipv4Addr,
    /// Whether the router declares itself DR in its Hellos.
    pub declares_dr: bool,
    /// Whether the router declares itself BDR in its Hellos.
    pub declares_bdr: bool,
}

impl Candidate {
    fn new(priority: u8, router_id: Ipv4Addr, address: Ipv4Addr, declared: Roles) -> Self {
        Self {
            priority,
            router_id,
            address,
            declares_dr: declared.dr == address,
            declares_bdr: declared.bdr == address,
        }
    }
}

impl Neighbor {
    pub fn candidate(&self) -> Candidate {
        Candidate::new(self.priority, self.router_id, self.address, self.roles)
    }
}

impl Interface {
    /// Runs the election if an event has asked for one.
    pub fn elect_if_due(&mut self, now: Time) {
        if !self.election_due {
            return;
        }
        self.election_due = false;
        self.wait_until = NEVER;
        let (old_roles, old_state) = (self.roles, self.state);
        let old_candidate = self.own_candidate();

        self.roles = self.choose_roles();
        // Step 4. If this router has gained or lost a role, choose again with its new declaration.
        // This ensures that no router is both DR and BDR.
        if self.own_candidate() != old_candidate {
            self.roles = self.choose_roles();
        }
        // Step 5.
        self.state = if self.roles.dr == self.config.address {
            InterfaceState::Dr
        } else if self.roles.bdr == self.config.address {
            InterfaceState::Backup
        } else {
            InterfaceState::DrOther
        };
        // Step 7.
        if self.roles != old_roles || self.state != old_state {
            for index in 0..self.neighbors.len() {
                self.check_adjacency(index, now);
            }
            self.changed = true;
            // Send a Hello at once, because the other routers' elections depend on this result.
            self.trigger_hello(now);
        }
    }

    /// Steps 2 and 3. A router that already declares a role wins over routers with a higher
    /// priority, so a router that joins the network does not pre-empt the DR or the BDR.
    fn choose_roles(&self) -> Roles {
        let bidirectional = self.neighbors.iter().filter(|neighbor| neighbor.is_bidirectional());
        let eligible: Vec<Candidate> = bidirectional
            .map(Neighbor::candidate)
            .chain([self.own_candidate()])
            .filter(|router| router.priority > 0)
            .collect();
        let bdr = eligible
            .iter()
            .filter(|router| !router.declares_dr)
            .max_by_key(|router| (router.declares_bdr, router.priority, router.router_id));
        // If no router declares itself DR, the new BDR becomes the DR.
        let dr = eligible
            .iter()
            .filter(|router| router.declares_dr)
            .max_by_key(|router| (router.priority, router.router_id))
            .or(bdr);
        Roles {
            dr: dr.map_or(Ipv4Addr::UNSPECIFIED, |router| router.address),
            bdr: bdr.map_or(Ipv4Addr::UNSPECIFIED, |router| router.address),
        }
    }

    fn own_candidate(&self) -> Candidate {
        Candidate::new(self.config.priority, self.router_id, self.config.address, self.roles)
    }
}
