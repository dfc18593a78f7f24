//! The network as far as one router can tell: who is heard on its own links, and beyond them
//! whatever its own map shows.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use routelab_protocol::ospf::{Config, NetworkType};
use routelab_protocol::{Cost, LinkId, RouterId, Table};
use routelab_scenario::{Change, End, LinkSpec, MAX_ROUTERS, MAX_SEGMENT, RouterSpec};

use crate::medium::OWN_ID;

pub(super) struct Picture {
    config: Config,
    /// Every router that has ever been known, this one too.
    ids: BTreeMap<String, RouterId>,
    /// For each own link, when each router was last heard; none once it counts as dead.
    heard: Vec<BTreeMap<RouterId, Option<Instant>>>,
    /// The links beyond, whose ids follow those of the own.
    far: BTreeMap<Place, LinkId>,
    /// Each end that the map has ever shown, with its cost while it does.
    ends: BTreeMap<(LinkId, RouterId), Option<Cost>>,
    /// What has changed since this was last emptied.
    pub changes: Vec<Change>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Segment(String),
    Between(RouterId, RouterId),
}

impl Picture {
    pub fn new(config: Config) -> Self {
        let (far, ends, changes) = Default::default();
        let ids = [(config.router_id.to_string(), OWN_ID)].into();
        Self {
            heard: vec![BTreeMap::new(); config.interfaces.len()],
            config,
            ids,
            far,
            ends,
            changes,
        }
    }

    /// None if it is new and there are too many.
    fn id_of(&mut self, name: &str) -> Option<RouterId> {
        if !self.ids.contains_key(name) && self.ids.len() < MAX_ROUTERS {
            let router = self.ids.len() as RouterId;
            self.ids.insert(name.to_owned(), router);
            self.changes.push(Change::Router { router, up: true });
        }
        self.ids.get(name).copied()
    }

    /// The id of a router that has just been heard; none if there is no room for another.
    pub fn hear(&mut self, link: LinkId, name: &str) -> Option<RouterId> {
        let heard = self.heard.get(link as usize)?;
        let is_known_here = self.ids.get(name).is_some_and(|id| heard.contains_key(id));
        if !is_known_here && heard.len() + 1 >= MAX_SEGMENT {
            return None;
        }
        let router = self.id_of(name)?;
        if self.heard[link as usize].insert(router, Some(Instant::now())).flatten().is_none() {
            self.changes.push(Change::End { link, router, up: true });
        }
        Some(router)
    }

    pub fn note_silence(&mut self) {
        for (interface, heard) in self.config.interfaces.iter().zip(&mut self.heard) {
            let dead_interval = Duration::from_secs(interface.dead_interval.into());
            for (&router, last) in heard {
                if last.take_if(|last| last.elapsed() > dead_interval).is_some() {
                    self.changes.push(Change::End { link: interface.link, router, up: false });
                }
            }
        }
    }

    /// Takes the router's table `map`, whose rows begin with from, to, cost and segment.
    pub fn follow(&mut self, map: &Table) {
        let mut shown = BTreeSet::new();
        for row in &map.rows {
            let Some((link, router, cost)) = self.end_in(row) else { continue };
            if (link as usize) < self.heard.len() {
                // Being heard is what counts here. The map adds only the neighbour's cost.
                shown.insert((link, router));
                if self.ends.insert((link, router), Some(cost)) != Some(Some(cost)) {
                    self.changes.push(Change::Cost { link, router, cost });
                }
            } else if shown.insert((link, router)) {
                let before = self.ends.insert((link, router), Some(cost)).flatten();
                self.changes.extend(before.is_none().then_some(Change::End {
                    link,
                    router,
                    up: true,
                }));
                self.changes.extend((before != Some(cost)).then_some(Change::Cost {
                    link,
                    router,
                    cost,
                }));
            }
        }
        for (&(link, router), cost) in &mut self.ends {
            let is_far = link as usize >= self.heard.len();
            if is_far && !shown.contains(&(link, router)) && cost.take().is_some() {
                self.changes.push(Change::End { link, router, up: false });
            }
        }
    }

