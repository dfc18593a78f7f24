//! Finds a wrong route, and traces it to a wrong LSA, a missing LSA or the shortest-path
//! calculation.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use routelab_central::describe;
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::ospf::Mode;
use routelab_protocol::{Prefix, Route, RouterId};

use super::converged::{ConvergedState, network_key, router_key};
use super::decoder::{self, Key, ROUTER_LSA};
use super::lsdbs::OwnLsa;
use super::model::{cite, seconds};
use super::topology::Transit;

/// Which rows of the routing tables are judged.
#[derive(Clone, Copy)]
pub enum RowFilter {
    /// Only whether a router has rows for its own loopbacks, which need no packet.
    Loopbacks,
    /// Those of directly attached networks.
    Attached,
    /// All but those of directly attached networks.
    Routed,
}

impl ConvergedState<'_> {
    /// Finds the wrong route that is closest to its destination, and explains its cause.
    pub fn wrong_route(&self, judged: RowFilter) -> Option<Explanation> {
        let rows = self.topology.paths.routers().iter().flat_map(|&router| {
            let (right, given) =
                (self.topology.table(router, self.state), self.state.table(router));
            let is_extra = |route: &&Route| {
                right.binary_search_by_key(&route.dest, |other| other.dest).is_err()
            };
            let mut rows: Vec<_> = given
                .iter()
                .filter(is_extra)
                .map(|route| (route.cost, router, route.dest, None))
                .collect();
            let wrong = right
                .into_iter()
                .filter(|route| self.state.route(router, route.dest) != Some(route));
            rows.extend(wrong.map(|route| (route.cost, router, route.dest, Some(route))));
            rows
        });
        let rows = rows.filter(|(cost, router, dest, right)| {
            let is_attached = *cost > 0 && right.as_ref().is_some_and(|row| row.next_hop.is_none());
            match judged {
                RowFilter::Loopbacks => {
                    *cost == 0 && right.is_some() && self.state.route(*router, *dest).is_none()
                }
                RowFilter::Attached => is_attached,
                RowFilter::Routed => !is_attached,
            }
        });
        let (_, router, dest, right) =
            rows.min_by_key(|row| (self.model.is_reference(row.1), row.0, row.1))?;
        let (scenario, given) = (self.model.scenario, self.state.route(router, dest));
        let is_local = right.as_ref().is_some_and(|route| route.next_hop.is_none());
        let upstream = || {
            let dropped = || self.dropped_lsa(router);
            self.wrong_lsa(router).or_else(dropped).or_else(|| self.missing_lsa(router))
        };
        let cause =
            (!is_local).then(upstream).flatten().unwrap_or_else(|| symptom(right.as_ref(), given));
        let [right, given] = [right.as_ref(), given].map(|route| describe::route(scenario, route));
        Some(
            Explanation::at(scenario, self.model.step, router, Some(dest), right, given)
                .because(cause),
        )
    }

    /// The LSAs that `router` needs for its routes, with their originators. A router without
    /// neighbours sends no LSA.
    fn needed(&self, router: RouterId) -> Vec<(RouterId, Key)> {
        let reached = self
            .topology
            .transits
            .iter()
            .filter(|transit| self.topology.paths.cost(router, transit.members[0].0).is_some());
        let keys = reached.flat_map(|transit| {
            let routers = transit
                .members
                .iter()
                .map(move |&(owner, interface)| (owner, router_key(interface)));
            routers.chain(transit.dr.map(|(owner, interface)| (owner, network_key(interface))))
        });
        let mut keys: Vec<_> = keys.collect::<BTreeSet<_>>().into_iter().collect();
        keys.sort_by_key(|entry| self.model.is_reference(entry.0));
        keys
    }

    fn wrong_lsa(&self, router: RouterId) -> Option<Mistake> {
        self.needed(router).into_iter().find_map(|(owner, key)| {
            let (name, is_router) = (self.model.name(owner), key.kind == ROUTER_LSA);
            let (mistake, kind, section) = match is_router {
                true => ("a wrong router-LSA", "router-LSA", "12.4.1"),
                false => ("a wrong network-LSA", "network-LSA", "12.4.2"),
            };
            let Some(OwnLsa { instance: lsa, bytes, .. }) =
                self.monitor.lsdbs.own(owner, key).filter(|own| !own.instance.is_flushed)
            else {
                let words = format!("{name} has sent no {kind} ({section})");
                return Some(Mistake { is_cause: false, ..cite("a missing LSA", &words) });
            };
            let newest = self.monitor.lsdbs.seen(owner, key).map(|seen| seen.instance);
            if let Some(old) = newest.filter(|instance| instance.compare(lsa).is_gt() && !instance.is_flushed) {
                let words = format!(
                    "{}{name} was given its own {old}, and has not gone past that number (13.4)",
                    self.model.restart_note(owner)
                );
                return Some(cite("an old sequence number", &words));
            }
            let (right, given): (BTreeSet<_>, BTreeSet<_>) = match is_router {
                true => (
                    self.links(owner),
                    decoder::router_links(bytes).into_iter().map(describe_link).collect(),
                ),
                false => {
                    let led = self
                        .topology
                        .transits
                        .iter()
                        .filter(|transit| transit.dr.is_some_and(|dr| network_key(dr.1) == key));
                    let right = led.flat_map(|transit| &transit.members).map(|member| member.1.router_id.to_string());
                    (
                        right.collect(),
                        decoder::attached_routers(bytes).map(|id| id.to_string()).collect(),
                    )
                }
            };
            let lacks = right.difference(&given).next().map(|link| format!("lacks {link}"));
            let has = given.difference(&right).next().map(|link| format!("should not list {link}"));
            let faults: Vec<_> = lacks.into_iter().chain(has).collect();
            // A neighbour is listed only in state Full, so a missing neighbour may have an earlier
            // cause.
            let own_id = self.model.configs.get(&owner).map(|config| config.router_id.to_string());
            let lacks_neighbour = right.difference(&given).any(|lacking| {
                let same_neighbour = |listed: &String| listed.split(" at cost").next() == lacking.split(" at cost").next();
                !lacking.starts_with("the stub") && Some(lacking) != own_id.as_ref() && !given.iter().any(same_neighbour)
            });
            let faults = Some(faults.join(", and ")).filter(|faults| !faults.is_empty())?;
            if lacks_neighbour || self.model.is_reference(owner) {
                let words = format!("{name}'s latest {lsa} {faults}; a neighbour is listed while it is Full ({section})");
                return Some(Mistake { is_cause: false, ..cite("an LSA that does not match the network", &words) });
            }
            Some(cite(mistake, &format!("{name}'s latest {lsa} {faults} ({section})")))
        })
    }

    /// The links that the router's LSA should list, as text.
    fn links(&self, router: RouterId) -> BTreeSet<String> {
        let stub = |prefix: Prefix, cost| (3, prefix.network(), prefix.netmask(), cost);
        let mut links = Vec::new();
        for config in self.model.configs.get(&router).iter() {
            links.extend(config.loopbacks.iter().map(|&address| stub(address.into(), 0)));
            links.extend(config.stubs.iter().map(|network| stub(network.prefix, network.cost)));
        }
        let own = self.model.interfaces.range((router, 0)..=(router, u32::MAX));
        for (interface_id, own) in
            own.filter(|(_, interface)| interface.config.mode != Mode::Disabled)
        {
            let is_own = |transit: &&Transit| {
                transit.link == interface_id.1
                    && transit.members.iter().any(|member| member.0 == router)
            };
            let (transit, config) = (self.topology.transits.iter().find(is_own), &own.config);
            if let Some((_, dr)) = transit.and_then(|transit| transit.dr) {
                links.push((2, dr.config.address, config.address, config.cost));
                continue;
            }
            let peers = transit
                .iter()
                .flat_map(|transit| &transit.members)
                .filter(|member| member.0 != router);
            links.extend(peers.map(|member| (1, member.1.router_id, config.address, config.cost)));
            links.push(stub(config.subnet(), config.cost));
        }
        links.into_iter().map(describe_link).collect()
    }

    /// An LSA that `router` needs, which some router had to drop and was never sent again.
    fn dropped_lsa(&self, router: RouterId) -> Option<Mistake> {
        let lsdbs = &self.monitor.lsdbs;
        self.needed(router).into_iter().find_map(|(owner, key)| {
            let lsa = &lsdbs.own(owner, key)?.instance;
            let copy = |holder| lsdbs.seen(holder, key).filter(|seen| seen.instance.compare(lsa).is_ge());
            if copy(router).is_some_and(|seen| !seen.came_too_soon) {
                return None;
            }
            let mut routers = [router].into_iter().chain(self.topology.paths.reachable(router).map(|(id, _)| id));
            let (receiver, (sender, when)) = routers.find_map(|receiver| {
                Some((receiver, copy(receiver).filter(|seen| seen.came_too_soon)?.arrival?))
            })?;
            let [sender, receiver, owner] = [sender, receiver, owner].map(|id| self.model.name(id));
            let words = format!(
                "{owner}'s {lsa} came to {receiver} at {}, less than a second (MinLSArrival) after the \
                 instance before it, so {receiver} had to drop it without an acknowledgment. {sender} \
                 never sent it again (13, 13.6)",
                seconds(when)
            );
            Some(cite(super::criteria::NO_RETRANSMISSION, &words))
        })
    }

    fn missing_lsa(&self, router: RouterId) -> Option<Mistake> {
        self.needed(router).into_iter().find_map(|(owner, key)| {
            let lsa = &self.monitor.lsdbs.own(owner, key)?.instance;
            let has = |holder| {
                self.monitor
                    .lsdbs
                    .seen(holder, key)
                    .is_some_and(|seen| seen.instance.compare(lsa).is_ge())
            };
            let cut = self.topology.transits.iter().filter(|_| !has(router)).find_map(|transit| {
                let mut members = transit.members.iter().map(|member| member.0);
                Some((members.clone().find(|&id| has(id))?, members.find(|&id| !has(id))?))
            })?;
            let [holder, non_holder, owner] = [cut.0, cut.1, owner].map(|id| self.model.name(id));
            let words = format!(
                "{owner}'s {lsa} has not passed from {holder} to {non_holder}; an LSA is flooded to \
                 every adjacent neighbour, or requested in the exchange (13.3, 10.9)"
            );
            Some(Mistake { is_cause: false, ..cite(super::criteria::LSA_DID_NOT_ARRIVE, &words) })
        })
    }
}

