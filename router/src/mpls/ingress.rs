//! The work of an ingress: it starts, retries, moves and ends its paths by signalling
//! label-switched paths (LSPs).

use routelab_protocol::mpls::{Failure, Hop, Lsp, Patch, PathId, Reason, Trail};

use super::MplsRouter;
use super::ingress_path::{Attempt, IngressLsp, IngressPath, RouteSource};
use super::lsp_state::LspState;

/// How many requests the ingress sends for one LSP before it tries the next route.
const MAX_REQUESTS: u32 = 3;

impl MplsRouter {
    /// Ends and starts the paths that a `configure` event names.
    pub(super) fn configure(&mut self, patch: &Patch) {
        for id in &patch.end {
            let Some(path) = self.paths.get_mut(id) else { continue };
            path.is_started = false;
            let current = path.current.take();
            let attempted = path.attempt.take().map(|attempt| attempt.lsp);
            for lsp in [current, attempted].into_iter().flatten() {
                self.tear_down(lsp);
            }
        }
        for id in &patch.start {
            if let Some(path) = self.paths.get_mut(id) {
                path.start();
            }
        }
    }

    /// Handles the timeouts of each started path, and begins the attempts that are due.
    pub(super) fn maintain_paths(&mut self) {
        let started = self.paths.iter().filter(|(_, path)| path.is_started);
        let ids: Vec<PathId> = started.map(|(id, _)| id.clone()).collect();
        for id in ids {
            self.check_attempt_timeout(&id);
            // This is a loop because an attempt can fail at the ingress itself, within this step.
            while let Some(source) = self.next_source(&id) {
                self.begin_attempt(&id, source);
            }
        }
    }

    /// Repeats the request, or abandons the attempt, if no answer has arrived by the deadline.
    fn check_attempt_timeout(&mut self, id: &PathId) {
        let now = self.now;
        let Some(path) = self.paths.get_mut(id) else { return };
        let Some(attempt) = path.attempt.take_if(|attempt| attempt.deadline <= now) else { return };
        if attempt.is_releasing {
            // The withdraw has not arrived. Try the same source again, with a new LSP.
            path.round.untried.insert(attempt.lsp.source);
        } else if attempt.requests_sent < MAX_REQUESTS {
            self.send_request(attempt.lsp, attempt.requests_sent + 1);
        } else {
            let failure = Failure { at: self.id, toward: None, why: Reason::NoAnswer };
            path.on_attempt_failed(&attempt.lsp, failure, now);
            self.process_release(attempt.lsp.trail);
        }
    }

    /// The source of the next route to try now, if any. Begins a new round if one is due.
    fn next_source(&mut self, id: &PathId) -> Option<RouteSource> {
        let path = self.paths.get_mut(id)?;
        if path.attempt.is_some() {
            return None;
        }
        if path.round.untried.is_empty() && path.round.next_round_at <= self.now {
            path.begin_round(self.now);
        }
        path.round.untried.pop_first()
    }

    fn begin_attempt(&mut self, id: &PathId, source: RouteSource) {
        let route = self.paths.get(id).and_then(|path| self.route_from(source, path));
        let Some(path) = self.paths.get_mut(id) else { return };
        let Some(route) = route else {
            path.record_failure(Failure { at: self.id, toward: None, why: Reason::NoRoute });
            return;
        };
        // An instance number that is taken from the clock is not reused after a restart.
        path.last_instance = self.now.max(path.last_instance + 1);
        let lsp = Lsp { path: id.clone(), instance: path.last_instance };
        self.send_request(IngressLsp { source, trail: Trail { lsp, ingress: self.id, route } }, 1);
    }

    /// The route that `source` gives for `path`. Returns `None` if there is no route, or if the
    /// route would not improve on the current route.
    fn route_from(&self, source: RouteSource, path: &IngressPath) -> Option<Vec<Hop>> {
        let route = match source {
            RouteSource::Explicit => path.config.route.clone()?,
            RouteSource::Backup => path.config.backup.clone()?,
            RouteSource::Cspf | RouteSource::CspfFallback => self.cspf_route(source, path)?,
        };
        let is_current = path.current.as_ref().is_some_and(|current| current.trail.route == route);
        if is_current { None } else { Some(route) }
    }

