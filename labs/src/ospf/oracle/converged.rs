//! Checks the adjacencies and the LSAs after the routers have converged.

use routelab_central::State;
use routelab_judge::explanation::{Explanation, Mistake};

use super::decoder::{Key, NETWORK_LSA, ROUTER_LSA};
use super::hellos;
use super::model::{Interface, Model, SECOND, seconds};
use super::monitor::Monitor;
use super::topology::{Topology, Transit};

pub struct ConvergedState<'a> {
    pub model: &'a Model<'a>,
    pub monitor: &'a Monitor,
    pub state: &'a State,
    pub topology: Topology<'a>,
}

pub fn router_key(own: &Interface) -> Key {
    Key { kind: ROUTER_LSA, id: own.router_id, origin: own.router_id }
}

pub fn network_key(dr: &Interface) -> Key {
    Key { kind: NETWORK_LSA, id: dr.config.address, origin: dr.router_id }
}

impl ConvergedState<'_> {
    /// Finds a router with no timer set. Such a router counts as converged at once, before any of
    /// its Hellos is overdue.
    pub fn missing_timer(&self) -> Option<Explanation> {
        let has_no_timer =
            |router| self.monitor.wakes.get(&router).is_none_or(|&wake| wake <= self.model.step);
        let interface_id = *self
            .monitor
            .interface_states
            .keys()
            .find(|interface_id| has_no_timer(interface_id.0))?;
        let actual = "it has not asked to be woken for the next".to_owned();
        Some(hellos::late(
            self.model,
            interface_id,
            self.model.interfaces.get(&interface_id)?,
            actual,
        ))
    }

    /// Finds a database exchange that has not finished. With `never_begun`, it only reports a
    /// router that should have started the exchange and has sent nothing.
    pub fn unfinished_exchange(&self, never_begun: bool) -> Option<Explanation> {
        let sides = self.topology.transits.iter().flat_map(|transit| {
            let pairs =
                transit.members.iter().flat_map(|a| transit.members.iter().map(move |b| (a, b)));
            let leads = |interface: &Interface| {
                interface.announced.is_some_and(|roles| roles.contains(&interface.config.address))
            };
            let pairs = pairs.filter(move |(a, b)| {
                a.0 != b.0 && (transit.dr.is_none() || leads(a.1) || leads(b.1))
            });
            pairs.map(|(a, b)| ((a.0, transit.link), b.0))
        });
        let unfinished = sides.filter_map(|(interface_id, peer)| {
            let (model, observed) = (self.model, self.monitor.interface_states.get(&interface_id)?);
            let latest =
                observed.adjacencies.get(&peer).and_then(|adjacency| adjacency.exchange.latest);
            let own = model.interfaces.get(&interface_id)?;
            let was_due = observed.should_be_adjacent(own, peer, model.now, model.tolerance)
                == Some(true)
                && model.now - observed.election_changed_at
                    > 2 * own.retransmit_interval() + model.tolerance;
            if never_begun && (latest.is_some() || !was_due) {
                return None;
            }
            let actual = match latest {
                None => "it has sent no Database Description",
                Some(description) if description.init => {
                    "its last Database Description still has the I bit"
                }
                Some(description) if description.more => {
                    "its last Database Description still has the M bit"
                }
                Some(_) => return None,
            };
            Some((interface_id, peer, actual, latest.is_some()))
        });
        let (interface_id, peer, actual, _) = unfinished
            .min_by_key(|exchange| (self.model.is_reference(exchange.0.0), exchange.3))?;
        let expected = format!("a whole exchange of databases with {}", self.model.name(peer));
        let rule =
            "the slave echoes each of the master's numbers, until both have cleared M (10.6, 10.8)";
        let wrong =
            self.model.error_at(interface_id, "an unfinished exchange", expected, actual, rule);
        let symptom = wrong.mistake.clone().map(|mistake| Mistake { is_cause: false, ..mistake });
        Some(Explanation { mistake: symptom, ..wrong })
    }

    /// Finds a network-LSA that is still held on a segment although its originator is not the DR.
    pub fn second_network_lsa(&self) -> Option<Explanation> {
        self.topology.transits.iter().find_map(|Transit { link, members, dr }| {
            let dr = (*dr)?.0;
            members.iter().filter(|member| member.0 != dr).find_map(|&(router, own)| {
                let mut copies = members
                    .iter()
                    .filter(|member| member.0 != router)
                    .filter_map(|member| self.monitor.lsdbs.seen(member.0, network_key(own)));
                let is_flushed = copies.clone().any(|seen| seen.instance.is_flushed);
                let is_recent = |at| self.model.now - at < 1800 * SECOND;
                let copy =
                    copies.find(|seen| !is_flushed && seen.shown_at.is_some_and(is_recent))?;
                Some(self.model.error_at(
                    (router, *link),
                    "a second network-LSA",
                    format!("one network-LSA, from the DR {}", self.model.name(dr)),
                    format!("its own {} is still held", copy.instance),
                    "only the DR originates a network-LSA, and a former DR flushes its own (12.4.2)",
                ))
            })
        })
    }

    /// Finds an LSA that was not refreshed after 30 minutes. Five more minutes are allowed, because
    /// some routers spread out their refreshes.
    pub fn unrefreshed_lsa(&self) -> Option<Explanation> {
        self.topology.transits.iter().find_map(|Transit { link, members, .. }| {
            members.iter().find_map(|&(router, interface)| {
                let own = self.monitor.lsdbs.own(router, router_key(interface))?;
                let age = self.model.now - own.since;
                (age > 2100 * SECOND).then(|| {
                    let actual = format!("its {} is {} old", own.instance, seconds(age));
                    let rule = "an LSA gets a new instance every 30 minutes, changed or not (12.4)";
                    self.model.error_at(
                        (router, *link),
                        "an LSA that was not refreshed",
                        "a newer router-LSA",
                        actual,
                        rule,
                    )
                })
            })
        })
    }
}
