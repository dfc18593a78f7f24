//! The topology as one live router observes it. Neighbours are known from the packets that they
//! send. Routers and links further away are known from the router's debugging table `map`.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use routelab_protocol::ospf::{Config, NetworkType};
use routelab_protocol::{Cost, LinkId, RouterId, Table};
use routelab_scenario::{Change, End, LinkSpec, MAX_ROUTERS, MAX_SEGMENT, RouterSpec};

use crate::transport::LIVE_ROUTER_ID;

/// Every router and link that the live router has observed.
pub(super) struct ObservedTopology {
    config: Config,
    /// The id of every router seen so far, by name, including the live router.
    ids: BTreeMap<String, RouterId>,
    /// For each local link, the time of the last packet from each neighbour. The time is `None`
    /// after the dead interval has passed.
    last_heard: Vec<BTreeMap<RouterId, Option<Instant>>>,
    /// The ids of the remote links, which are numbered after the local links.
    remote_links: BTreeMap<RemoteLinkKey, LinkId>,
    /// Every link end that `map` has ever listed, with its cost. The cost is `None` for a remote
    /// end that is no longer listed.
    ends: BTreeMap<(LinkId, RouterId), Option<Cost>>,
    /// The changes that the transport has not collected yet.
    pub changes: Vec<Change>,
}

/// Identifies a remote link: a segment by its subnet, or a point-to-point link by its routers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum RemoteLinkKey {
    Segment(String),
    Between(RouterId, RouterId),
}

impl ObservedTopology {
    pub fn new(config: Config) -> Self {
        let ids = [(config.router_id.to_string(), LIVE_ROUTER_ID)].into();
        Self {
            last_heard: vec![BTreeMap::new(); config.interfaces.len()],
            config,
            ids,
            remote_links: BTreeMap::new(),
            ends: BTreeMap::new(),
            changes: Vec::new(),
        }
    }

    /// The id of the named router, which is assigned if the router is new. `None` if the limit on
    /// routers has been reached.
    fn id_of(&mut self, name: &str) -> Option<RouterId> {
        if !self.ids.contains_key(name) && self.ids.len() < MAX_ROUTERS {
            let router = self.ids.len() as RouterId;
            self.ids.insert(name.to_owned(), router);
            self.changes.push(Change::Router { router, up: true });
        }
        self.ids.get(name).copied()
    }

    /// Records a packet from a neighbour, and returns the neighbour's id. Returns `None` if the
    /// neighbour is new and a limit on routers has been reached.
    pub fn record_packet_from(&mut self, link: LinkId, name: &str) -> Option<RouterId> {
        let last_heard = self.last_heard.get(link as usize)?;
        let is_known_here = self.ids.get(name).is_some_and(|id| last_heard.contains_key(id));
        if !is_known_here && last_heard.len() + 1 >= MAX_SEGMENT {
            return None;
        }
        let router = self.id_of(name)?;
        if self.last_heard[link as usize].insert(router, Some(Instant::now())).flatten().is_none() {
            self.changes.push(Change::End { link, router, up: true });
        }
        Some(router)
    }

    /// Detaches the neighbours that have sent nothing for the dead interval.
    pub fn expire_neighbours(&mut self) {
        for (interface, last_heard) in self.config.interfaces.iter().zip(&mut self.last_heard) {
            let dead_interval = Duration::from_secs(interface.dead_interval.into());
            for (&router, last) in last_heard {
                if last.take_if(|last| last.elapsed() > dead_interval).is_some() {
                    self.changes.push(Change::End { link: interface.link, router, up: false });
                }
            }
        }
    }

    /// Updates the topology from the debugging table `map`. The first four columns of that table
    /// are from, to, cost and segment.
    pub fn update_from_map(&mut self, map: &Table) {
        let mut listed = BTreeSet::new();
        for row in &map.rows {
            let Some((link, router, cost)) = self.parse_map_row(row) else { continue };
            if (link as usize) < self.last_heard.len() {
                // On a local link, received packets decide whether a neighbour is attached. `map`
                // supplies only the neighbour's cost.
                listed.insert((link, router));
                if self.ends.insert((link, router), Some(cost)) != Some(Some(cost)) {
                    self.changes.push(Change::Cost { link, router, cost });
                }
            } else if listed.insert((link, router)) {
                let before = self.ends.insert((link, router), Some(cost)).flatten();
                if before.is_none() {
                    self.changes.push(Change::End { link, router, up: true });
                }
                if before != Some(cost) {
                    self.changes.push(Change::Cost { link, router, cost });
                }
            }
        }
        for (&(link, router), cost) in &mut self.ends {
            let is_remote = link as usize >= self.last_heard.len();
            if is_remote && !listed.contains(&(link, router)) && cost.take().is_some() {
                self.changes.push(Change::End { link, router, up: false });
            }
        }
    }

