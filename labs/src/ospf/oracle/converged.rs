//! Judges the adjacencies and the LSAs of routers that have settled.

use routelab_central::State;
use routelab_judge::explanation::{Explanation, Mistake};

use super::decoder::{Key, NETWORK_LSA, ROUTER_LSA};
use super::hellos;
use super::model::{Interface, SECOND, World, seconds};
use super::monitor::Watch;
use super::topology::{Transit, Truth};

pub struct Settled<'a> {
    pub world: &'a World<'a>,
    pub watch: &'a Watch,
    pub state: &'a State,
    pub truth: Truth<'a>,
}

pub fn router_key(own: &Interface) -> Key {
    Key { kind: ROUTER_LSA, id: own.router_id, origin: own.router_id }
}

pub fn network_key(dr: &Interface) -> Key {
    Key { kind: NETWORK_LSA, id: dr.config.address, origin: dr.router_id }
}

impl Settled<'_> {
    /// Routers without timers count as settled at once, before any Hello is overdue.
    pub fn asleep(&self) -> Option<Explanation> {
        let sleeps = |router| self.watch.wakes.get(&router).is_none_or(|&it| it <= self.world.step);
        let place = *self.watch.ports.keys().find(|place| sleeps(place.0))?;
        let actual = "it has not asked to be woken for the next".to_owned();
        Some(hellos::late(self.world, place, self.world.interfaces.get(&place)?, actual))
    }

    /// With `never_begun`, only an exchange of which the router has sent nothing, though it was due.
    pub fn unfinished_exchange(&self, never_begun: bool) -> Option<Explanation> {
        let sides = self.truth.transits.iter().flat_map(|transit| {
            let pairs =
                transit.members.iter().flat_map(|a| transit.members.iter().map(move |b| (a, b)));
            let leads = |it: &Interface| {
                it.announced.is_some_and(|roles| roles.contains(&it.config.address))
            };
            let pairs = pairs.filter(move |(a, b)| {
                a.0 != b.0 && (transit.dr.is_none() || leads(a.1) || leads(b.1))
            });
            pairs.map(|(a, b)| ((a.0, transit.link), b.0))
        });
        let unfinished = sides.filter_map(|(place, peer)| {
            let (world, port) = (self.world, self.watch.ports.get(&place)?);
            let latest = port.talks.get(&peer).and_then(|it| it.exchange.latest);
            let own = world.interfaces.get(&place)?;
            let was_due = port.wants(own, peer, world.now, world.slack) == Some(true)
                && world.now - port.view_changed_at > 2 * own.retransmit() + world.slack;
            if never_begun && (latest.is_some() || !was_due) {
                return None;
            }
            let actual = match latest {
                None => "it has sent no Database Description",
                Some(it) if it.init => "its last Database Description still has the I bit",
                Some(it) if it.more => "its last Database Description still has the M bit",
                Some(_) => return None,
            };
            Some((place, peer, actual, latest.is_some()))
        });
        let (place, peer, actual, _) =
            unfinished.min_by_key(|it| (self.is_reference(it.0.0), it.3))?;
        let expected = format!("a whole exchange of databases with {}", self.world.name(peer));
        let rule =
            "the slave echoes each of the master's numbers, until both have cleared M (10.6, 10.8)";
        let wrong = self.world.blame(place, "an unfinished exchange", expected, actual, rule);
        let symptom = wrong.mistake.clone().map(|mistake| Mistake { is_cause: false, ..mistake });
        Some(Explanation { mistake: symptom, ..wrong })
    }

    /// A network-LSA that some router of the segment still holds from a member that is not the DR.
    pub fn second_network_lsa(&self) -> Option<Explanation> {
        self.truth.transits.iter().find_map(|Transit { link, members, dr }| {
            let dr = (*dr)?.0;
            members.iter().filter(|it| it.0 != dr).find_map(|&(router, own)| {
                let mut copies = members
                    .iter()
                    .filter(|it| it.0 != router)
                    .filter_map(|it| self.watch.databases.seen(it.0, network_key(own)));
                let is_flushed = copies.clone().any(|it| it.instance.is_flushed);
                let is_recent = |at| self.world.now - at < 1800 * SECOND;
                let copy = copies.find(|it| !is_flushed && it.shown_at.is_some_and(is_recent))?;
                Some(self.world.blame(
                    (router, *link),
                    "a second network-LSA",
                    format!("one network-LSA, from the DR {}", self.world.name(dr)),
                    format!("its own {} is still held", copy.instance),
                    "only the DR has a network-LSA, and a former DR flushes its own (12.4.2)",
                ))
            })
        })
    }

    /// A router may be five minutes late, for those that spread their refreshes out.
    pub fn unrefreshed_lsa(&self) -> Option<Explanation> {
        self.truth.transits.iter().find_map(|Transit { link, members, .. }| {
            members.iter().find_map(|&(router, interface)| {
                let own = self.watch.databases.own(router, router_key(interface))?;
                let age = self.world.now - own.since;
                (age > 2100 * SECOND).then(|| {
                    let actual = format!("its {} is {} old", own.instance, seconds(age));
                    let rule = "an LSA gets a new instance every 30 minutes, changed or not (12.4)";
                    self.world.blame(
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
