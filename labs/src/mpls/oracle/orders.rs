//! What the scenario has asked of the routers so far, and the words that all checks use.

use std::collections::{BTreeMap, BTreeSet};

use routelab_central::describe::{self, quantity};
use routelab_central::{State, StepRecord};
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::mpls::{Bandwidth, Config, Patch, PathConfig, PathId, Switching, Via};
use routelab_protocol::{Event, LinkId, RouterId};
use routelab_scenario::Scenario;
use routelab_traffic::Measure;

use super::Verdict;

pub(super) struct Orders {
    pub paths: BTreeMap<PathId, Order>,
    /// The paths that have started, and neither ended nor lost their ingress.
    pub wanted: BTreeSet<PathId>,
    hand_written: BTreeMap<RouterId, Switching>,
}

/// One of the scenario's paths.
pub(super) struct Order {
    pub ingress: RouterId,
    pub config: PathConfig,
}

impl Orders {
    pub fn new(scenario: &Scenario) -> Result<Self, String> {
        let (mut paths, mut hand_written) = (BTreeMap::new(), BTreeMap::new());
        for router in &scenario.routers {
            let config: Config = router.config.parse()?;
            hand_written.insert(router.id, config.tables);
            for config in config.paths {
                paths.insert(config.id.clone(), Order { ingress: router.id, config });
            }
        }
        Ok(Self { paths, wanted: BTreeSet::new(), hand_written })
    }

    pub fn follow(&mut self, record: &StepRecord) {
        for router in record.reset_routers() {
            self.wanted.retain(|id| self.paths.get(id).is_some_and(|it| it.ingress != router));
        }
        for patch in patches(record) {
            patch.end.iter().for_each(|id| _ = self.wanted.remove(id));
            self.wanted.extend(patch.start);
        }
    }

    pub fn wanted(&self) -> impl Iterator<Item = &Order> {
        self.wanted.iter().filter_map(|id| self.paths.get(id))
    }

    pub fn hand_written(&self, router: RouterId) -> &Switching {
        static NONE: Switching = Switching::EMPTY;
        self.hand_written.get(&router).unwrap_or(&NONE)
    }
}

/// What the ingresses are told in this step.
pub(super) fn patches(record: &StepRecord) -> impl Iterator<Item = Patch> {
    record.turns.iter().flat_map(|turn| &turn.events).filter_map(|event| match event {
        Event::Configure { config } => config.parse().ok(),
        _ => None,
    })
}

impl Order {
    pub fn bandwidth(&self) -> Bandwidth {
        self.config.demand.total()
    }

    /// Whether its ingress may choose a route.
    pub fn is_free(&self) -> bool {
        self.config.route.is_none() || self.config.reroute
    }

    /// Whether one of its given routes has a tunnel.
    pub fn rides(&self) -> bool {
        let mut hops = self.config.route.iter().chain(&self.config.backup).flatten();
        hops.any(|hop| matches!(hop.via, Via::Tunnel(_)))
    }
}

/// The end of one step.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub scenario: &'a Scenario,
    pub orders: &'a Orders,
    pub state: &'a State,
}

impl Scene<'_> {
    /// None is without limit.
    pub fn capacity(self, via: &Via) -> Option<Bandwidth> {
        match via {
            Via::Link(link) => self.scenario.links.get(*link as usize)?.bandwidth,
            Via::Tunnel(tunnel) => self.orders.paths.get(tunnel).map(Order::bandwidth),
        }
    }

    /// The links that work from one router to the other.
    pub fn links(self, from: RouterId, to: RouterId) -> impl Iterator<Item = LinkId> {
        self.state.network.neighbours(from).filter(move |it| it.peer == to).map(|it| it.link)
    }

    pub fn name(self, router: RouterId) -> String {
        self.scenario.router_name(router)
    }

    pub fn route(self, routers: &[RouterId]) -> String {
        describe::names(self.scenario, routers, " → ")
    }

    pub fn carrier(self, via: &Via) -> String {
        match via {
            Via::Link(link) => format!("link {}", self.scenario.link_name(*link)),
            Via::Tunnel(tunnel) => format!("tunnel {tunnel}"),
        }
    }

    /// A wrong entry in a router's tables. The signalling that led to it is not seen.
    pub fn blame<T>(
        self,
        router: RouterId,
        words: [String; 2],
        symptom: &'static str,
        evidence: impl Into<String>,
    ) -> Verdict<T> {
        self.blame_for(router, words, Mistake::symptom(symptom, evidence))
    }

    pub fn blame_for<T>(
        self,
        router: RouterId,
        [expected, actual]: [String; 2],
        mistake: Mistake,
    ) -> Verdict<T> {
        let wrong = Explanation::at(self.scenario, self.state.step, router, None, expected, actual);
        Err(wrong.because(mistake).into())
    }
}

pub(super) fn rate(bandwidth: Bandwidth) -> String {
    quantity(Measure::Throughput, bandwidth as f64)
}

pub(super) fn sum(bandwidths: impl IntoIterator<Item = Bandwidth>) -> Bandwidth {
    bandwidths.into_iter().fold(0, Bandwidth::saturating_add)
}
