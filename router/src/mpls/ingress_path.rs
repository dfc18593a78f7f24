//! What an ingress stores about one of its paths, and about the path's label-switched paths (LSPs).
//!
//! A path can get its route from several sources, such as an explicit route or a backup route. The
//! ingress works in *rounds*, with the path's retry interval between them. In a round, the ingress
//! tries each source that is better than the source of the current LSP, best first, until a new LSP
//! is set up.

use std::collections::BTreeSet;

use routelab_protocol::mpls::{
    Failure, Lsp, Metric, PathConfig, PathState, Reason, Status, Trail, Via,
};
use routelab_protocol::{RouterId, Step};

use super::lsp_state::{hop_from, routers_on};

/// One path, as its ingress sees it.
pub(super) struct IngressPath {
    pub config: PathConfig,
    /// True from the event that starts the path until the event that ends it.
    pub is_started: bool,
    /// The LSP that carries the path's traffic.
    pub current: Option<IngressLsp>,
    /// The LSP that is being signalled.
    pub attempt: Option<Attempt>,
    /// The instance number of the path's newest LSP.
    pub last_instance: Step,
    pub round: Round,
    /// The failure to report while the path is down.
    failure: Option<Failure>,
}

/// The sources of a route, from the most preferred to the least preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RouteSource {
    /// The route in the path's settings.
    Explicit,
    /// Constrained shortest path first (CSPF), for a path that has no explicit route.
    Cspf,
    /// The backup route in the path's settings.
    Backup,
    /// CSPF, for a path whose explicit route and backup route are not available.
    CspfFallback,
}

/// An LSP of the path, and the source of its route.
pub(super) struct IngressLsp {
    pub source: RouteSource,
    pub trail: Trail,
}

impl IngressLsp {
    pub fn has_id(&self, id: &Lsp) -> bool {
        self.trail.lsp == *id
    }
}

/// An attempt to set up an LSP.
pub(super) struct Attempt {
    pub lsp: IngressLsp,
    /// The step in which the ingress stops waiting for an answer.
    pub deadline: Step,
    pub requests_sent: u32,
    /// True if the setup was lost on its way upstream. The routers that did set up the LSP must
    /// remove it before the ingress tries again.
    pub is_releasing: bool,
}

/// The progress of the current round.
#[derive(Default)]
pub(super) struct Round {
    pub untried: BTreeSet<RouteSource>,
    /// The hops that have failed in this round, each with the router at which it starts. CSPF must
    /// avoid these hops, because the link-state database may not show their failure yet.
    pub excluded_hops: Vec<(RouterId, Via)>,
    /// Whether a failure has been recorded in this round.
    has_failure: bool,
    /// The step in which the next round begins.
    pub next_round_at: Step,
}

impl IngressPath {
    pub fn new(config: PathConfig) -> Self {
        Self {
            config,
            is_started: false,
            current: None,
            attempt: None,
            last_instance: -1,
            round: Round::default(),
            failure: None,
        }
    }

    pub fn start(&mut self) {
        if !self.is_started {
            self.is_started = true;
            self.round = Round::default();
            self.failure = None;
        }
    }

    /// The sources of a route that the path's settings allow.
    fn sources(&self) -> BTreeSet<RouteSource> {
        let has_explicit_route = self.config.route.is_some();
        let mut sources = BTreeSet::new();
        sources.insert(if has_explicit_route { RouteSource::Explicit } else { RouteSource::Cspf });
        if self.config.backup.is_some() {
            sources.insert(RouteSource::Backup);
        }
        if has_explicit_route && self.config.reroute {
            sources.insert(RouteSource::CspfFallback);
        }
        sources
    }

    /// Whether the ingress may run CSPF again for `source`, to find a different route.
    fn can_recompute(&self, source: RouteSource) -> bool {
        self.config.reroute && matches!(source, RouteSource::Cspf | RouteSource::CspfFallback)
    }

    /// The sources that could give a better route than the current route.
    fn better_sources(&self) -> BTreeSet<RouteSource> {
        let mut sources = self.sources();
        if let Some(current) = &self.current {
            // A path whose metric depends on reservations is not re-optimised. Each move would
            // change the metrics of other such paths, and the paths could move for ever.
            let has_stable_metric = matches!(self.config.metric, Metric::Hops | Metric::Weight);
            let may_reoptimise = has_stable_metric && self.can_recompute(current.source);
            sources.retain(|&source| {
                source < current.source || (source == current.source && may_reoptimise)
            });
        }
        sources
    }

    pub fn begin_round(&mut self, now: Step) {
        self.round = Round { untried: self.better_sources(), ..Round::default() };
        self.postpone_next_round(now);
    }

    /// Schedules the next round for one retry interval from now.
    pub fn postpone_next_round(&mut self, now: Step) {
        self.round.next_round_at = self.retry_deadline(now);
    }

    /// The step that is one retry interval from now.
    pub fn retry_deadline(&self, now: Step) -> Step {
        now.saturating_add(self.config.retry.max(1))
    }

    /// Handles the failure of the LSP that carried the traffic. A round over the other sources
    /// begins at once.
    pub fn on_current_failed(&mut self, failed: &IngressLsp, failure: Failure, now: Step) {
        self.round = Round { untried: self.sources(), ..Round::default() };
        self.round.untried.remove(&failed.source);
        self.failure = None;
        self.on_attempt_failed(failed, failure, now);
    }

    /// Handles the failure of an LSP in the current round. If the failure names a hop, CSPF may try
    /// again without that hop.
    pub fn on_attempt_failed(&mut self, failed: &IngressLsp, failure: Failure, now: Step) {
        if failure.toward.is_some()
            && let Some(hop) = hop_from(failure.at, &failed.trail)
        {
            self.round.excluded_hops.push((failure.at, hop.via.clone()));
            if self.can_recompute(failed.source) {
                self.round.untried.insert(failed.source);
            }
        }
        self.record_failure(failure);
        self.postpone_next_round(now);
    }

    /// Chooses the failure to report. The first failure of a round is reported, because it concerns
    /// the most preferred route. `NoAnswer` never replaces a failure that is already known, because
    /// it gives less information.
    pub fn record_failure(&mut self, failure: Failure) {
        let is_first_of_round = !self.round.has_failure;
        self.round.has_failure = true;
        if self.failure.is_none() || (is_first_of_round && failure.why != Reason::NoAnswer) {
            self.failure = Some(failure);
        }
    }

    /// The next step in which the path needs attention, even if no message arrives.
    pub fn next_deadline(&self) -> Option<Step> {
        if let Some(attempt) = &self.attempt {
            Some(attempt.deadline)
        } else if self.is_started && !self.better_sources().is_empty() {
            Some(self.round.next_round_at)
        } else {
            None
        }
    }

    /// The state that the ingress reports for the path.
    pub fn state(&self) -> PathState {
        if let Some(current) = &self.current {
            let route = routers_on(&current.trail).collect();
            return PathState { state: Status::Up, route, failure: None };
        }
        let state = if self.failure.is_some() { Status::Down } else { Status::Signalling };
        PathState { state, route: Vec::new(), failure: self.failure }
    }
}