fn describe_link((kind, id, data, cost): (u8, Ipv4Addr, Ipv4Addr, u16)) -> String {
    match kind {
        1 => format!("a link to router {id} at cost {cost}"),
        2 => format!("a transit link to the DR at {id} at cost {cost}"),
        3 => format!("the stub {id}/{} at cost {cost}", data.to_bits().count_ones()),
        _ => format!("a link of type {kind}"),
    }
}

/// Describes a wrong route of a router that received every LSA that it needed. The packets do not
/// show whether its database or its calculation is at fault.
fn symptom(right: Option<&Route>, given: Option<&Route>) -> Mistake {
    let (name, rule) = match (right, given) {
        (None, _) => (
            "a stale route",
            "only networks count that are reached over links which both ends list (16.1)",
        ),
        (_, None) => (
            "a missing route",
            "every transit network and stub on the tree gets a route, the router's own too (16.1)",
        ),
        (Some(right), Some(given)) if right.cost != given.cost => (
            "a wrong cost",
            "a path costs the sum of the interfaces that it leaves by, and nothing from a segment to a router (16.1)",
        ),
        (Some(right), Some(given))
            if given.next_hop.is_some()
                && given.hops().all(|hop| right.hops().any(|allowed| allowed == hop)) =>
        {
            ("a missing equal-cost hop", "paths of equal cost pool their next hops (16.1, 16.8)")
        }
        _ => (
            "a wrong next hop",
            "the next hop is the first router on the path, and none if there is no router on it (16.1.1)",
        ),
    };
    let rule =
        format!("it was sent every LSA that it needs, so look at its database and its SPF: {rule}");
    Mistake { is_cause: false, ..cite(name, &rule) }
}
