//! Tracks which addresses are in use. It rejects conflicts and finds free addresses.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use routelab_protocol::{LinkId, Prefix, RouterId};
use routelab_scenario::Scenario;

/// The owner of a network or an address.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    /// A router, for a loopback or a stub network.
    Router(RouterId),
    Link(LinkId),
}

/// Two uses of the same addresses.
pub(super) struct Conflict {
    wanted: Prefix,
    taken: Prefix,
    owner: Owner,
}

impl Conflict {
    pub fn describe(&self, scenario: &Scenario) -> String {
        let owner = match self.owner {
            Owner::Router(id) => scenario.router_name(id),
            Owner::Link(id) => format!("link {}", scenario.link_name(id)),
        };
        match (self.wanted == self.taken, self.wanted.prefix_len()) {
            (true, 32) => format!("{owner} already has the address {}", self.wanted.addr()),
            (true, _) => format!("{owner} already has the subnet {}", self.wanted),
            (false, _) => format!("{} overlaps {} of {owner}", self.wanted, self.taken),
        }
    }
}

#[derive(Default)]
pub(super) struct AddressPlan {
    /// Each network's owner and number of claims. Networks may overlap only if they belong to the
    /// same link, which happens while the link is renumbered.
    networks: BTreeMap<Prefix, (Owner, usize)>,
    /// Every prefix length used so far.
    lengths: BTreeSet<u8>,
    interfaces: BTreeMap<Ipv4Addr, RouterId>,
    /// For each pool, the address at which the next search starts.
    next_free: BTreeMap<Prefix, u32>,
}

impl AddressPlan {
    pub fn claim(&mut self, wanted: Prefix, owner: Owner) -> Result<(), Conflict> {
        let is_own_link = |other| other == owner && matches!(owner, Owner::Link(_));
        if let Some((taken, owner)) = self.overlaps(wanted).find(|(_, other)| !is_own_link(*other))
        {
            return Err(Conflict { wanted, taken, owner });
        }
        self.lengths.insert(wanted.prefix_len());
        self.networks.entry(wanted).or_insert((owner, 0)).1 += 1;
        Ok(())
    }

    pub fn release(&mut self, network: Prefix) {
        match self.networks.get_mut(&network) {
            Some((_, claims @ 2..)) => *claims -= 1,
            _ => drop(self.networks.remove(&network)),
        }
    }

    /// Claims an interface's address, and its subnet for the link.
    pub fn claim_end(
        &mut self,
        interface: Prefix,
        link: LinkId,
        router: RouterId,
    ) -> Result<(), Conflict> {
        if let Some(&other) = self.interfaces.get(&interface.addr()) {
            let address = interface.addr().into();
            return Err(Conflict { wanted: address, taken: address, owner: Owner::Router(other) });
        }
        self.interfaces.insert(interface.addr(), router);
        self.claim(interface.trunc(), Owner::Link(link))
    }

    pub fn release_end(&mut self, address: Ipv4Addr, subnet: Prefix) {
        self.interfaces.remove(&address);
        self.release(subnet);
    }

    pub fn is_free(&self, network: Prefix) -> bool {
        self.overlaps(network).next().is_none()
    }

    /// The lowest address in `subnet` that no interface has.
    pub fn free_host(&self, subnet: Prefix) -> Option<Prefix> {
        let address = subnet.hosts().find(|host| !self.interfaces.contains_key(host))?;
        Prefix::new(address, subnet.prefix_len()).ok()
    }

    /// The next free network of this length in `pool`.
    pub fn free_network(&mut self, pool: Prefix, length: u8) -> Option<Prefix> {
        let mut start = self.next_free.get(&pool).copied().unwrap_or(pool.network().to_bits());
        loop {
            let network =
                Prefix::new(start.into(), length).ok().filter(|network| pool.contains(network))?;
            start = network.broadcast().to_bits() + 1;
            if self.is_free(network) {
                self.next_free.insert(pool, start);
                return Some(network);
            }
        }
    }

    /// The networks that contain `network` or are contained in it.
    fn overlaps(&self, network: Prefix) -> impl Iterator<Item = (Prefix, Owner)> {
        let around = self.lengths.range(..network.prefix_len()).filter_map(move |&length| {
            self.networks.get_key_value(&Prefix::new(network.addr(), length).ok()?.trunc())
        });
        let within = self.networks.range(network..=network.broadcast().into());
        around.chain(within).map(|(&network, &(owner, _))| (network, owner))
    }
}
