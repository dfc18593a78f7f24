//! The keys of links and their ends, which become the routers' interfaces.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::ospf::{Config, InterfaceConfig, Mode, NetworkType};
use routelab_protocol::{Cost, LinkId, Prefix, RouterId};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{End, Rate, Scenario, Time};

use super::address_plan::{AddressPlan, Owner};
use super::addresses::{OnSubnet, Subnet};

pub(super) const NANOS_PER_SECOND: u64 = 1_000_000_000;
pub(super) const USUAL_COST: u16 = 10;
/// The bit rate that costs 1.
const REFERENCE_BANDWIDTH: u64 = 100_000_000;
/// Where the subnets come from that the file leaves open, and their lengths.
const FOR_LINKS: (Prefix, u8) = (Prefix::new_assert(Ipv4Addr::new(172, 16, 0, 0), 12), 30);
const FOR_SEGMENTS: (Prefix, u8) = (Prefix::new_assert(Ipv4Addr::new(10, 0, 0, 0), 9), 24);

/// The keys that `[settings]`, a link and an end all take. The innermost counts.
#[derive(Clone, Copy, Default)]
struct Tuning {
    mode: Option<Mode>,
    priority: Option<u8>,
    hello: Option<u16>,
    dead: Option<u16>,
    retransmit: Option<u16>,
    mtu: Option<u16>,
}

impl Tuning {
    fn overlay(self, keys: &mut Keys, step_us: u64) -> Result<Self, InputError> {
        let mtu = keys.get_in::<i64>("mtu", InterfaceConfig::MIN_MTU.into()..=u16::MAX.into())?;
        let tuning = Self {
            mode: keys.get("mode")?.or(self.mode),
            priority: priority(keys)?.or(self.priority),
            hello: seconds(keys, "hello", step_us)?.or(self.hello),
            dead: seconds(keys, "dead", step_us)?.or(self.dead),
            retransmit: seconds(keys, "retransmit", step_us)?.or(self.retransmit),
            mtu: mtu.map(|mtu| mtu as u16).or(self.mtu),
        };
        if tuning.dead.is_some_and(|dead| dead <= tuning.hello.unwrap_or(10)) {
            let key = if tuning.dead == self.dead { "hello" } else { "dead" };
            return Err(keys.error_at(key, "`dead` must be longer than `hello`"));
        }
        Ok(tuning)
    }

    fn apply(self, usual: InterfaceConfig) -> InterfaceConfig {
        let hello_interval = self.hello.unwrap_or(usual.hello_interval);
        InterfaceConfig {
            mode: self.mode.unwrap_or(usual.mode),
            priority: self.priority.unwrap_or(usual.priority),
            hello_interval,
            dead_interval: self.dead.map_or(4 * u32::from(hello_interval), u32::from),
            retransmit_interval: self.retransmit.unwrap_or(usual.retransmit_interval),
            mtu: self.mtu.unwrap_or(usual.mtu),
            ..usual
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

/// What the file says of one link.
pub(super) struct Stated {
    subnet: Option<Prefix>,
    ends: Vec<(Option<Prefix>, Tuning)>,
}

/// Also settles each end's cost.
pub(super) fn read(
    scenario: &mut Scenario,
    plan: &mut AddressPlan,
) -> Result<Vec<Stated>, InputError> {
    let step_us = scenario.step_us;
    let usual = Tuning::default().overlay(&mut scenario.settings, step_us)?;
    let mut all = Vec::new();
    for id in 0..scenario.links.len() {
        let link = &mut scenario.links[id];
        let tuning = usual.overlay(&mut link.keys, step_us)?;
        let subnet = link.keys.get("subnet")?.map(|Subnet(subnet)| subnet);
        let mut stated = Stated { subnet, ends: Vec::new() };
        for end in &mut link.ends {
            end.cost = cost(end, link.bandwidth)?;
            let address = end.keys.get("address")?.map(|OnSubnet(address)| address);
            stated.ends.push((address, tuning.overlay(&mut end.keys, step_us)?));
        }
        stated.check_and_claim(id as LinkId, scenario, plan)?;
        all.push(stated);
    }
    Ok(all)
}

/// A stated cost counts before any bandwidth.
fn cost(end: &mut End, of_link: Option<u64>) -> Result<Cost, InputError> {
    let bandwidth = end.keys.get("bandwidth")?.map(|Rate(rate)| rate).or(of_link);
    Ok(match bandwidth {
        _ if !end.has_usual_cost => end.cost,
        Some(rate) => (REFERENCE_BANDWIDTH / rate.max(1)).max(1) as Cost,
        None => USUAL_COST.into(),
    })
}

/// Fails on a cost that does not fit in an LSA.
pub(super) fn check_cost(cost: Cost, link: &str, keys: &Keys, key: &str) -> Result<(), InputError> {
    if (1..=u16::MAX.into()).contains(&cost) {
        return Ok(());
    }
    Err(keys.error_at(key, format!("link {link} costs {cost}; OSPF's costs go from 1 to 65535")))
}

impl Stated {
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
            claimed.map_err(|clash| link.keys.error_at("subnet", clash.words(scenario)))?;
        }
        for (end, (address, _)) in link.ends.iter().zip(&self.ends) {
            let Some(address) = *address else { continue };
            let wrong = |message| end.keys.error_at("address", message);
            let subnet = *self.subnet.get_or_insert(address.trunc());
            if address.trunc() != subnet {
                return Err(wrong(format!("{address} does not match this link's subnet {subnet}")));
            }
            plan.claim_end(address, id, end.router)
                .map_err(|clash| wrong(clash.words(scenario)))?;
        }
        Ok(())
    }
}

/// Gives each link a subnet and each end an address where the file does not.
pub(super) fn complete(
    scenario: &Scenario,
    stated: Vec<Stated>,
    plan: &mut AddressPlan,
    configs: &mut BTreeMap<RouterId, Config>,
) -> Result<(), InputError> {
    for ((id, link), Stated { subnet, ends }) in (0..).zip(&scenario.links).zip(stated) {
        let (network, (pool, length)) = match link.shared {
            true => (NetworkType::Broadcast, FOR_SEGMENTS),
            false => (NetworkType::PointToPoint, FOR_LINKS),
        };
        let name = scenario.link_name(id);
        let wrong = |message| link.keys.error_at("subnet", message);
        let subnet = subnet.or_else(|| plan.free_network(pool, length)).ok_or_else(|| {
            wrong(format!("nothing in {pool} is free for link {name}; give it a `subnet`"))
        })?;
        for (end, (stated, tuning)) in link.ends.iter().zip(ends) {
            let address = stated.or_else(|| plan.free_host(subnet)).ok_or_else(|| {
                wrong(format!("{subnet} is too small for {} routers", link.ends.len()))
            })?;
            if stated.is_none() {
                plan.claim_end(address, id, end.router).map_err(|it| wrong(it.words(scenario)))?;
            }
            let usual = InterfaceConfig::new(id, name.clone(), address, network);
            let interface = InterfaceConfig { cost: end.cost as u16, ..tuning.apply(usual) };
            configs.entry(end.router).and_modify(|config| config.interfaces.push(interface));
        }
    }
    Ok(())
}
