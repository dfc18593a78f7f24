//! Resolves the names of routers, links, FECs and paths in the lab's keys.

use routelab_protocol::mpls::MAX_NAME;
use routelab_protocol::{LinkId, RouterId};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{LinkSpec, Scenario, Words};
use routelab_text::{no_such, printable};

/// Reads a key whose value is a single name. The name may be written as a number.
pub(super) fn word(keys: &mut Keys, key: &'static str) -> Result<Option<String>, InputError> {
    Words::one(keys, key, "takes one name, with no spaces")
}

/// Reads and validates the name of a new FEC or path.
pub(super) fn declared_name(keys: &mut Keys, key: &'static str) -> Result<String, InputError> {
    let name = match keys.need::<Words>(key)?.0.as_slice() {
        [name] if name.len() <= MAX_NAME && printable(name) == *name => Some(name.clone()),
        _ => None,
    };
    name.ok_or_else(|| keys.error_at(key, format!("`{key}` is one word of up to {MAX_NAME} bytes")))
}

/// Reads a key whose value is the name of a router.
pub(super) fn router(
    keys: &mut Keys,
    key: &'static str,
    scenario: &Scenario,
) -> Result<Option<RouterId>, InputError> {
    let id = word(keys, key)?.map(|name| scenario.find_router(&name));
    id.transpose().map_err(|message| keys.error_at(key, message))
}

/// The item with this name, or an error message that suggests a similar name. `kind` is the noun
/// for the items in that message.
pub(super) fn find<'a, T>(
    kind: &str,
    name: &str,
    items: &'a [T],
    name_of: fn(&T) -> &str,
) -> Result<&'a T, String> {
    items
        .iter()
        .find(|item| name_of(item) == name)
        .ok_or_else(|| no_such(kind, name, items.iter().map(name_of)))
}

/// Resolves `words`, which are either a link's name or the names of its two ends.
pub(super) fn link(scenario: &Scenario, words: &[String]) -> Result<LinkId, String> {
    match words {
        [name] => named_link(scenario, name).ok_or_else(|| format!("there is no link `{name}`")),
        [a, b] => {
            link_between(scenario, [scenario.find_router(a)?, scenario.find_router(b)?], None)
        }
        _ => Err("name one link: by its name, or by its two ends".to_owned()),
    }
}

pub(super) fn named_link(scenario: &Scenario, name: &str) -> Option<LinkId> {
    (0..)
        .zip(&scenario.links)
        .find(|(_, link)| link.name.as_deref() == Some(name))
        .map(|(id, _)| id)
}

/// The link or segment that joins two routers. If several do, `named` must select one.
pub(super) fn link_between(
    scenario: &Scenario,
    ends: [RouterId; 2],
    named: Option<LinkId>,
) -> Result<LinkId, String> {
    let joins = |link: &LinkSpec| {
        ends[0] != ends[1] && ends.iter().all(|&router| is_attached(link, router))
    };
    let links = (0..).zip(&scenario.links).filter(|(_, link)| joins(link)).map(|(id, _)| id);
    let mut links = links.filter(|&id| named.is_none_or(|named| named == id));
    let [a, b] = ends.map(|router| scenario.router_name(router));
    match (links.next(), links.next(), named) {
        (Some(link), None, _) => Ok(link),
        (Some(_), Some(_), _) => Err(format!("several links join {a} and {b}; name one of them")),
        (None, _, None) => Err(format!("there is no link between {a} and {b}")),
        (None, _, Some(link)) => {
            Err(format!("link {} does not join {a} and {b}", scenario.link_name(link)))
        }
    }
}

pub(super) fn is_attached(link: &LinkSpec, router: RouterId) -> bool {
    link.ends.iter().any(|end| end.router == router)
}
