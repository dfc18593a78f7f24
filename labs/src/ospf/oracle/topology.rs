//! The correct adjacencies and routes, computed from the true network and the routers' settings.

use std::collections::{BTreeMap, BTreeSet};

use routelab_central::State;
use routelab_judge::shortest_paths::Paths;
use routelab_protocol::ospf::Mode;
use routelab_protocol::{Cost, Dest, LinkId, Prefix, Route, RouterId};

use super::model::{Interface, Model};

/// Routers that forward to each other over one link.
pub struct Transit<'a> {
    pub link: LinkId,
    pub members: Vec<(RouterId, &'a Interface)>,
    /// The designated router, or `None` on a point-to-point link.
    pub dr: Option<(RouterId, &'a Interface)>,
}

pub struct Topology<'a> {
    pub transits: Vec<Transit<'a>>,
    pub paths: Paths,
    /// The routers attached to each network, with their costs.
    networks: BTreeMap<Prefix, Vec<(RouterId, Cost)>>,
    /// The partitioned subnets, which have several DRs. A router uses only one of them (16.1, step
    /// 4).
    partitioned: BTreeSet<Prefix>,
}

impl<'a> Topology<'a> {
    pub fn new(model: &'a Model, state: &State) -> Self {
        let transits = transits(model, state);
        let links = transits.iter().flat_map(|transit| {
            transit.members.iter().flat_map(|&(from, own)| {
                let others = transit.members.iter().filter(move |member| member.0 != from);
                others.map(move |member| (from, member.0, Cost::from(own.config.cost)))
            })
        });
        let paths = Paths::over(state.network.running(), links);

        let mut networks = BTreeMap::<_, Vec<_>>::new();
        let mut attach = |prefix, router, cost: u16| {
            networks.entry(prefix).or_default().push((router, Cost::from(cost)));
        };
        for (&router, config) in &model.configs {
            config.loopbacks.iter().for_each(|&address| attach(address.into(), router, 0));
            config.stubs.iter().for_each(|stub| attach(stub.prefix, router, stub.cost));
        }
        let advertised = model
            .interfaces
            .iter()
            .filter(|(_, interface)| interface.config.mode != Mode::Disabled);
        advertised.for_each(|(interface_id, interface)| {
            attach(interface.config.subnet(), interface_id.0, interface.config.cost)
        });

        let mut led = BTreeSet::new();
        let subnets = transits.iter().filter_map(|transit| Some(transit.dr?.1.config.subnet()));
        let partitioned = subnets.filter(|&subnet| !led.insert(subnet)).collect();
        Self { transits, paths, networks, partitioned }
    }

    /// The correct table. If a row has several correct values and the router chose one, that value
    /// is used.
    pub fn table(&self, router: RouterId, state: &State) -> Vec<Route> {
        let reachable = self.paths.reachable(router).chain([(router, 0)]);
        let paths_to: BTreeMap<_, _> =
            reachable.map(|(to, cost)| (to, (cost, self.paths.next_hops(router, to)))).collect();
        let rows = self.networks.iter().filter_map(|(&prefix, attached)| {
            let offers = attached.iter().filter_map(|(owner, last)| {
                paths_to.get(owner).map(|(cost, hops)| (cost + last, hops))
            });
            let cost = offers.clone().map(|offer| offer.0).min()?;
            let best = offers.filter(|offer| offer.0 == cost).map(|offer| offer.1);
            let is_direct = best.clone().any(Vec::is_empty);
            let hops: BTreeSet<_> = best.flatten().copied().collect();
            let dest = Dest::Prefix(prefix);
            let is_right = |route: &&Route| {
                let given: BTreeSet<_> = route.hops().collect();
                let some_will_do =
                    is_direct || self.partitioned.contains(&prefix) && !given.is_empty();
                route.cost == cost && (given == hops || some_will_do && given.is_subset(&hops))
            };
            let own = state.route(router, dest).filter(is_right).cloned();
            let mut hops = hops.into_iter().filter(|_| !is_direct);
            Some(own.unwrap_or(Route {
                dest,
                cost,
                next_hop: hops.next(),
                other_hops: hops.collect(),
            }))
        });
        let mut table: Vec<_> = rows.collect();
        table.sort_by_key(|route| route.dest);
        table
    }
}

fn transits<'a>(model: &'a Model, state: &State) -> Vec<Transit<'a>> {
    // Group the interfaces that accept each other's Hellos (10.5).
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (&(router, link), own) in
        model.interfaces.iter().filter(|(_, interface)| interface.is_enabled())
    {
        if state.network.interface_cost(router, link).is_some() {
            let subnet = own.is_broadcast().then(|| own.config.subnet());
            groups
                .entry((link, own.hello_interval(), own.dead_interval(), subnet))
                .or_default()
                .push((router, own));
        }
    }
    let transits = groups.into_iter().filter_map(|((link, .., subnet), mut members)| {
        // The DR depends on the order of past events, so trust a router's claim. The election is
        // checked separately.
        let rank = |(_, interface): &(RouterId, &Interface)| {
            let claims = interface.announced.is_some_and(|[dr, _]| dr == interface.config.address);
            (claims, interface.config.priority, interface.router_id)
        };
        let eligible =
            members.iter().copied().filter(|(_, interface)| interface.config.priority > 0);
        let dr = if subnet.is_some() { Some(eligible.max_by_key(rank)?) } else { None };
        // The exchange never finishes with a router that has a different MTU (10.6).
        let mtu = dr.or(members.first().copied())?.1.config.mtu;
        members.retain(|(_, interface)| interface.config.mtu == mtu);
        (members.len() > 1).then_some(Transit { link, members, dr })
    });
    transits.collect()
}
