//! Turns changes to the network into the events that routers are told.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Attachment, Cost, Event, LinkId, RouterId};
use routelab_scenario::{Change, Medium, Notification};

use crate::network::Network;

/// What each router was last told of each of its links.
pub(super) struct Beliefs {
    /// The peers and their costs. Where only the carrier is told, the router stands for its interface.
    told: BTreeMap<(RouterId, LinkId), BTreeMap<RouterId, Cost>>,
    carrier_only: bool,
}

impl Beliefs {
    pub fn new(medium: Medium) -> Self {
        Self { told: BTreeMap::new(), carrier_only: medium.carrier_only }
    }

    /// Whether `router` has reason to think that it can reach `peer` over `link`.
    pub fn may_expect(&self, router: RouterId, link: LinkId, peer: RouterId) -> bool {
        self.carrier_only
            || self.told.get(&(router, link)).is_some_and(|peers| peers.contains_key(&peer))
    }

    /// The events that bring routers up to date with `changes`, which `network` has already had.
    pub fn update(
        &mut self,
        changes: &[Change],
        news: Notification,
        network: &Network,
    ) -> Vec<(RouterId, Event)> {
        let mut started = BTreeSet::new();
        for change in changes {
            if let Change::Router { router, up } = *change {
                network
                    .links_of(router)
                    .iter()
                    .for_each(|&link| drop(self.told.remove(&(router, link))));
                started.extend(up.then_some(router));
            }
        }
        let mut told = Vec::new();
        for link in touched_links(changes, network) {
            let listeners = network.members(link).filter(|&router| network.is_running(router));
            for router in
                listeners.filter(|router| news != Notification::Nobody || started.contains(router))
            {
                let events = match self.carrier_only {
                    true => self.refresh_carrier(router, link, network),
                    false => self.refresh(router, link, &started, network),
                };
                told.extend(events.into_iter().map(|event| (router, event)));
            }
        }
        match news {
            Notification::Ends | Notification::Nobody => told,
            Notification::Joiner(joiner) => {
                let own = told.into_iter().filter(|(router, _)| *router == joiner);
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
        let truth: BTreeMap<_, _> = cost.map(|cost| (router, cost)).into_iter().collect();
        if self.told.insert((router, link), truth.clone()).unwrap_or_default() == truth {
            return Vec::new();
        }
        vec![cost.map_or(Event::InterfaceDown { link }, |cost| Event::InterfaceUp { link, cost })]
    }

    /// A peer that has `started` anew is told as gone and come again.
    fn refresh(
        &mut self,
        router: RouterId,
        link: LinkId,
        started: &BTreeSet<RouterId>,
        network: &Network,
    ) -> Vec<Event> {
        let truth: BTreeMap<_, _> = network
            .peers_on(router, link)
            .map(|attachment| (attachment.peer, attachment.cost))
            .collect();
        let believed = self.told.entry((router, link)).or_default();
        let gone =
            believed.keys().filter(|peer| !truth.contains_key(peer) || started.contains(peer));
        let mut events: Vec<_> = gone.map(|&peer| Event::LinkDown { link, peer }).collect();
        for (&peer, &cost) in &truth {
            match believed.get(&peer).filter(|_| !started.contains(&peer)) {
                None => events.push(Event::LinkUp(Attachment { link, peer, cost })),
                Some(&old) if old != cost => {
                    events.push(Event::LinkCost(Attachment { link, peer, cost }))
                }
                Some(_) => {}
            }
        }
        *believed = truth;
        events
    }
}

/// Each link that `changes` bear on, once, in their order.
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