    /// The link, router and cost of a row's near end, unless that is this router's own.
    fn end_in(&mut self, row: &[String]) -> Option<(LinkId, RouterId, Cost)> {
        let [from, to, cost, segment, ..] = row else { return None };
        let (from, to) = (self.id_of(from).filter(|&id| id != OWN_ID)?, self.id_of(to)?);
        let mut own = self.config.interfaces.iter().zip(&self.heard);
        let own = own.find(|(interface, heard)| match segment.is_empty() {
            true => to == OWN_ID && heard.contains_key(&from),
            false => *segment == interface.subnet().to_string(),
        });
        let place = match segment.is_empty() {
            true => Place::Between(from.min(to), from.max(to)),
            false => Place::Segment(segment.clone()),
        };
        let next = (self.heard.len() + self.far.len()) as LinkId;
        let link = own.map(|(interface, _)| interface.link).unwrap_or_else(|| {
            *self.far.entry(place).or_insert_with(|| {
                self.changes.push(Change::Link { link: next, up: true });
                next
            })
        });
        Some((link, from, cost.parse().ok()?))
    }

    /// The other routers by ascending id, and all links.
    pub fn surroundings(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>) {
        let mut names: BTreeMap<_, _> =
            self.ids.iter().map(|(name, &id)| (id, name.clone())).collect();
        let mut links = Vec::new();
        for (interface, heard) in self.config.interfaces.iter().zip(&self.heard) {
            let mut members: Vec<_> =
                std::iter::once(OWN_ID).chain(heard.keys().copied()).collect();
            if heard.is_empty() {
                // A recorded message needs a receiver, and unanswered Hellos are worth seeing.
                members.push(names.len() as RouterId);
                names.insert(names.len() as RouterId, format!("nobody on {}", interface.name));
            }
            links.push(LinkSpec {
                name: Some(interface.name.clone()),
                shared: interface.network == NetworkType::Broadcast,
                ends: members
                    .into_iter()
                    .map(|it| End::new(it, interface.cost.into(), 1))
                    .collect(),
                ..LinkSpec::default()
            });
        }
        let far: BTreeMap<_, _> = self.far.iter().map(|(place, &link)| (link, place)).collect();
        links.extend(far.into_iter().map(|(link, place)| {
            let name = if let Place::Segment(subnet) = place { Some(subnet.clone()) } else { None };
            let ends = self.ends.range((link, 0)..=(link, RouterId::MAX));
            let ends = ends.map(|(&(_, router), cost)| End::new(router, cost.unwrap_or(1), 1));
            LinkSpec { shared: name.is_some(), name, ends: ends.collect(), ..LinkSpec::default() }
        }));
        let others = names.into_iter().filter(|&(id, _)| id != OWN_ID);
        (others.map(|(id, name)| RouterSpec { id, name, ..RouterSpec::default() }).collect(), links)
    }
}

#[cfg(test)]
mod tests {
    use routelab_protocol::ospf::InterfaceConfig;

    use super::*;

    #[test]
    fn what_lies_beyond_a_neighbour_comes_and_goes_with_the_map() {
        let address = "10.0.0.1/24".parse().unwrap();
        let interfaces =
            vec![InterfaceConfig::new(0, "eth0".into(), address, NetworkType::PointToPoint)];
        let (router_id, loopbacks, stubs) = ([1, 1, 1, 1].into(), Vec::new(), Vec::new());
        let mut picture = Picture::new(Config { router_id, loopbacks, stubs, interfaces });
        let map = |rows: &[[&str; 4]]| {
            Table::new("map", [""; 4], rows.iter().map(|row| row.map(str::to_owned)))
        };
        let rows = [
            ["1.1.1.1", "B", "10", ""],
            ["B", "1.1.1.1", "7", ""],
            ["B", "C", "3", ""],
            ["C", "B", "4", ""],
        ];
        assert_eq!(picture.hear(0, "B"), Some(1));
        picture.follow(&map(&rows));
        assert!(picture.changes.contains(&Change::Cost { link: 0, router: 1, cost: 7 }));
        let (routers, links) = picture.surroundings();
        assert_eq!(routers.iter().map(|it| &it.name).collect::<Vec<_>>(), ["B", "C"]);
        assert_eq!(
            links[1].ends.iter().map(|it| (it.router, it.cost)).collect::<Vec<_>>(),
            [(1, 3), (2, 4)]
        );

        picture.changes.clear();
        picture.follow(&map(&rows[..2]));
        assert_eq!(
            picture.changes,
            [1, 2].map(|router| Change::End { link: 1, router, up: false })
        );
    }
}
