//! The link-state protocol: it monitors neighbours, floods the cost and bandwidth of each link, and
//! computes the IP routes. Flooding works as in the shortest-path lab's `flooding` router.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use routelab_protocol::mpls::{
    Advertisement, Bandwidth, Config, Interface, LinkState, Priority, Via,
};
use routelab_protocol::shortest_path::{self, Ties};
use routelab_protocol::{LinkId, RouterId, StepInput, StepOutput};

use super::MplsRouter;
use crate::neighbours::{NeighbourEvent, NeighbourKey};
use crate::spf;

/// The settings for hellos and retransmissions. A neighbour is dead after `k` hello intervals
/// without a message.
pub(super) fn neighbour_config(config: &Config) -> shortest_path::Config {
    shortest_path::Config {
        timeout: config.timeout.max(1),
        hello: config.hello,
        dead: config.hello.saturating_mul(config.k),
        ..shortest_path::Config::default()
    }
}

impl MplsRouter {
    /// Handles the step's link events and link-state messages. Returns the neighbours that went
    /// down in this step, including those that are already up again, as after a restart.
    pub(super) fn receive_link_state(&mut self, input: &StepInput) -> Vec<NeighbourKey> {
        let mut lost_neighbours = Vec::new();
        for event in self.neighbours.receive(input) {
            match event {
                NeighbourEvent::Up(neighbour) => {
                    self.neighbours.enqueue(neighbour, self.lsdb.origins());
                }
                NeighbourEvent::Received(neighbour, advertisements) => {
                    for advertisement in advertisements {
                        self.on_advertisement(neighbour, advertisement);
                    }
                }
                NeighbourEvent::Down(neighbour) => lost_neighbours.push(neighbour),
                NeighbourEvent::CostChanged => {}
            }
        }
        self.live_neighbours = self.neighbours.alive().collect();
        lost_neighbours
    }

    fn on_advertisement(&mut self, sender: NeighbourKey, new: Advertisement) {
        let origin = new.origin;
        // Our own advertisement has either come back around a loop, or dates from before a restart.
        if origin == self.id {
            return;
        }
        let order = self.lsdb.get(origin).map_or(Ordering::Greater, |old| new.seq.cmp(&old.seq));
        match order {
            // The advertisement is new. Flood it to every neighbour except the sender.
            Ordering::Greater => {
                self.install_and_flood(new);
                self.neighbours.cancel_pending(sender, origin);
            }
            // The advertisement is a duplicate, so the sender does not need our copy.
            Ordering::Equal => self.neighbours.cancel_pending(sender, origin),
            // The advertisement is out of date. Our newer copy is already on its way to the sender.
            Ordering::Less => {}
        }
    }

    /// Floods a new advertisement if this router's links or their reservations have changed.
    pub(super) fn originate_if_changed(&mut self) {
        let links = self.own_links();
        if self.lsdb.get(self.id).is_none_or(|own| own.links != links) {
            self.install_and_flood(Advertisement { origin: self.id, seq: self.now, links });
        }
    }

    fn install_and_flood(&mut self, advertisement: Advertisement) {
        self.neighbours.enqueue_for_all(advertisement.origin);
        self.lsdb.insert(advertisement);
        self.lsdb_changed = true;
    }

    /// The current state of this router's links, which may be newer than its advertisement.
    pub(super) fn own_links(&self) -> Vec<LinkState> {
        let mut links = Vec::new();
        for (&NeighbourKey { peer, link }, &cost) in &self.live_neighbours {
            let interface = self.interface(link);
            links.push(LinkState {
                link,
                to: peer,
                cost,
                weight: interface.and_then(|interface| interface.weight).unwrap_or(cost),
                bandwidth: interface.and_then(|interface| interface.bandwidth),
                reserved: self.reserved_by_priority(link),
            });
        }
        links
    }

    /// The bandwidth that is reserved on `link` at each holding priority.
    fn reserved_by_priority(&self, link: LinkId) -> Vec<(Priority, Bandwidth)> {
        let mut reserved = BTreeMap::<Priority, Bandwidth>::new();
        for demand in self.demands_on(&Via::Link(link)).into_values() {
            if demand.total() > 0 {
                let sum = reserved.entry(demand.hold).or_default();
                *sum = sum.saturating_add(demand.total());
            }
        }
        reserved.into_iter().collect()
    }

    /// Whether `peer` is a live neighbour on `link`.
    pub(super) fn is_link_up(&self, peer: RouterId, link: LinkId) -> bool {
        self.live_neighbours.contains_key(&NeighbourKey { peer, link })
    }

    /// The settings of this router's end of `link`.
    pub(super) fn interface(&self, link: LinkId) -> Option<&Interface> {
        self.config.interfaces.iter().find(|interface| interface.link == link)
    }

    /// Computes the IP routes again if the LSDB has changed, and reports the differences.
    pub(super) fn report_ip_routes(&mut self, output: &mut StepOutput) {
        if !self.lsdb_changed {
            return;
        }
        self.lsdb_changed = false;
        let tree = spf::shortest_paths(self.id, Ties::LowestNextHop, |router, _| {
            self.lsdb.links_of(router).iter().map(|link| (link.to, link.cost))
        });
        spf::report_changes(&self.ip_routes, &tree, output);
        self.ip_routes = tree;
    }
}
