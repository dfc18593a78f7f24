//! The keys of links and their ends, which become the routers' interfaces.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::ospf::{Config, InterfaceConfig, Mode, NetworkType};
use routelab_protocol::{Cost, LinkId, Prefix, RouterId};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{End, Rate, Scenario, Time};

use super::address_plan::{AddressPlan, Owner};
use super::addresses::{InterfaceAddress, Subnet};

pub(super) const NANOS_PER_SECOND: u64 = 1_000_000_000;
pub(super) const DEFAULT_COST: u16 = 10;
/// The reference bandwidth: a link of this many bits per second has cost 1.
const REFERENCE_BANDWIDTH: u64 = 100_000_000;
/// The address pools and prefix lengths for subnets that the file does not give.
const LINK_POOL: (Prefix, u8) = (Prefix::new_assert(Ipv4Addr::new(172, 16, 0, 0), 12), 30);
const SEGMENT_POOL: (Prefix, u8) = (Prefix::new_assert(Ipv4Addr::new(10, 0, 0, 0), 9), 24);

/// The interface keys that `[settings]`, a link and a link end all accept. The most specific value
/// wins.
#[derive(Clone, Copy, Default)]
struct InterfaceKeys {
    mode: Option<Mode>,
    priority: Option<u8>,
    hello: Option<u16>,
    dead: Option<u16>,
    retransmit: Option<u16>,
    mtu: Option<u16>,
}

impl InterfaceKeys {
    fn overlay(self, keys: &mut Keys, step_us: u64) -> Result<Self, InputError> {
        let mtu = keys.get_in::<i64>("mtu", InterfaceConfig::MIN_MTU.into()..=u16::MAX.into())?;
        let interface_keys = Self {
            mode: keys.get("mode")?.or(self.mode),
            priority: priority(keys)?.or(self.priority),
            hello: seconds(keys, "hello", step_us)?.or(self.hello),
            dead: seconds(keys, "dead", step_us)?.or(self.dead),
            retransmit: seconds(keys, "retransmit", step_us)?.or(self.retransmit),
            mtu: mtu.map(|mtu| mtu as u16).or(self.mtu),
        };
        if interface_keys.dead.is_some_and(|dead| dead <= interface_keys.hello.unwrap_or(10)) {
            let key = if interface_keys.dead == self.dead { "hello" } else { "dead" };
            return Err(keys.error_at(key, "`dead` must be longer than `hello`"));
        }
        Ok(interface_keys)
    }

    fn apply(self, default: InterfaceConfig) -> InterfaceConfig {
        let hello_interval = self.hello.unwrap_or(default.hello_interval);
        InterfaceConfig {
            mode: self.mode.unwrap_or(default.mode),
            priority: self.priority.unwrap_or(default.priority),
            hello_interval,
            dead_interval: self.dead.map_or(4 * u32::from(hello_interval), u32::from),
            retransmit_interval: self.retransmit.unwrap_or(default.retransmit_interval),
            mtu: self.mtu.unwrap_or(default.mtu),
            ..default
        }
    }
}

pub(super) fn priority(keys: &mut Keys) -> Result<Option<u8>, InputError> {
    Ok(keys.get_in::<i64>("priority", 0..=255)?.map(|priority| priority as u8))
}

fn seconds(keys: &mut Keys, key: &'static str, step_us: u64) -> Result<Option<u16>, InputError> {
    let Some(nanos) = keys.get::<Time>(key)?.map(|time| time.nanos(step_us)) else {
        return Ok(None);
    };
    match u16::try_from(nanos / NANOS_PER_SECOND) {
        Ok(seconds @ 1..) if nanos % NANOS_PER_SECOND == 0 => Ok(Some(seconds)),
        _ => {
            Err(keys.error_at(key, format!("`{key}` is whole seconds, from \"1s\" to \"65535s\"")))
        }
    }
}

/// The keys that the file gives for one link.
pub(super) struct ExplicitKeys {
    subnet: Option<Prefix>,
    ends: Vec<(Option<Prefix>, InterfaceKeys)>,
}