    /// The link, the `from` router and the cost in a row of `map`. Returns `None` if `from` is the
    /// live router.
    fn parse_map_row(&mut self, row: &[String]) -> Option<(LinkId, RouterId, Cost)> {
        let [from, to, cost, segment, ..] = row else { return None };
        let (from, to) = (self.id_of(from).filter(|&id| id != LIVE_ROUTER_ID)?, self.id_of(to)?);
        let mut local_link = self.config.interfaces.iter().zip(&self.last_heard);
        let local_link = local_link.find(|(interface, last_heard)| {
            if segment.is_empty() {
                to == LIVE_ROUTER_ID && last_heard.contains_key(&from)
            } else {
                *segment == interface.subnet().to_string()
            }
        });
        let key = if segment.is_empty() {
            RemoteLinkKey::Between(from.min(to), from.max(to))
        } else {
            RemoteLinkKey::Segment(segment.clone())
        };
        let next = (self.last_heard.len() + self.remote_links.len()) as LinkId;
        let link = local_link.map(|(interface, _)| interface.link).unwrap_or_else(|| {
            *self.remote_links.entry(key).or_insert_with(|| {
                self.changes.push(Change::Link { link: next, up: true });
                next
            })
        });
        Some((link, from, cost.parse().ok()?))
    }

    /// The other routers by ascending id, and all links.
    pub fn topology(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>) {
        let mut names: BTreeMap<_, _> =
            self.ids.iter().map(|(name, &id)| (id, name.clone())).collect();
        let mut links = Vec::new();
        for (interface, last_heard) in self.config.interfaces.iter().zip(&self.last_heard) {
            let mut members: Vec<_> =
                std::iter::once(LIVE_ROUTER_ID).chain(last_heard.keys().copied()).collect();
            if last_heard.is_empty() {
                // A recorded message needs a receiver. Add a placeholder, so that the trace shows
                // unanswered Hellos.
                members.push(names.len() as RouterId);
                names.insert(names.len() as RouterId, format!("nobody on {}", interface.name));
            }
            links.push(LinkSpec {
                name: Some(interface.name.clone()),
                shared: interface.network == NetworkType::Broadcast,
                ends: members
                    .into_iter()
                    .map(|router| End::new(router, interface.cost.into(), 1))
                    .collect(),
                ..LinkSpec::default()
            });
        }
        let remote_links: BTreeMap<_, _> =
            self.remote_links.iter().map(|(key, &link)| (link, key)).collect();
        links.extend(remote_links.into_iter().map(|(link, key)| {
            let name =
                if let RemoteLinkKey::Segment(subnet) = key { Some(subnet.clone()) } else { None };
            let ends = self.ends.range((link, 0)..=(link, RouterId::MAX));
            let ends = ends.map(|(&(_, router), cost)| End::new(router, cost.unwrap_or(1), 1));
            LinkSpec { shared: name.is_some(), name, ends: ends.collect(), ..LinkSpec::default() }
        }));
        let others = names.into_iter().filter(|&(id, _)| id != LIVE_ROUTER_ID);
        (others.map(|(id, name)| RouterSpec { id, name, ..RouterSpec::default() }).collect(), links)
    }
}

#[cfg(test)]
mod tests {
    use routelab_protocol::ospf::InterfaceConfig;

    use super::*;

    #[test]
    fn remote_links_follow_the_map_table() {
        let address = "10.0.0.1/24".parse().unwrap();
        let interfaces =
            vec![InterfaceConfig::new(0, "eth0".into(), address, NetworkType::PointToPoint)];
        let (router_id, loopbacks, stubs) = ([1, 1, 1, 1].into(), Vec::new(), Vec::new());
        let mut observed_topology =
            ObservedTopology::new(Config { router_id, loopbacks, stubs, interfaces });
        let map = |rows: &[[&str; 4]]| {
            Table::new("map", [""; 4], rows.iter().map(|row| row.map(str::to_owned)))
        };
        let rows = [
            ["1.1.1.1", "B", "10", ""],
            ["B", "1.1.1.1", "7", ""],
            ["B", "C", "3", ""],
            ["C", "B", "4", ""],
        ];
        assert_eq!(observed_topology.record_packet_from(0, "B"), Some(1));
        observed_topology.update_from_map(&map(&rows));
        assert!(observed_topology.changes.contains(&Change::Cost { link: 0, router: 1, cost: 7 }));
        let (routers, links) = observed_topology.topology();
        assert_eq!(routers.iter().map(|router| &router.name).collect::<Vec<_>>(), ["B", "C"]);
        assert_eq!(
            links[1].ends.iter().map(|end| (end.router, end.cost)).collect::<Vec<_>>(),
            [(1, 3), (2, 4)]
        );

        observed_topology.changes.clear();
        observed_topology.update_from_map(&map(&rows[..2]));
        assert_eq!(
            observed_topology.changes,
            [1, 2].map(|router| Change::End { link: 1, router, up: false })
        );
    }
}
