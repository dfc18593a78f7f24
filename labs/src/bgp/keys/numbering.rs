//! Assigns AS numbers, prefixes and addresses. Those that the file does not give are assigned in
//! order.

use std::collections::{HashMap, HashSet};
use std::net::Ipv4Addr;

use routelab_protocol::bgp::{AS_TRANS, Asn};
use routelab_protocol::{LinkId, Prefix, RouterId};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{RouterSpec, Scenario, Words};

/// The AS of each router.
pub(super) struct Numbering {
    by_id: HashMap<RouterId, Asn>,
    by_name: HashMap<String, RouterId>,
}

impl Numbering {
    /// Reads the `as` and `prefixes` keys, and fills in each router's prefixes.
    pub fn read(scenario: &mut Scenario) -> Result<Self, InputError> {
        assign_prefixes(&mut scenario.routers)?;
        let by_name =
            scenario.routers.iter().map(|router| (router.name.clone(), router.id)).collect();
        Ok(Self { by_id: assign_numbers(&mut scenario.routers)?, by_name })
    }

    pub fn asn(&self, router: RouterId) -> Asn {
        self.by_id.get(&router).copied().unwrap_or_default()
    }

    pub fn id(&self, name: &str) -> Option<RouterId> {
        self.by_name.get(name).copied()
    }

    /// Looks up an AS by a router's name or by its number.
    pub fn find(&self, word: &str) -> Result<Asn, String> {
        let by_number =
            || word.parse().ok().filter(|asn| self.by_id.values().any(|known| known == asn));
        let asn = self.id(word).map(|id| self.asn(id)).or_else(by_number);
        asn.ok_or_else(|| format!("there is no router or AS `{word}`"))
    }
}

fn assign_numbers(routers: &mut [RouterSpec]) -> Result<HashMap<RouterId, Asn>, InputError> {
    let (mut numbers, mut holders) = (HashMap::new(), HashMap::new());
    for router in routers.iter_mut() {
        let Some(asn) = router.keys.get_in::<i64>("as", 1..=Asn::MAX.into())? else { continue };
        let asn = asn as Asn;
        if asn == Asn::from(AS_TRANS) {
            return Err(router.keys.error_at("as", format!("AS {asn} is reserved, as AS_TRANS")));
        } else if let Some(other) = holders.insert(asn, router.name.clone()) {
            let error = router.keys.error_at("as", format!("AS {asn} is {other}'s already"));
            return Err(error.help("each AS has one router: iBGP is not part of this lab"));
        }
        numbers.insert(router.id, asn);
    }
    let mut taken: HashSet<_> = holders.into_keys().chain([AS_TRANS.into()]).collect();
    let named = routers
        .iter()
        .map(|router| Some((router.id, router.name.parse().ok().filter(|&n| n > 0)?)));
    for (id, asn) in named.collect::<Option<Vec<(RouterId, Asn)>>>().unwrap_or_default() {
        if !numbers.contains_key(&id) && taken.insert(asn) {
            numbers.insert(id, asn);
        }
    }
    // Both ranges are for private use (RFC 6996).
    let spare = (65_001..65_535).chain(4_200_000_000..Asn::MAX).filter(|asn| !taken.contains(asn));
    let lacking: Vec<_> =
        routers.iter().map(|router| router.id).filter(|id| !numbers.contains_key(id)).collect();
    numbers.extend(lacking.into_iter().zip(spare));
    Ok(numbers)
}

/// By default, the nth router gets 10.0.n.0/24, unless the file gives that prefix to another
/// router.
fn assign_prefixes(routers: &mut [RouterSpec]) -> Result<(), InputError> {
    let given = routers.iter_mut().map(|router| read_prefixes(&mut router.keys, "prefixes"));
    let given = given.collect::<Result<Vec<_>, _>>()?;
    let taken: HashSet<_> = given.iter().flatten().flatten().copied().collect();
    let nth = |n: usize| Prefix::new((0x0a00_0000 + ((n as u32) << 8)).into(), 24).ok();
    let is_free = |prefix: &Prefix| !taken.contains(prefix);
    let mut spare = (routers.len() + 1..).filter_map(nth).filter(is_free);
    for ((router, given), n) in routers.iter_mut().zip(given).zip(1..) {
        let default = || nth(n).filter(is_free).or_else(|| spare.next()).into_iter().collect();
        router.prefixes = given.unwrap_or_else(default);
    }
    Ok(())
}

/// Reads one prefix or a list of prefixes.
pub(super) fn read_prefixes(
    keys: &mut Keys,
    key: &'static str,
) -> Result<Option<Vec<Prefix>>, InputError> {
    let Some(Words(words)) = keys.get(key)? else { return Ok(None) };
    let prefixes: Result<_, _> = words.iter().map(|word| parse_prefix(word)).collect();
    prefixes.map(Some).map_err(|why| keys.error_at(key, why))
}

pub(super) fn parse_prefix(text: &str) -> Result<Prefix, String> {
    match text.parse::<Prefix>() {
        Err(_) => Err(format!("`{text}` is not an IPv4 prefix, such as 10.1.0.0/16")),
        Ok(prefix) if prefix != prefix.trunc() => {
            Err(format!("`{text}` has bits set past its length; did you mean {}?", prefix.trunc()))
        }
        Ok(prefix) if prefix.addr().is_multicast() => {
            Err(format!("`{text}` is not a unicast prefix"))
        }
        Ok(prefix) => Ok(prefix),
    }
}

/// The BGP identifier of the router with this index, counting from 192.168.0.1.
pub(super) fn identifier(index: usize) -> Ipv4Addr {
    (0xc0a8_0001 + index as u32).into()
}

/// Each link has a /30 of 172.16.0.0/12.
pub(super) fn addresses(link: LinkId) -> [Ipv4Addr; 2] {
    [1, 2].map(|host| (0xac10_0000 + 4 * link + host).into())
}