    /// Computes a route with constrained shortest path first (CSPF). If the current route came from
    /// the same `source`, the new route is returned only if it is shorter.
    fn cspf_route(&self, source: RouteSource, path: &IngressPath) -> Option<Vec<Hop>> {
        let current_trail = path.current.as_ref().map(|current| &current.trail);
        let topology = self.cspf_topology(&path.config, current_trail, &path.round.excluded_hops);
        let route = topology.best_route()?;
        if let Some(current) = &path.current
            && current.source == source
            && let Some(current_metric) = topology.route_metric(&current.trail.route)
            && topology.route_metric(&route)? >= current_metric
        {
            return None;
        }
        Some(route)
    }

    /// Sends a request for `lsp`. `requests_sent` includes this request.
    fn send_request(&mut self, lsp: IngressLsp, requests_sent: u32) {
        let trail = lsp.trail.clone();
        let Some(path) = self.paths.get_mut(&trail.lsp.path) else { return };
        let deadline = path.retry_deadline(self.now);
        path.attempt = Some(Attempt { lsp, deadline, requests_sent, is_releasing: false });
        let demand = path.config.demand.clone();
        self.process_request(trail, demand);
    }

    /// Whether this router has requested `lsp` as its ingress, and still wants it.
    pub(super) fn is_waiting_for_setup(&self, lsp: &Lsp) -> bool {
        let attempt = self.paths.get(&lsp.path).and_then(|path| path.attempt.as_ref());
        attempt.is_some_and(|attempt| attempt.lsp.has_id(lsp) && !attempt.is_releasing)
    }

    /// Handles a setup that has reached the ingress. The traffic moves to the new LSP before the
    /// old LSP is released (make-before-break; RFC 3209, section 2.5).
    pub(super) fn on_lsp_up(&mut self, lsp: &Lsp) {
        let Some(path) = self.paths.get_mut(&lsp.path) else { return };
        let old = path.current.take();
        path.current = path.attempt.take().map(|attempt| attempt.lsp);
        path.round.untried.clear();
        path.postpone_next_round(self.now);
        if let Some(old) = old {
            self.tear_down(old);
        }
    }

    /// Handles a notify that has reached the ingress.
    pub(super) fn on_lsp_failed(&mut self, trail: Trail, failure: Failure) {
        let is_attempt = self.is_waiting_for_setup(&trail.lsp);
        let Some(path) = self.paths.get_mut(&trail.lsp.path) else { return };
        if failure.why == Reason::DoubledId {
            // A repeated request has reached a router that already has the LSP. If the ingress is
            // still waiting, the setup was lost, and the partly built LSP must be released.
            let deadline = path.retry_deadline(self.now);
            if is_attempt && let Some(attempt) = &mut path.attempt {
                attempt.is_releasing = true;
                attempt.deadline = deadline;
                self.process_release(trail);
            }
        } else if is_attempt && let Some(attempt) = path.attempt.take() {
            path.on_attempt_failed(&attempt.lsp, failure, self.now);
        } else if let Some(failed) = path.current.take_if(|current| current.has_id(&trail.lsp)) {
            path.on_current_failed(&failed, failure, self.now);
        }
    }

    /// Handles a withdraw that has reached the ingress.
    pub(super) fn on_lsp_withdrawn(&mut self, lsp: &Lsp) {
        let Some(path) = self.paths.get_mut(&lsp.path) else { return };
        let released =
            path.attempt.take_if(|attempt| attempt.is_releasing && attempt.lsp.has_id(lsp));
        if let Some(attempt) = released {
            // The partly built LSP has been removed, so the same source can be tried again.
            path.round.untried.insert(attempt.lsp.source);
        } else if let Some(failed) = path.current.take_if(|current| current.has_id(lsp)) {
            // The LSP failed at another router, and that router's notify was lost.
            let failure = Failure { at: self.id, toward: None, why: Reason::Forgotten };
            path.on_current_failed(&failed, failure, self.now);
        }
    }

    /// Releases an LSP that the ingress no longer needs.
    fn tear_down(&mut self, lsp: IngressLsp) {
        let expires_at = self.after(self.config.longest_retry);
        if let Some(state) = self.lsps.get_mut(&lsp.trail.lsp) {
            state.expires_at = Some(expires_at);
        }
        self.process_release(lsp.trail);
    }

    /// The LSP that carries the traffic of one of this router's paths, if that path is up.
    pub(super) fn current_lsp(&self, id: &PathId) -> Option<&LspState> {
        let current = self.paths.get(id)?.current.as_ref()?;
        self.lsps.get(&current.trail.lsp)
    }
}
