//! Checks what a router does with a new LSA: to whom it floods the LSA, and whether it acknowledges
//! the LSA in time (13.3, 13.5). Retransmission hides these mistakes from the routing tables.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_judge::explanation::Explanation;
use routelab_protocol::ospf::{ALL_D_ROUTERS, ALL_SPF_ROUTERS};
use routelab_protocol::{LinkId, RouterId};

use super::decoder::{Instance, Key, MAX_AGE, Packet};
use super::interface_state::InterfaceState;
use super::lsdbs::SeenLsa;
use super::model::{Interface, InterfaceId, Model, SECOND, Time, seconds};

/// How long a router may wait before it floods, to put several LSAs in one packet.
const PACING: Time = 2 * SECOND;

type States = BTreeMap<InterfaceId, InterfaceState>;

/// What a router must do with an LSA on one interface.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Duty {
    FloodTo(RouterId),
    AcknowledgeTo(RouterId),
    NotFloodBack,
}

/// One router's open duties for one LSA, each with the instance and the time at which it arrived.
type Duties = BTreeMap<(LinkId, Duty), (Instance, Time)>;

/// The open duties of all routers.
#[derive(Default)]
pub struct NewLsas {
    duties: BTreeMap<(RouterId, Key), Duties>,
    /// For each time, the LSAs of which a duty may be due then.
    deadlines: BTreeMap<Time, Vec<(RouterId, Key)>>,
}

/// Whether every correct router installs `lsa` now. `seen` is what the router knew of it before.
pub fn is_certainly_new(
    model: &Model,
    router: RouterId,
    lsa: Instance,
    seen: Option<&SeenLsa>,
) -> bool {
    let mut interfaces = model.interfaces.range((router, 0)..=(router, LinkId::MAX));
    if interfaces
        .any(|(_, own)| own.router_id == lsa.key.origin || own.config.address == lsa.key.id)
    {
        return false;
    }
    let Some(seen) = seen else { return !lsa.is_flushed };
    let latest = seen.shown_at.max(seen.arrival.map(|(_, at)| at));
    let is_past_min_arrival = latest.is_none_or(|at| model.now - at > SECOND + model.tolerance);
    let is_young = model.now - seen.born.0 < Time::from(MAX_AGE - 60) * SECOND;
    let is_held = seen.shown_at.is_some() && is_young;
    lsa.compare(&seen.instance).is_gt() && is_past_min_arrival && (is_held || !lsa.is_flushed)
}

impl NewLsas {
    /// Handles any arrival of an LSA. The router may read this copy first, which excuses it from the
    /// duties that another copy has caused.
    pub fn on_arrival(&mut self, (router, link): InterfaceId, lsa: Instance) {
        if let Some(duties) = self.duties.get_mut(&(router, lsa.key)) {
            duties.retain(|&(on, duty), (instance, _)| {
                *instance == lsa
                    && match duty {
                        Duty::FloodTo(_) => on != link,
                        Duty::AcknowledgeTo(_) => true,
                        Duty::NotFloodBack => on == link,
                    }
            });
        }
    }

    /// Handles an LSA that the router has certainly installed, from the neighbour `sender`.
    pub fn on_installed(
        &mut self,
        model: &Model,
        states: &States,
        arrived_on: InterfaceId,
        (sender, packet): (RouterId, &Packet),
        lsa: Instance,
    ) {
        let (router, now) = (arrived_on.0, model.now);
        let duties = self.duties.entry((router, lsa.key)).or_default();
        for (&interface_id, state) in states.range((router, 0)..=(router, LinkId::MAX)) {
            let Some(own) = model.interfaces.get(&interface_id) else { continue };
            let mut add = |duty| {
                duties.insert((interface_id.1, duty), (lsa, now));
                let due = self.deadlines.entry(now + time_for(duty, model, own)).or_default();
                if due.last() != Some(&(router, lsa.key)) {
                    due.push((router, lsa.key));
                }
            };
            if interface_id == arrived_on {
                let [dr, bdr] =
                    state.last_hello.map_or([own.config.address; 2], |(_, roles)| roles);
                let is_backup = own.is_broadcast() && bdr == own.config.address;
                if !is_backup || packet.source == dr {
                    add(Duty::AcknowledgeTo(sender));
                }
                if !own.is_broadcast() || is_backup || [dr, bdr].contains(&packet.source) {
                    add(Duty::NotFloodBack);
                    continue;
                }
            }
            for (&peer, adjacency) in &state.adjacencies {
                if (interface_id, peer) != (arrived_on, sender)
                    && state.should_be_adjacent(own, peer, now, model.tolerance) == Some(true)
                    && adjacency.exchange.is_established(model)
                    && !adjacency.flooding.neighbour_has(lsa)
                {
                    add(Duty::FloodTo(peer));
                }
            }
        }
    }

    /// Handles a request, or an acknowledgment, that `peer` sent for this LSA.
    pub fn on_mention(&mut self, (router, link): InterfaceId, peer: RouterId, key: Key) {
        self.remove(router, key, link, [Duty::FloodTo(peer), Duty::NotFloodBack]);
    }

