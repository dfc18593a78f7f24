//! Follows labels through the reported tables and the true network, as a packet would.

use std::collections::HashSet;

use routelab_protocol::label_switching::{Entry, Fec, Label, Traits};
use routelab_protocol::{Dest, LinkId, RouterId};
use routelab_scenario::{MAX_ROUTERS, Scenario};
use routelab_traffic::{LabelFault, Labels, choice};

use super::State;

/// The path of a labelled packet.
#[derive(Clone, Debug, PartialEq)]
pub struct LabelWalk {
    /// The links that the packet crosses.
    pub hops: Vec<LabelHop>,
    /// The router at which the packet stops.
    pub last: RouterId,
    /// Why the packet stops.
    pub end: LabelEnd,
}

/// One link of a [`LabelWalk`].
#[derive(Clone, Debug, PartialEq)]
pub struct LabelHop {
    /// The router that sends the packet.
    pub from: RouterId,
    /// The router that gets it.
    pub to: RouterId,
    /// The link.
    pub link: LinkId,
    /// The packet's label stack on this link, with the top label last. It is empty for plain IP.
    pub labels: Vec<Label>,
    /// The forwarding equivalence class (FEC) that `from` assigned the packet to, if any.
    pub fec: Option<String>,
}

/// How a [`LabelWalk`] ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LabelEnd {
    /// The packet reached its destination or, for [`State::walk_entry`], has no label left.
    Arrived,
    /// The packet has no label, and the router has no route.
    NoRoute,
    /// The router cannot reach this next hop.
    DeadHop(RouterId),
    /// The packet has already been here with the same labels.
    Loop,
    /// The router has no entry for this label.
    UnknownLabel(Label),
    /// The router pushes more labels than the stack can hold.
    TooDeep,
}

/// A forwarding decision: the next hop, the link if the entry names one, and the FEC.
type Forwarding = (RouterId, Option<LinkId>, Option<String>);

impl State {
    /// Follows a packet that `router` hands to `entry`, until it has no label left. With
    /// `Switching::entries_for_fec`, this gives the paths of a FEC.
    pub fn walk_entry(&self, router: RouterId, entry: &Entry) -> LabelWalk {
        let mut first = Some(entry);
        self.walk_by(router, |here, _, labels| {
            self.switch(here, first.take(), labels)?.ok_or(LabelEnd::Arrived)
        })
    }

    /// Follows a packet of the flow with this number from its source, choosing as the data plane does.
    pub fn walk_flow(&self, scenario: &Scenario, number: usize) -> Option<LabelWalk> {
        let flow = scenario.traffic.as_ref()?.flows.get(number)?;
        let address = scenario.address_of(flow.to);
        let destination = if let Dest::Router(target) = flow.to { Some(target) } else { None };
        Some(self.walk_by(flow.from, |here, interface, labels| {
            let node = self.network.index(here).unwrap_or_default() as u32;
            let pick = |among| choice(scenario.seed, node, number as u32, among);
            let (tables, route) = (self.switching(here), self.best_match(here, address));
            let holds_prefix = route.is_some_and(|route| route.next_hop.is_none());
            let has_arrived = destination.map_or(holds_prefix, |target| target == here);

            let mut fecs = scenario.fecs_of(here);
            fecs.retain(|fec| tables.entries_for_fec(&fec.name).next().is_some());
            let traits = Traits { source: flow.from, destination, class: flow.class, interface };
            let fec = Fec::choose(&fecs, traits).filter(|_| labels.top().is_none() && !has_arrived);
            let entries: Vec<_> =
                fec.iter().flat_map(|fec| tables.entries_for_fec(&fec.name)).collect();
            let of_fec = entries.get(pick(entries.len())).copied();
            if let Some((peer, link, _)) = self.switch(here, of_fec, labels)? {
                return Ok((peer, link, fec.map(|fec| fec.name.clone())));
            } else if has_arrived {
                return Err(LabelEnd::Arrived);
            }
            let hops: Vec<_> = route.iter().flat_map(|route| route.hops()).collect();
            hops.get(pick(hops.len())).map(|&peer| (peer, None, None)).ok_or(LabelEnd::NoRoute)
        }))
    }

    /// Applies `router`'s label tables to `labels`. Returns `None` if no label is left.
    fn switch(
        &self,
        router: RouterId,
        of_fec: Option<&Entry>,
        labels: &mut Labels,
    ) -> Result<Option<Forwarding>, LabelEnd> {
        match labels.switch(self.switching(router), of_fec) {
            Ok(entry) => Ok(entry.and_then(|entry| Some((entry.next_hop?, entry.link, None)))),
            Err(LabelFault::Unknown(label)) => Err(LabelEnd::UnknownLabel(label)),
            Err(LabelFault::TooDeep) => Err(LabelEnd::TooDeep),
            Err(LabelFault::Circle) => Err(LabelEnd::Loop),
        }
    }

    /// Follows a packet from `source`. `decide` gets the current router, the incoming link and the
    /// packet's labels.
    fn walk_by(
        &self,
        source: RouterId,
        mut decide: impl FnMut(RouterId, Option<LinkId>, &mut Labels) -> Result<Forwarding, LabelEnd>,
    ) -> LabelWalk {
        let (mut hops, mut here) = (Vec::<LabelHop>::new(), source);
        let (mut labels, mut seen) = (Labels::default(), HashSet::new());
        let end = loop {
            let (to, link, fec) = match decide(here, hops.last().map(|hop| hop.link), &mut labels) {
                Ok(sending) => sending,
                Err(end) => break end,
            };
            let attachments = self.network.neighbours(here);
            let attachments = attachments.filter(|attachment| {
                attachment.peer == to && link.is_none_or(|chosen| chosen == attachment.link)
            });
            let Some(link) = attachments
                .min_by_key(|attachment| attachment.cost)
                .map(|attachment| attachment.link)
            else {
                break LabelEnd::DeadHop(to);
            };
            // A stack of four labels can go through very many values before it repeats.
            if !seen.insert((to, link, labels)) || hops.len() > MAX_ROUTERS {
                break LabelEnd::Loop;
            }
            hops.push(LabelHop { from: here, to, link, labels: labels.to_vec(), fec });
            here = to;
        };
        LabelWalk { hops, last: here, end }
    }
}
