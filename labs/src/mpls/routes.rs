//! A path's given routes.

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Hop, Via};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Scenario, Words};

use super::names;
use super::paths::Path;

/// The most routers and links that a route may name.
const MAX_WORDS: usize = 255;

pub(super) struct Route {
    pub ingress: RouterId,
    pub egress: RouterId,
    pub hops: Vec<Hop>,
}

/// Routers in order, with a link's name between two that several join. The hop from the ingress of
/// one of the `tunnels` to its egress is that tunnel.
pub(super) fn read(
    keys: &mut Keys,
    key: &'static str,
    tunnels: &[&Path],
    scenario: &Scenario,
) -> Result<Option<Route>, InputError> {
    let route = keys.get(key)?.map(|Words(words)| parse(&words, tunnels, scenario));
    route.transpose().map_err(|why| keys.error_at(key, why))
}

fn parse(words: &[String], tunnels: &[&Path], scenario: &Scenario) -> Result<Route, String> {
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
        let tunnel = tunnels.iter().find(|it| (it.ingress, it.config.egress) == (from, to));
        let via = match (tunnel, link.take()) {
            (Some(tunnel), None) => Via::Tunnel(tunnel.config.id.clone()),
            (_, link) => Via::Link(names::between(scenario, [from, to], link)?),
        };
        hops.push(Hop { to, via });
        from = to;
    }
    Ok(Route { ingress, egress, hops })
}