/// Reads the keys of every link, and sets each end's cost.
pub(super) fn read(
    scenario: &mut Scenario,
    plan: &mut AddressPlan,
) -> Result<Vec<ExplicitKeys>, InputError> {
    let step_us = scenario.step_us;
    let default = InterfaceKeys::default().overlay(&mut scenario.settings, step_us)?;
    let mut all = Vec::new();
    for id in 0..scenario.links.len() {
        let link = &mut scenario.links[id];
        let interface_keys = default.overlay(&mut link.keys, step_us)?;
        let subnet = link.keys.get("subnet")?.map(|Subnet(subnet)| subnet);
        let mut explicit = ExplicitKeys { subnet, ends: Vec::new() };
        for end in &mut link.ends {
            end.cost = cost(end, link.bandwidth)?;
            let address = end.keys.get("address")?.map(|InterfaceAddress(address)| address);
            explicit.ends.push((address, interface_keys.overlay(&mut end.keys, step_us)?));
        }
        explicit.check_and_claim(id as LinkId, scenario, plan)?;
        all.push(explicit);
    }
    Ok(all)
}

/// An explicit cost takes precedence over one derived from the bandwidth.
fn cost(end: &mut End, of_link: Option<u64>) -> Result<Cost, InputError> {
    let bandwidth = end.keys.get("bandwidth")?.map(|Rate(rate)| rate).or(of_link);
    Ok(match bandwidth {
        _ if !end.has_usual_cost => end.cost,
        Some(rate) => (REFERENCE_BANDWIDTH / rate.max(1)).max(1) as Cost,
        None => DEFAULT_COST.into(),
    })
}

/// Fails on a cost that does not fit in an LSA.
pub(super) fn check_cost(cost: Cost, link: &str, keys: &Keys, key: &str) -> Result<(), InputError> {
    if (1..=u16::MAX.into()).contains(&cost) {
        return Ok(());
    }
    Err(keys.error_at(key, format!("link {link} costs {cost}; OSPF's costs go from 1 to 65535")))
}

impl ExplicitKeys {
    fn check_and_claim(
        &mut self,
        id: LinkId,
        scenario: &Scenario,
        plan: &mut AddressPlan,
    ) -> Result<(), InputError> {
        let link = &scenario.links[id as usize];
        if let Some(end) = link.ends.iter().max_by_key(|end| end.cost) {
            let key = if end.has_usual_cost { "bandwidth" } else { "cost" };
            check_cost(end.cost, &scenario.link_name(id), &link.keys, key)?;
        }
        if let Some(subnet) = self.subnet {
            let claimed = plan.claim(subnet, Owner::Link(id));
            claimed
                .map_err(|conflict| link.keys.error_at("subnet", conflict.describe(scenario)))?;
        }
        for (end, (address, _)) in link.ends.iter().zip(&self.ends) {
            let Some(address) = *address else { continue };
            let wrong = |message| end.keys.error_at("address", message);
            let subnet = *self.subnet.get_or_insert(address.trunc());
            if address.trunc() != subnet {
                return Err(wrong(format!("{address} does not match this link's subnet {subnet}")));
            }
            plan.claim_end(address, id, end.router)
                .map_err(|conflict| wrong(conflict.describe(scenario)))?;
        }
        Ok(())
    }
}

/// Gives each link a subnet and each end an address where the file does not.
pub(super) fn complete(
    scenario: &Scenario,
    explicit: Vec<ExplicitKeys>,
    plan: &mut AddressPlan,
    configs: &mut BTreeMap<RouterId, Config>,
) -> Result<(), InputError> {
    for ((id, link), ExplicitKeys { subnet, ends }) in (0..).zip(&scenario.links).zip(explicit) {
        let (network, (pool, length)) = match link.shared {
            true => (NetworkType::Broadcast, SEGMENT_POOL),
            false => (NetworkType::PointToPoint, LINK_POOL),
        };
        let name = scenario.link_name(id);
        let wrong = |message| link.keys.error_at("subnet", message);
        let subnet = subnet.or_else(|| plan.free_network(pool, length)).ok_or_else(|| {
            wrong(format!("nothing in {pool} is free for link {name}; give it a `subnet`"))
        })?;
        for (end, (explicit, interface_keys)) in link.ends.iter().zip(ends) {
            let address = explicit.or_else(|| plan.free_host(subnet)).ok_or_else(|| {
                wrong(format!("{subnet} is too small for {} routers", link.ends.len()))
            })?;
            if explicit.is_none() {
                plan.claim_end(address, id, end.router)
                    .map_err(|conflict| wrong(conflict.describe(scenario)))?;
            }
            let default = InterfaceConfig::new(id, name.clone(), address, network);
            let interface =
                InterfaceConfig { cost: end.cost as u16, ..interface_keys.apply(default) };
            configs.entry(end.router).and_modify(|config| config.interfaces.push(interface));
        }
    }
    Ok(())
}
