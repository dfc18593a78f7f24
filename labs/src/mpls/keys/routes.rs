//! Reads a path's explicit routes: the keys `route` and `backup`.

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Hop, Via};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Scenario, Words};

use super::names;
use super::path_spec::PathSpec;

/// The most routers and links that a route may name.
const MAX_WORDS: usize = 255;

/// A route that the scenario file lists hop by hop.
pub(super) struct ExplicitRoute {
    pub ingress: RouterId,
    pub egress: RouterId,
    pub hops: Vec<Hop>,
}

/// Reads the route under `key`. A route lists routers in order. Where several links join two
/// routers, the name of one link stands between them. A hop from the ingress to the egress of one
/// of the `tunnels` uses that tunnel.
pub(super) fn read(
    keys: &mut Keys,
    key: &'static str,
    tunnels: &[&PathSpec],
    scenario: &Scenario,
) -> Result<Option<ExplicitRoute>, InputError> {
    let route = keys.get(key)?.map(|Words(words)| parse(&words, tunnels, scenario));
    route.transpose().map_err(|message| keys.error_at(key, message))
}

fn parse(
    words: &[String],
    tunnels: &[&PathSpec],
    scenario: &Scenario,
) -> Result<ExplicitRoute, String> {
    let [first, middle @ .., last] = words else {
        return Err("a route names two routers or more, as \"A B C\"".to_owned());
    };
    if words.len() > MAX_WORDS {
        return Err(format!("this is past the limit of {MAX_WORDS} names in a route"));
    }
    let (ingress, egress) = (scenario.find_router(first)?, scenario.find_router(last)?);
    let (mut hops, mut from, mut link) = (Vec::<Hop>::new(), ingress, None);
    for word in middle.iter().chain([last]) {
        if link.is_none() && scenario.id_of(word).is_none() {
            link = names::named_link(scenario, word);
            if link.is_some() {
                continue;
            }
        }
        let to = scenario.find_router(word)?;
        if to == ingress || hops.iter().any(|hop| hop.to == to) {
            return Err(format!("this route comes to {word} twice"));
        }
        let tunnel =
            tunnels.iter().find(|tunnel| (tunnel.ingress, tunnel.config.egress) == (from, to));
        let via = match (tunnel, link.take()) {
            (Some(tunnel), None) => Via::Tunnel(tunnel.config.id.clone()),
            (_, link) => Via::Link(names::link_between(scenario, [from, to], link)?),
        };
        hops.push(Hop { to, via });
        from = to;
    }
    Ok(ExplicitRoute { ingress, egress, hops })
}
