//! The history of the true network.

use std::collections::BTreeMap;

use routelab_judge::shortest_paths::Paths;
use routelab_protocol::{Cost, Event, LinkId, RouterId, Step};
use routelab_scenario::{Action, Change, Notification, Scenario};

/// Links, each under its two ends with the lower id first.
pub(super) type Links = BTreeMap<(RouterId, RouterId), Cost>;

#[derive(Default)]
pub(super) struct History {
    link_changes: BTreeMap<RouterId, Vec<LinkChange>>,
    /// The step in which each router joined.
    pub joins: BTreeMap<RouterId, Step>,
    pub packets: Vec<PacketEvent>,
    /// A description of each step's event.
    events: BTreeMap<Step, String>,
}

/// A change to one of a router's links.
#[derive(Clone, Copy)]
pub(super) struct LinkChange {
    pub step: Step,
    pub peer: RouterId,
    pub cost: Cost,
    pub reason: Reason,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    Joined,
    /// A neighbour joined. The router gets no event for this.
    PeerJoined,
    Added,
    Removed,
}

/// An event that tells a router to send a data packet.
#[derive(Clone, Copy)]
pub(super) struct PacketEvent {
    pub step: Step,
    pub source: RouterId,
    pub target: RouterId,
}

impl LinkChange {
    /// Whether the router must send the peer a request.
    pub fn calls_for_request(&self) -> bool {
        matches!(self.reason, Reason::Joined | Reason::Added)
    }
}

impl History {
    pub fn of(scenario: &Scenario) -> Self {
        let mut history = Self::default();
        let mut costs = BTreeMap::<LinkId, Cost>::new();
        for timed in &scenario.timeline {
            let step = timed.step;
            history.events.insert(step, timed.words.clone());
            match timed.action {
                Action::Tell(source, Event::Packet { target }) => {
                    history.packets.push(PacketEvent { step, source, target });
                }
                Action::Change(ref changes, notification) => {
                    let joiner =
                        if let Notification::Joiner(id) = notification { Some(id) } else { None };
                    history.joins.extend(joiner.map(|id| (id, step)));
                    for change in changes {
                        let (link, is_up) = match *change {
                            Change::Cost { link, cost, .. } => {
                                costs.insert(link, cost);
                                (link, true)
                            }
                            Change::Link { link, up: false } => (link, false),
                            _ => continue,
                        };
                        let ends = scenario.links.get(link as usize).map(|spec| &spec.ends[..]);
                        if let (Some([a, b]), Some(&cost)) = (ends, costs.get(&link)) {
                            history.note(step, [a.router, b.router], cost, is_up, joiner);
                        }
                    }
                }
                _ => {}
            }
        }
        history
    }

    fn note(
        &mut self,
        step: Step,
        [a, b]: [RouterId; 2],
        cost: Cost,
        is_up: bool,
        joiner: Option<RouterId>,
    ) {
        for (router, peer) in [(a, b), (b, a)] {
            let reason = match joiner {
                _ if !is_up => Reason::Removed,
                None => Reason::Added,
                Some(joiner) if joiner == router => Reason::Joined,
                Some(_) => Reason::PeerJoined,
            };
            let changes = self.link_changes.entry(router).or_default();
            // Each end of a new link has a change of cost of its own.
            if changes.last().is_none_or(|last| (last.step, last.peer) != (step, peer)) {
                changes.push(LinkChange { step, peer, cost, reason });
            }
        }
    }

    /// The changes to a router's links, up to and including `step`.
    pub fn changes_of(&self, router: RouterId, step: Step) -> &[LinkChange] {
        let all = self.link_changes.get(&router).map_or(&[][..], Vec::as_slice);
        &all[..all.partition_point(|change| change.step <= step)]
    }

    /// The changes to all routers' links. Each change appears once for each end.
    pub fn all_changes(&self, step: Step) -> impl Iterator<Item = (RouterId, &LinkChange)> {
        self.link_changes.keys().flat_map(move |&router| {
            self.changes_of(router, step).iter().map(move |change| (router, change))
        })
    }

    /// A router's neighbours at the end of `step`, with the cost of each link.
    pub fn neighbours(&self, router: RouterId, step: Step) -> BTreeMap<RouterId, Cost> {
        let mut neighbours = BTreeMap::new();
        for change in self.changes_of(router, step) {
            match change.reason {
                Reason::Removed => neighbours.remove(&change.peer),
                _ => neighbours.insert(change.peer, change.cost),
            };
        }
        neighbours
    }

    /// The links at the end of `step`.
    pub fn links(&self, step: Step) -> Links {
        let of = |&router: &RouterId| {
            let neighbours = self.neighbours(router, step).into_iter();
            neighbours.map(move |(peer, cost)| (ends(router, peer), cost))
        };
        self.link_changes.keys().flat_map(of).collect()
    }

    /// The shortest paths over `links`, among all of the scenario's routers.
    pub fn paths(&self, links: &Links) -> Paths {
        let both_ways = links.iter().flat_map(|(&(a, b), &cost)| [(a, b, cost), (b, a, cost)]);
        Paths::over(self.joins.keys().copied(), both_ways)
    }

    /// A description of the event of `step`, if `router` received it.
    pub fn received_event(&self, router: RouterId, step: Step) -> Option<&str> {
        let last_change = self.changes_of(router, step).last();
        let gets_event = self.joins.get(&router) == Some(&step)
            || last_change
                .is_some_and(|last| last.step == step && last.reason != Reason::PeerJoined)
            || self.packets.iter().any(|order| (order.step, order.source) == (step, router));
        self.events.get(&step).filter(|_| gets_event).map(String::as_str)
    }
}

/// A link's key in [`Links`].
pub(super) fn ends(a: RouterId, b: RouterId) -> (RouterId, RouterId) {
    (a.min(b), a.max(b))
}
