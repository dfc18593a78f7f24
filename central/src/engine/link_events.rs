//! Turns changes to the network into the link events that routers receive.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Attachment, Cost, Event, LinkId, RouterId};
use routelab_scenario::{Change, Medium, Notification};

use crate::network::Network;

/// The state of each router's links, as last reported to that router.
pub(super) struct ReportedLinks {
    /// The peers on each link, with their costs. If only the carrier is reported, the single entry
    /// has the router's own id.
    reported: BTreeMap<(RouterId, LinkId), BTreeMap<RouterId, Cost>>,
    carrier_only: bool,
}

impl ReportedLinks {
    pub fn new(medium: Medium) -> Self {
        Self { reported: BTreeMap::new(), carrier_only: medium.carrier_only }
    }

    /// Whether `router` was last told that it can reach `peer` over `link`.
    pub fn may_expect(&self, router: RouterId, link: LinkId, peer: RouterId) -> bool {
        self.carrier_only
            || self.reported.get(&(router, link)).is_some_and(|peers| peers.contains_key(&peer))
    }

    /// Returns the events that report `changes` to the routers. `network` already includes the
    /// changes.
    pub fn update(
        &mut self,
        changes: &[Change],
        notification: Notification,
        network: &Network,
    ) -> Vec<(RouterId, Event)> {
        let mut started = BTreeSet::new();
        for change in changes {
            if let Change::Router { router, up } = *change {
                network
                    .links_of(router)
                    .iter()
                    .for_each(|&link| drop(self.reported.remove(&(router, link))));
                started.extend(up.then_some(router));
            }
        }
        let mut reported = Vec::new();
        for link in touched_links(changes, network) {
            let listeners = network.members(link).filter(|&router| network.is_running(router));
            for router in listeners
                .filter(|router| notification != Notification::Nobody || started.contains(router))
            {
                let events = match self.carrier_only {
                    true => self.refresh_carrier(router, link, network),
                    false => self.refresh(router, link, &started, network),
                };
                reported.extend(events.into_iter().map(|event| (router, event)));
            }
        }
        match notification {
            Notification::Ends | Notification::Nobody => reported,
            Notification::Joiner(joiner) => {
                let own = reported.into_iter().filter(|(router, _)| *router == joiner);
                let links = own.filter_map(|(_, event)| match event {
                    Event::LinkUp(link) => Some(link),
                    _ => None,
                });
                vec![(joiner, Event::Join { links: links.collect() })]
            }
        }
    }

    fn refresh_carrier(&mut self, router: RouterId, link: LinkId, network: &Network) -> Vec<Event> {
        let cost = network.interface_cost(router, link);
        let actual: BTreeMap<_, _> = cost.map(|cost| (router, cost)).into_iter().collect();
        if self.reported.insert((router, link), actual.clone()).unwrap_or_default() == actual {
            return Vec::new();
        }
        vec![cost.map_or(Event::InterfaceDown { link }, |cost| Event::InterfaceUp { link, cost })]
    }

    /// Reports the changes among `router`'s peers on `link`. A peer that has restarted is reported
    /// as down and then up.
    fn refresh(
        &mut self,
        router: RouterId,
        link: LinkId,
        started: &BTreeSet<RouterId>,
        network: &Network,
    ) -> Vec<Event> {
        let actual: BTreeMap<_, _> = network
            .peers_on(router, link)
            .map(|attachment| (attachment.peer, attachment.cost))
            .collect();
        let previous = self.reported.entry((router, link)).or_default();
        let gone =
            previous.keys().filter(|peer| !actual.contains_key(peer) || started.contains(peer));
        let mut events: Vec<_> = gone.map(|&peer| Event::LinkDown { link, peer }).collect();
        for (&peer, &cost) in &actual {
            match previous.get(&peer).filter(|_| !started.contains(&peer)) {
                None => events.push(Event::LinkUp(Attachment { link, peer, cost })),
                Some(&old) if old != cost => {
                    events.push(Event::LinkCost(Attachment { link, peer, cost }))
                }
                Some(_) => {}
            }
        }
        *previous = actual;
        events
    }
}

/// The links affected by `changes`, in order and without duplicates.
fn touched_links(changes: &[Change], network: &Network) -> Vec<LinkId> {
    let links = changes.iter().flat_map(|change| match change {
        Change::Router { router, .. } => network.links_of(*router),
        Change::Link { link, .. } | Change::End { link, .. } | Change::Cost { link, .. } => {
            std::slice::from_ref(link)
        }
        Change::Delay { .. } => &[],
    });
    let mut seen = BTreeSet::new();
    links.copied().filter(|link| seen.insert(*link)).collect()
}
