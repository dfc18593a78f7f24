//! What every check needs: the paths that the scenario has requested, the routers' state, and
//! helpers that report a failure.

use std::collections::{BTreeMap, BTreeSet};

use routelab_central::describe::{self, quantity};
use routelab_central::{State, StepRecord};
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::mpls::{Bandwidth, Config, Patch, PathConfig, PathId, Switching, Via};
use routelab_protocol::{Event, LinkId, RouterId};
use routelab_scenario::Scenario;
use routelab_traffic::Measure;

/// The result of a check. The error explains the first wrong answer that the check found.
pub(super) type CheckResult<T = ()> = Result<T, Box<Explanation>>;

/// The scenario's paths and static entries, and which of the paths should exist now.
pub(super) struct PathRequests {
    pub paths: BTreeMap<PathId, PathRequest>,
    /// The paths that have started, have not ended, and whose ingress has not been reset since.
    pub active: BTreeSet<PathId>,
    static_tables: BTreeMap<RouterId, Switching>,
}

/// One of the scenario's paths.
pub(super) struct PathRequest {
    pub ingress: RouterId,
    pub config: PathConfig,
}

impl PathRequests {
    pub fn new(scenario: &Scenario) -> Result<Self, String> {
        let (mut paths, mut static_tables) = (BTreeMap::new(), BTreeMap::new());
        for router in &scenario.routers {
            let config: Config = router.config.parse()?;
            static_tables.insert(router.id, config.tables);
            for config in config.paths {
                paths.insert(config.id.clone(), PathRequest { ingress: router.id, config });
            }
        }
        Ok(Self { paths, active: BTreeSet::new(), static_tables })
    }

    /// Applies the starts, ends and router resets of one step.
    pub fn observe(&mut self, record: &StepRecord) {
        for router in record.reset_routers() {
            self.active
                .retain(|id| self.paths.get(id).is_some_and(|request| request.ingress != router));
        }
        for patch in patches(record) {
            patch.end.iter().for_each(|id| _ = self.active.remove(id));
            self.active.extend(patch.start);
        }
    }

    pub fn active(&self) -> impl Iterator<Item = &PathRequest> {
        self.active.iter().filter_map(|id| self.paths.get(id))
    }

    /// The entries that the scenario's `[[entry]]` tables give to `router`.
    pub fn static_tables(&self, router: RouterId) -> &Switching {
        static NONE: Switching = Switching::EMPTY;
        self.static_tables.get(&router).unwrap_or(&NONE)
    }
}

/// The contents of this step's `configure` events, which start and end paths.
pub(super) fn patches(record: &StepRecord) -> impl Iterator<Item = Patch> {
    record.turns.iter().flat_map(|turn| &turn.events).filter_map(|event| match event {
        Event::Configure { config } => config.parse().ok(),
        _ => None,
    })
}

impl PathRequest {
    pub fn bandwidth(&self) -> Bandwidth {
        self.config.demand.total()
    }

    /// Whether the ingress may compute a route for this path.
    pub fn may_compute_route(&self) -> bool {
        self.config.route.is_none() || self.config.reroute
    }

    /// Whether the path's explicit route or its backup uses a tunnel.
    pub fn uses_tunnel(&self) -> bool {
        let mut hops = self.config.route.iter().chain(&self.config.backup).flatten();
        hops.any(|hop| matches!(hop.via, Via::Tunnel(_)))
    }
}

/// The input of a check: the scenario and the routers' state at the end of one step.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub scenario: &'a Scenario,
    pub requests: &'a PathRequests,
    pub state: &'a State,
}

impl Context<'_> {
    /// The bandwidth of a link or a tunnel. `None` means unlimited.
    pub fn capacity(self, via: &Via) -> Option<Bandwidth> {
        match via {
            Via::Link(link) => self.scenario.links.get(*link as usize)?.bandwidth,
            Via::Tunnel(tunnel) => self.requests.paths.get(tunnel).map(PathRequest::bandwidth),
        }
    }

    /// The links that work from one router to the other.
    pub fn links(self, from: RouterId, to: RouterId) -> impl Iterator<Item = LinkId> {
        self.state
            .network
            .neighbours(from)
            .filter(move |neighbour| neighbour.peer == to)
            .map(|neighbour| neighbour.link)
    }

    pub fn name(self, router: RouterId) -> String {
        self.scenario.router_name(router)
    }

    /// A route as text, such as `A → B → C`.
    pub fn route(self, routers: &[RouterId]) -> String {
        describe::names(self.scenario, routers, " → ")
    }

    /// The name of a link or a tunnel as text, such as `tunnel t1`.
    pub fn describe_via(self, via: &Via) -> String {
        match via {
            Via::Link(link) => format!("link {}", self.scenario.link_name(*link)),
            Via::Tunnel(tunnel) => format!("tunnel {tunnel}"),
        }
    }

    /// Fails the check at `router`. `texts` has the expected and the actual answer. The mistake is
    /// reported as a symptom, because the oracle does not see the signalling that caused it.
    pub fn fail<T>(
        self,
        router: RouterId,
        texts: [String; 2],
        symptom: &'static str,
        evidence: impl Into<String>,
    ) -> CheckResult<T> {
        self.fail_with(router, texts, Mistake::symptom(symptom, evidence))
    }

    /// Like [`Self::fail`], with a mistake that the caller has built.
    pub fn fail_with<T>(
        self,
        router: RouterId,
        [expected, actual]: [String; 2],
        mistake: Mistake,
    ) -> CheckResult<T> {
        let wrong = Explanation::at(self.scenario, self.state.step, router, None, expected, actual);
        Err(wrong.because(mistake).into())
    }
}

pub(super) fn format_rate(bandwidth: Bandwidth) -> String {
    quantity(Measure::Throughput, bandwidth as f64)
}

pub(super) fn saturating_sum(bandwidths: impl IntoIterator<Item = Bandwidth>) -> Bandwidth {
    bandwidths.into_iter().fold(0, Bandwidth::saturating_add)
}