    pub fn on_ack_sent(&mut self, (router, link): InterfaceId, peer: RouterId, key: Key) {
        self.remove(router, key, link, [Duty::AcknowledgeTo(peer)]);
    }

    /// Handles an LSA that the router sent. Reports it if it went back to where it came from.
    pub fn on_update_sent(
        &mut self,
        model: &Model,
        interface_id: InterfaceId,
        peer: RouterId,
        lsa: Instance,
        is_flooded: bool,
    ) -> Option<Explanation> {
        let (router, link) = interface_id;
        self.remove(router, lsa.key, link, [Duty::FloodTo(peer), Duty::AcknowledgeTo(peer)]);
        let &(arrived, at) =
            self.duties.get(&(router, lsa.key))?.get(&(link, Duty::NotFloodBack))?;
        (is_flooded && arrived == lsa && model.now - at <= model.tolerance).then(|| {
            model.error_at(
                interface_id,
                "an LSA flooded back",
                format!("no flooding of {lsa}, which has just arrived there"),
                "an update with it",
                "an LSA goes back out of the interface on which it arrived only if this router is the DR, \
                 and the sender is not the BDR (13.3)",
            )
        })
    }

    /// Forgets a router's duties. It has restarted an exchange, and may have dropped an update.
    pub fn excuse(&mut self, router: RouterId) {
        let first_key = Key { kind: 0, id: Ipv4Addr::UNSPECIFIED, origin: Ipv4Addr::UNSPECIFIED };
        let from_router = self.duties.range_mut((router, first_key)..);
        from_router
            .take_while(|((owner, _), _)| *owner == router)
            .for_each(|(_, duties)| duties.clear());
    }

    fn remove<const N: usize>(
        &mut self,
        router: RouterId,
        key: Key,
        link: LinkId,
        done: [Duty; N],
    ) {
        if let Some(duties) = self.duties.get_mut(&(router, key)) {
            duties.retain(|(on, duty), _| *on != link || !done.contains(duty));
        }
    }

    /// Removes the duties whose time is up, and reports the first that was certainly missed.
    pub fn take_overdue(&mut self, model: &Model, states: &States) -> Option<Explanation> {
        let later = self.deadlines.split_off(&(model.now + 1));
        let mut first = None;
        for (router, key) in std::mem::replace(&mut self.deadlines, later).into_values().flatten() {
            let Some(duties) = self.duties.get_mut(&(router, key)) else { continue };
            duties.retain(|&(link, duty), &mut (lsa, at)| {
                let interface_id = (router, link);
                let Some((own, state)) =
                    model.interfaces.get(&interface_id).zip(states.get(&interface_id))
                else {
                    return false;
                };
                let is_open = model.now - at < time_for(duty, model, own);
                if !is_open && first.is_none() && state.election_changed_at < at {
                    first = missed(model, (interface_id, own, state), duty, lsa, model.now - at);
                }
                is_open
            });
            if duties.is_empty() {
                self.duties.remove(&(router, key));
            }
        }
        first
    }
}

fn time_for(duty: Duty, model: &Model, own: &Interface) -> Time {
    match duty {
        Duty::FloodTo(_) | Duty::NotFloodBack => PACING + model.tolerance,
        Duty::AcknowledgeTo(_) => own.retransmit_interval().max(PACING + model.tolerance),
    }
}

fn missed(
    model: &Model,
    (interface_id, own, state): (InterfaceId, &Interface, &InterfaceState),
    duty: Duty,
    lsa: Instance,
    waited: Time,
) -> Option<Explanation> {
    let (peer, mistake, what, rule) = match duty {
        Duty::FloodTo(peer) => (
            peer,
            "an LSA that was not flooded",
            "an update with",
            "a new LSA is flooded at once to the other adjacent neighbours (13.3)",
        ),
        Duty::AcknowledgeTo(peer) => (
            peer,
            "no acknowledgment",
            "an acknowledgment of",
            "a new LSA is acknowledged before its sender has to retransmit it (13.5)",
        ),
        Duty::NotFloodBack => return None,
    };
    let is_adjacent = state.should_be_adjacent(own, peer, model.now, model.tolerance) == Some(true);
    let expected = format!("{what} {lsa} to {}", model.name(peer));
    let actual = format!("none, {} after the LSA arrived", seconds(waited));
    is_adjacent.then(|| model.error_at(interface_id, mistake, expected, actual, rule))
}

/// Reports an update or an acknowledgment that goes to the wrong multicast group of a segment.
pub fn wrong_group(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    state: &InterfaceState,
    packet: &Packet,
) -> Option<Explanation> {
    let (_, roles) =
        state.last_hello.filter(|_| own.is_broadcast() && packet.destination.is_multicast())?;
    let group = if roles.contains(&own.config.address) { ALL_SPF_ROUTERS } else { ALL_D_ROUTERS };
    (packet.destination != group).then(|| {
        model.error_at(
            interface_id,
            "the wrong destination",
            format!("a packet to {group}"),
            format!("one to {}", packet.destination),
            "on a segment, the DR and the BDR multicast to AllSPFRouters, and the other routers to AllDRouters (13.3, 13.5)",
        )
    })
}
