//! The five messages that set up and remove a label-switched path (LSP), as any router on the route
//! handles them.
//!
//! | Message | Direction | Effect at each router |
//! |---|---|---|
//! | request | Downstream | Checks the bandwidth of the next hop, and stores nothing |
//! | setup | Upstream | Checks again, pre-empts, reserves the bandwidth and allocates a label |
//! | release | Downstream | None: the LSP keeps working until the withdraw arrives |
//! | withdraw | Upstream | Removes the LSP |
//! | notify | Upstream | Reports a failure. Removes the LSP, unless the failure is a duplicate id. |
//!
//! The egress answers a request with a setup. The last router that a release can reach answers with
//! a withdraw. A router that detects a failure sends a notify upstream and a release downstream.
//!
//! No message is acknowledged. The ingress repeats a request that gets no answer, and `cleanup`
//! removes the state that a lost message leaves behind.

use routelab_protocol::mpls::{Demand, Failure, Label, Lsp, Reason, Signal, Trail};

use super::MplsRouter;
use super::lsp_state::{AdjacentHops, LspState, hop_from};
use super::transport::SignallingPeer;

impl MplsRouter {
    pub(super) fn on_signal(&mut self, from: SignallingPeer, signal: Signal) {
        match signal {
            Signal::Request { trail, demand } => self.process_request(trail, demand),
            Signal::Setup { trail, demand, label } => {
                self.process_setup(trail, demand, Some(label))
            }
            Signal::Release(trail) => self.process_release(trail),
            Signal::Withdraw(trail) => self.process_withdraw(trail),
            Signal::Notify { trail, failure } => self.process_notify(trail, failure),
            Signal::Refresh { bindings } => self.on_refresh(from, bindings),
            Signal::Stale { bindings } => self.on_stale(from, &bindings),
            // `transport` has already unwrapped the relayed message. A relay inside a relay is
            // invalid.
            Signal::Relay { .. } => {}
        }
    }

    /// Processes a request that has arrived, or that this router is starting as the ingress.
    pub(super) fn process_request(&mut self, trail: Trail, demand: Demand) {
        let Some(hops) = AdjacentHops::find(self.id, &trail) else { return };
        if self.lsps.contains_key(&trail.lsp) {
            let failure = Failure { at: self.id, toward: None, why: Reason::DoubledId };
            self.process_notify(trail, failure);
            return;
        }
        let Some(hop) = &hops.downstream else {
            // This router is the egress.
            self.process_setup(trail, demand, None);
            return;
        };
        match self.check_admission(&trail, &demand, hop) {
            Ok(_) => self.send(hop, Signal::Request { trail, demand }),
            Err(why) => {
                self.process_notify(trail, Failure { at: self.id, toward: Some(hop.to), why })
            }
        }
    }

    /// Sets up the LSP at this router. `out_label` is the label from the downstream router, or
    /// `None` at the egress.
    fn process_setup(&mut self, trail: Trail, demand: Demand, out_label: Option<Label>) {
        let Some(hops) = AdjacentHops::find(self.id, &trail) else { return };
        // A duplicate setup is ignored.
        if self.lsps.contains_key(&trail.lsp) {
            return;
        }
        // If the ingress no longer wants the LSP, the routers downstream must remove it again.
        let is_ingress = hops.upstream.is_none();
        if is_ingress && !self.is_waiting_for_setup(&trail.lsp) {
            self.process_release(trail);
            return;
        }
        let in_label = match self.reserve(&trail, &demand, &hops) {
            Ok(label) => label,
            Err(reason) => return self.report_failure(trail, reason),
        };
        let state = LspState {
            trail: trail.clone(),
            demand: demand.clone(),
            hops: hops.clone(),
            in_label,
            out_label,
            set_up_at: self.now,
            expires_at: None,
        };
        self.lsps.insert(trail.lsp.clone(), state);
        match &hops.upstream {
            Some(hop) => self.send(hop, Signal::Setup { trail, demand, label: in_label }),
            None => self.on_lsp_up(&trail.lsp),
        }
    }

    /// Frees enough bandwidth on the downstream hop, and allocates a label.
    ///
    /// The notify messages for pre-empted LSPs are sent before the setup. A router upstream thus
    /// removes those LSPs before it decides whether it must pre-empt any others.
    fn reserve(
        &mut self,
        trail: &Trail,
        demand: &Demand,
        hops: &AdjacentHops,
    ) -> Result<Label, Reason> {
        let victims = match &hops.downstream {
            Some(hop) => self.check_admission(trail, demand, hop)?,
            None => Vec::new(),
        };
        let label = self.labels.allocate().ok_or(Reason::NoLabel)?;
        for victim in victims {
            self.fail_lsp(&victim, Reason::Preempted);
        }
        Ok(label)
    }

    /// Removes an LSP that cannot continue downstream of this router, and reports the failure.
    pub(super) fn fail_lsp(&mut self, lsp: &Lsp, reason: Reason) {
        if let Some(state) = self.remove_lsp(lsp) {
            self.report_failure(state.trail, reason);
        }
    }

    /// Sends a release downstream and a notify upstream, so that all other routers remove the LSP.
    fn report_failure(&mut self, trail: Trail, reason: Reason) {
        let downstream = hop_from(self.id, &trail);
        if let Some(hop) = downstream {
            self.send(hop, Signal::Release(trail.clone()));
        }
        let failure = Failure { at: self.id, toward: downstream.map(|hop| hop.to), why: reason };
        self.process_notify(trail, failure);
    }

    fn process_notify(&mut self, trail: Trail, failure: Failure) {
        let Some(hops) = AdjacentHops::find(self.id, &trail) else { return };
        // A duplicate id means only that a request was repeated. The LSP itself may be working.
        if failure.why != Reason::DoubledId {
            self.remove_lsp(&trail.lsp);
        }
        match &hops.upstream {
            Some(hop) => self.send(hop, Signal::Notify { trail, failure }),
            None => self.on_lsp_failed(trail, failure),
        }
    }

    /// Forwards a release downstream, or starts the withdraw if the release can go no further.
    pub(super) fn process_release(&mut self, trail: Trail) {
        let Some(hops) = AdjacentHops::find(self.id, &trail) else { return };
        match &hops.downstream {
            Some(hop) if self.check_downstream_hop(hop).is_ok() => {
                self.send(hop, Signal::Release(trail));
            }
            _ => self.process_withdraw(trail),
        }
    }

    fn process_withdraw(&mut self, trail: Trail) {
        let Some(hops) = AdjacentHops::find(self.id, &trail) else { return };
        self.remove_lsp(&trail.lsp);
        match &hops.upstream {
            Some(hop) => self.send(hop, Signal::Withdraw(trail)),
            None => self.on_lsp_withdrawn(&trail.lsp),
        }
    }

    /// Removes an LSP from this router and frees its label. No message is sent.
    pub(super) fn remove_lsp(&mut self, lsp: &Lsp) -> Option<LspState> {
        let state = self.lsps.remove(lsp)?;
        self.labels.free(state.in_label);
        Some(state)
    }
}
