//! Reads the relationships on links, the policy at each link end, and each router's preferred
//! paths.

use std::collections::HashMap;

use routelab_protocol::RouterId;
use routelab_protocol::bgp::{Asn, FilterRule, PeerConfig, Preference, Relationship};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{LinkSpec, Scenario, Words};

use super::numbering::{self, Numbering};

/// The local preference of the last path in `prefer`. It rises by one for each earlier path.
const PREFERRED: u32 = 1000;

/// Each router's peers, by ascending link.
pub(super) fn read_peers(
    scenario: &mut Scenario,
    numbering: &Numbering,
) -> Result<HashMap<RouterId, Vec<PeerConfig>>, InputError> {
    let mut peers = HashMap::<_, Vec<_>>::new();
    for (id, link) in (0..).zip(&mut scenario.links) {
        let (roles, addresses) = (read_roles(link, numbering)?, numbering::addresses(id));
        for (near, far) in [(0, 1), (1, 0)] {
            let (router, relationship) = (link.ends[far].router, roles[far]);
            let default_pref = match relationship {
                Some(Relationship::Customer) => 200,
                Some(Relationship::Peer) | None => 100,
                Some(Relationship::Provider) => 50,
            };
            let end = &mut link.ends[near];
            let local_pref = end.keys.get_in::<i64>("local_pref", 0..=u32::MAX.into())?;
            peers.entry(end.router).or_default().push(PeerConfig {
                router,
                link: id,
                asn: numbering.asn(router),
                address: addresses[far],
                local_address: addresses[near],
                relationship,
                local_pref: local_pref.unwrap_or(default_pref) as u32,
                prepend: end.keys.get_in::<i64>("prepend", 0..=255)?.unwrap_or(0) as u8,
                import: read_filter(&mut end.keys, "import", numbering)?,
                export: read_filter(&mut end.keys, "export", numbering)?,
            });
        }
    }
    Ok(peers)
}

/// The role of each end: customer, provider or peer.
fn read_roles(
    link: &mut LinkSpec,
    numbering: &Numbering,
) -> Result<[Option<Relationship>; 2], InputError> {
    let provider = read_word(&mut link.keys, "provider")?;
    let are_peers = link.keys.get("peers")?.unwrap_or(false);
    let Some(name) = provider else { return Ok([are_peers.then_some(Relationship::Peer); 2]) };
    let wrong = |why: &str| Err(link.keys.error_at("provider", why));
    match link.ends.iter().position(|end| Some(end.router) == numbering.id(&name)) {
        _ if are_peers => wrong("give `provider` or `peers`, not both"),
        None => wrong(&format!("`{name}` is not on this link")),
        Some(0) => Ok([Relationship::Provider, Relationship::Customer].map(Some)),
        Some(_) => Ok([Relationship::Customer, Relationship::Provider].map(Some)),
    }
}

fn read_filter(
    end: &mut Keys,
    key: &'static str,
    numbering: &Numbering,
) -> Result<Vec<FilterRule>, InputError> {
    let read_rule = |mut keys: Keys| {
        let prefix = keys.get::<String>("prefix")?.map(|text| numbering::parse_prefix(&text));
        let rule = FilterRule {
            prefix: prefix.transpose().map_err(|why| keys.error_at("prefix", why))?,
            max_length: keys.get_in::<i64>("max_length", 0..=32)?.map(|bits| bits as u8),
            through: read_as(&mut keys, "through", numbering)?,
            origin: read_as(&mut keys, "origin", numbering)?,
            action: keys.need("action")?,
        };
        keys.finish().map(|()| rule)
    };
    end.tables(key)?.into_iter().map(read_rule).collect()
}

/// `prefer = ["B D", "C D"]`: whole AS paths, the best first.
pub(super) fn read_preferences(
    router: &mut Keys,
    numbering: &Numbering,
) -> Result<Vec<Preference>, InputError> {
    let paths = router.list::<Words>("prefer")?;
    let local_prefs = (PREFERRED..PREFERRED + paths.len() as u32).rev();
    let read = |((Words(names), index), local_pref): ((Words, Keys), u32)| {
        let path: Result<Vec<_>, _> = names.iter().map(|name| numbering.find(name)).collect();
        match path.map_err(|why| index.error(why))? {
            path if path.is_empty() => Err(index.error("a path names at least one router")),
            path => Ok(Preference { path, local_pref }),
        }
    };
    paths.into_iter().zip(local_prefs).map(read).collect()
}

fn read_as(
    keys: &mut Keys,
    key: &'static str,
    numbering: &Numbering,
) -> Result<Option<Asn>, InputError> {
    let asn = read_word(keys, key)?.map(|word| numbering.find(&word));
    asn.transpose().map_err(|why| keys.error_at(key, why))
}

fn read_word(keys: &mut Keys, key: &'static str) -> Result<Option<String>, InputError> {
    Words::one(keys, key, "names one router")
}
