//! A router's keys: `router_id`, `loopbacks` and `stubs`.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::ospf::{Config, Lsa, Patch, Stub};
use routelab_protocol::{Prefix, RouterId};
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Keys};
use serde_json::Value;

use super::address_plan::{AddressPlan, Owner};
use super::addresses::{Host, Subnet, is_unicast};
use super::links::DEFAULT_COST;

/// Default router ids count up from the address after this one.
const BEFORE_FIRST_ID: Ipv4Addr = Ipv4Addr::new(10, 255, 0, 0);
/// The pool of loopback addresses for routers whose id cannot be used as one.
const SPARE_LOOPBACKS: Prefix = Prefix::new_assert(Ipv4Addr::new(10, 254, 0, 0), 16);

/// The keys that the file gives for one router.
pub(super) struct ExplicitKeys {
    id: Option<Ipv4Addr>,
    networks: Patch,
}

pub(super) fn read(
    scenario: &mut Scenario,
    plan: &mut AddressPlan,
) -> Result<Vec<ExplicitKeys>, InputError> {
    let mut explicit = Vec::new();
    let mut ids = BTreeMap::new();
    for at in 0..scenario.routers.len() {
        let keys = &mut scenario.routers[at].keys;
        let (id, networks) = (keys.get::<Ipv4Addr>("router_id")?, read_networks(keys)?);
        let router = &scenario.routers[at];
        if id.is_some_and(|id| id.is_unspecified()) {
            return Err(router.keys.error_at("router_id", "0.0.0.0 stands for no router"));
        } else if let Some((id, other)) = id.and_then(|id| Some((id, ids.insert(id, router.id)?))) {
            let message = format!("{} already has the id {id}", scenario.router_name(other));
            return Err(router.keys.error_at("router_id", message));
        }
        claim_networks(&networks, router.id, &router.keys, scenario, plan)?;
        explicit.push(ExplicitKeys { id, networks });
    }
    Ok(explicit)
}

/// `loopbacks` and `stubs`, of a router or of a `configure` event.
pub(super) fn read_networks(keys: &mut Keys) -> Result<Patch, InputError> {
    let (has_loopbacks, has_stubs) = (keys.has("loopbacks"), keys.has("stubs"));
    let loopbacks = keys.list::<Host>("loopbacks")?.into_iter().map(|(host, _)| host.0).collect();
    let stubs = keys.list::<Value>("stubs")?.into_iter().map(|(value, place)| stub(value, &place));
    let stubs = stubs.collect::<Result<_, _>>()?;
    let (loopbacks, stubs) = (has_loopbacks.then_some(loopbacks), has_stubs.then_some(stubs));
    Ok(Patch { loopbacks, stubs, ..Patch::default() })
}

/// `"PREFIX"` or `"PREFIX COST"`.
fn stub(value: Value, place: &Keys) -> Result<Stub, InputError> {
    let words: Vec<_> = value.as_str().unwrap_or_default().split_whitespace().collect();
    let cost = match words[..] {
        [_] => Some(DEFAULT_COST),
        [_, cost] => cost.parse().ok().filter(|&cost| cost > 0),
        _ => None,
    };
    let cost = cost.ok_or_else(|| {
        place.error("write a stub as \"PREFIX\", or as \"PREFIX COST\" with a cost from 1 to 65535")
    })?;
    let Subnet(prefix) = words[0].to_owned().try_into().map_err(|why: String| place.error(why))?;
    Ok(Stub { prefix, cost })
}

pub(super) fn claim_networks(
    networks: &Patch,
    router: RouterId,
    keys: &Keys,
    scenario: &Scenario,
    plan: &mut AddressPlan,
) -> Result<(), InputError> {
    let loopbacks =
        networks.loopbacks.iter().flatten().map(|&address| ("loopbacks", address.into()));
    let stubs = networks.stubs.iter().flatten().map(|stub| ("stubs", stub.prefix));
    loopbacks.chain(stubs).try_for_each(|(key, network)| {
        let claimed = plan.claim(network, Owner::Router(router));
        claimed.map_err(|conflict| keys.error_at(key, conflict.describe(scenario)))
    })
}

/// Builds each router's configuration, without interfaces. Missing ids and loopbacks get defaults.
pub(super) fn complete(
    scenario: &Scenario,
    explicit: Vec<ExplicitKeys>,
    plan: &mut AddressPlan,
) -> Result<BTreeMap<RouterId, Config>, InputError> {
    let mut taken: Vec<_> = explicit.iter().filter_map(|router| router.id).collect();
    taken.sort_unstable();
    let mut last_id = BEFORE_FIRST_ID;
    let mut configs = BTreeMap::new();
    for (router, ExplicitKeys { id, networks }) in scenario.routers.iter().zip(explicit) {
        last_id = (last_id.to_bits() + 1).into();
        while id.is_none() && taken.binary_search(&last_id).is_ok() {
            last_id = (last_id.to_bits() + 1).into();
        }
        let router_id = id.unwrap_or(last_id);
        let mut config = Config { router_id, loopbacks: vec![], stubs: vec![], interfaces: vec![] };
        config.apply(&networks);
        if networks.loopbacks.is_none() {
            let own = Some(router_id.into())
                .filter(|&address| is_unicast(router_id) && plan.is_free(address));
            let free = own.or_else(|| plan.free_network(SPARE_LOOPBACKS, 32));
            let loopback =
                free.filter(|&address| plan.claim(address, Owner::Router(router.id)).is_ok());
            let none = || format!("no address is free for {}; give it `loopbacks`", router.name);
            config.loopbacks.push(loopback.ok_or_else(|| router.keys.error(none()))?.addr());
        }
        configs.insert(router.id, config);
    }
    Ok(configs)
}

pub(super) fn check_size(config: &Config, name: &str, keys: &Keys) -> Result<(), InputError> {
    if config.most_links() <= Lsa::MAX_LINKS {
        return Ok(());
    }
    let message = format!("{name}'s router-LSA is past the limit of {} links", Lsa::MAX_LINKS);
    Err(keys.error(message).help("an interface counts as two, a loopback or a stub as one"))
}
