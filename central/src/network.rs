//! The true network at one moment.

use routelab_protocol::{Attachment, Cost, LinkId, RouterId, Step};
use routelab_scenario::{Change, Scenario};

/// Which routers are running, which links are up, and their costs. Initially everything is down.
#[derive(Clone, Debug)]
pub struct Network {
    ids: Vec<RouterId>,
    running: Vec<bool>,
    links_of: Vec<Vec<LinkId>>,
    links: Vec<LinkState>,
}

#[derive(Clone, Debug)]
struct LinkState {
    up: bool,
    ends: Vec<EndState>,
}

#[derive(Clone, Debug)]
struct EndState {
    router: RouterId,
    cost: Cost,
    delay: Step,
    attached: bool,
}

impl Network {
    /// The scenario's network before its first step.
    pub fn new(scenario: &Scenario) -> Self {
        let ids: Vec<_> = scenario.routers.iter().map(|router| router.id).collect();
        let mut network = Self {
            running: vec![false; ids.len()],
            links_of: vec![Vec::new(); ids.len()],
            links: Vec::new(),
            ids,
        };
        for (id, link) in (0..).zip(&scenario.links) {
            let mut ends = Vec::new();
            for end in &link.ends {
                let Some(index) = network.index(end.router) else { continue };
                network.links_of[index].push(id);
                ends.push(EndState {
                    router: end.router,
                    cost: end.cost,
                    delay: end.delay,
                    attached: true,
                });
            }
            network.links.push(LinkState { up: false, ends });
        }
        network
    }

    /// The router's index in the scenario's list.
    pub fn index(&self, router: RouterId) -> Option<usize> {
        if self.ids.get(router as usize) == Some(&router) {
            return Some(router as usize);
        }
        self.ids.binary_search(&router).ok()
    }

    /// Applies `change`. A change to an unknown router or link is ignored.
    pub fn apply(&mut self, change: Change) {
        match change {
            Change::Router { router, up } => {
                if let Some(index) = self.index(router) {
                    self.running[index] = up;
                }
            }
            Change::Link { link, up } => {
                if let Some(link) = self.links.get_mut(link as usize) {
                    link.up = up;
                }
            }
            Change::End { link, router, up } => {
                if let Some(end) = self.end_mut(link, router) {
                    end.attached = up;
                }
            }
            Change::Delay { link, router, delay } => {
                if let Some(end) = self.end_mut(link, router) {
                    end.delay = delay.max(1);
                }
            }
            Change::Cost { link, router, cost } => {
                if let Some(end) = self.end_mut(link, router) {
                    end.cost = cost;
                }
            }
        }
    }

    /// Whether `change` would bring up something that is already up, or take down something that is
    /// already down.
    pub(crate) fn is_redundant(&self, change: Change) -> bool {
        match change {
            Change::Router { router, up } => self.is_running(router) == up,
            Change::Link { link, up } => self.is_up(link) == up,
            Change::End { link, router, up } => {
                self.end(link, router).is_none_or(|end| end.attached == up)
            }
            Change::Cost { .. } | Change::Delay { .. } => false,
        }
    }

    /// Whether the link itself is up, regardless of its ends.
    pub fn is_up(&self, link: LinkId) -> bool {
        self.links.get(link as usize).is_some_and(|link| link.up)
    }

    /// The cost of `router`'s interface on `link`, if the interface is up. It does not need a peer.
    pub fn interface_cost(&self, router: RouterId, link: LinkId) -> Option<Cost> {
        let end = self.end(link, router).filter(|end| end.attached)?;
        (self.is_up(link) && self.is_running(router)).then_some(end.cost)
    }

    /// Whether the router is running.
    pub fn is_running(&self, router: RouterId) -> bool {
        self.index(router).is_some_and(|index| self.running[index])
    }

    /// The running routers, by ascending id.
    pub fn running(&self) -> impl Iterator<Item = RouterId> {
        self.ids.iter().zip(&self.running).filter(|(_, runs)| **runs).map(|(id, _)| *id)
    }

    /// The links that the router has an end on, working or not.
    pub fn links_of(&self, router: RouterId) -> &[LinkId] {
        self.index(router).map_or(&[], |index| &self.links_of[index])
    }

    /// The routers that have an end on the link.
    pub fn members(&self, link: LinkId) -> impl Iterator<Item = RouterId> {
        self.ends(link).iter().map(|end| end.router)
    }

    /// The peers that `router` can reach over `link`, with their costs.
    pub fn peers_on(&self, router: RouterId, link: LinkId) -> impl Iterator<Item = Attachment> {
        let cost = self.interface_cost(router, link);
        let others = self.ends(link).iter();
        let others = others
            .filter(move |end| end.router != router && end.attached && self.is_running(end.router));
        others.filter_map(move |end| Some(Attachment { link, peer: end.router, cost: cost? }))
    }

    /// The attachment from `router` to `peer` over `link`, if it is up.
    pub(crate) fn attachment(
        &self,
        router: RouterId,
        link: LinkId,
        peer: RouterId,
    ) -> Option<Attachment> {
        self.end(link, peer)
            .filter(|end| end.attached && peer != router && self.is_running(peer))?;
        Some(Attachment { link, peer, cost: self.interface_cost(router, link)? })
    }

    /// All the peers that `router` can reach in one hop.
    pub fn neighbours(&self, router: RouterId) -> impl Iterator<Item = Attachment> {
        self.links_of(router).iter().flat_map(move |&link| self.peers_on(router, link))
    }

    /// How many steps a message takes that `router` sends on `link`.
    pub fn delay(&self, link: LinkId, router: RouterId) -> Step {
        self.end(link, router).map_or(1, |end| end.delay)
    }

    fn ends(&self, link: LinkId) -> &[EndState] {
        self.links.get(link as usize).map_or(&[], |link| &link.ends)
    }

    fn end(&self, link: LinkId, router: RouterId) -> Option<&EndState> {
        self.ends(link).iter().find(|end| end.router == router)
    }

    fn end_mut(&mut self, link: LinkId, router: RouterId) -> Option<&mut EndState> {
        self.links.get_mut(link as usize)?.ends.iter_mut().find(|end| end.router == router)
    }
}
