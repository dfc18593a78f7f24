//! Removes the label-switched paths (LSPs) that link failures, crashes and lost messages leave
//! behind.
//!
//! Once in each hello interval, a router sends each signalling peer a *refresh* message that lists
//! the label bindings that the two routers should share. The peer answers with a *stale* message
//! that lists the bindings that it does not have. An LSP is removed only after such an answer. A
//! missing refresh has no effect, so a lost message cannot take a path down.

use std::collections::BTreeMap;

use routelab_protocol::Step;
use routelab_protocol::mpls::{Binding, Hop, Lsp, Reason, Signal, Via};

use super::MplsRouter;
use super::lsp_state::LspState;
use super::transport::SignallingPeer;
use crate::neighbours::NeighbourKey;

/// The direction in which a signalling peer lies, along the route of an LSP.
enum Direction {
    Upstream,
    Downstream,
}

/// The hop of an LSP that has failed at this router.
enum BrokenHop {
    Upstream,
    Downstream(Reason),
}

impl MplsRouter {
    /// Checks that this router can forward packets over `hop`.
    pub(super) fn check_downstream_hop(&self, hop: &Hop) -> Result<(), Reason> {
        match &hop.via {
            Via::Link(link) if !self.is_link_up(hop.to, *link) => Err(Reason::LinkDown),
            Via::Tunnel(tunnel) if self.current_lsp(tunnel).is_none() => Err(Reason::TunnelDown),
            _ => Ok(()),
        }
    }

    /// Whether packets can arrive over `hop`, which leads upstream.
    fn is_upstream_hop_up(&self, hop: &Hop) -> bool {
        match &hop.via {
            Via::Link(link) => self.is_link_up(hop.to, *link),
            Via::Tunnel(tunnel) => self.lsps.keys().any(|lsp| lsp.path == *tunnel),
        }
    }

    /// Removes each LSP that has lost a hop at this router. `lost_neighbours` are the neighbours
    /// that went down in this step, even if they are already up again.
    pub(super) fn remove_broken_lsps(&mut self, lost_neighbours: &[NeighbourKey]) {
        // Removing a tunnel breaks the LSPs inside it, so the search starts again after each
        // removal.
        while let Some((lsp, broken_hop)) = self.find_broken_lsp(lost_neighbours) {
            match broken_hop {
                BrokenHop::Downstream(reason) => self.fail_lsp(&lsp, reason),
                BrokenHop::Upstream => self.remove_and_release(&lsp),
            }
        }
    }

    fn find_broken_lsp(&self, lost_neighbours: &[NeighbourKey]) -> Option<(Lsp, BrokenHop)> {
        self.lsps.iter().find_map(|(lsp, state)| {
            let broken_hop = self.broken_hop(state, lost_neighbours)?;
            Some((lsp.clone(), broken_hop))
        })
    }

    fn broken_hop(&self, state: &LspState, lost_neighbours: &[NeighbourKey]) -> Option<BrokenHop> {
        let went_down = |hop: &Hop| {
            lost_neighbours
                .iter()
                .any(|lost| lost.peer == hop.to && Via::Link(lost.link) == hop.via)
        };
        if let Some(hop) = &state.hops.downstream {
            if went_down(hop) {
                return Some(BrokenHop::Downstream(Reason::LinkDown));
            }
            if let Err(reason) = self.check_downstream_hop(hop) {
                return Some(BrokenHop::Downstream(reason));
            }
        }
        let hop = state.hops.upstream.as_ref()?;
        (went_down(hop) || !self.is_upstream_hop_up(hop)).then_some(BrokenHop::Upstream)
    }

    /// Removes each LSP that this router has released as its ingress, if the withdraw is overdue.
    pub(super) fn remove_expired_lsps(&mut self) {
        let expired: Vec<Lsp> = self
            .lsps
            .iter()
            .filter(|(_, state)| state.expires_at.is_some_and(|step| step <= self.now))
            .map(|(lsp, _)| lsp.clone())
            .collect();
        for lsp in expired {
            self.remove_and_release(&lsp);
        }
    }

    /// Removes an LSP that no longer exists upstream, and sends a release downstream.
    fn remove_and_release(&mut self, lsp: &Lsp) {
        if let Some(state) = self.remove_lsp(lsp)
            && let Some(hop) = &state.hops.downstream
        {
            self.send(hop, Signal::Release(state.trail));
        }
    }

    pub(super) fn send_refreshes_if_due(&mut self) {
        if self.now < self.next_refresh {
            return;
        }
        self.next_refresh = self.after(self.config.hello);
        // A new LSP is not refreshed upstream at first. If its setup was lost, this gives the
        // ingress time to discover the loss by repeating its request.
        let grace_period = self.config.longest_retry.saturating_mul(2);
        let mut bindings_by_peer = BTreeMap::<SignallingPeer, Vec<Binding>>::new();
        for (lsp, state) in &self.lsps {
            let mut add_binding = |hop: &Hop, label| {
                let bindings = bindings_by_peer.entry(hop.into()).or_default();
                bindings.push(Binding { lsp: lsp.clone(), label });
            };
            if let Some(hop) = &state.hops.upstream
                && self.now - state.set_up_at > grace_period
            {
                add_binding(hop, state.in_label);
            }
            if let (Some(hop), Some(out_label)) = (&state.hops.downstream, state.out_label) {
                add_binding(hop, out_label);
            }
        }
        for (peer, bindings) in bindings_by_peer {
            self.send(peer, Signal::Refresh { bindings });
        }
    }

    /// Answers a refresh with the bindings that this router does not have, if there are any.
    pub(super) fn on_refresh(&mut self, from: SignallingPeer, mut bindings: Vec<Binding>) {
        bindings.retain(|binding| self.find_binding(from, binding).is_none());
        if !bindings.is_empty() {
            self.send(from, Signal::Stale { bindings });
        }
    }

    /// Removes the LSPs whose bindings the peer does not have.
    pub(super) fn on_stale(&mut self, from: SignallingPeer, bindings: &[Binding]) {
        for binding in bindings {
            match self.find_binding(from, binding) {
                Some(Direction::Upstream) => self.remove_and_release(&binding.lsp),
                Some(Direction::Downstream) => self.fail_lsp(&binding.lsp, Reason::Forgotten),
                None => {}
            }
        }
    }

    /// If this router shares exactly this binding with `peer`, returns the direction of the peer.
    fn find_binding(&self, peer: SignallingPeer, binding: &Binding) -> Option<Direction> {
        let state = self.lsps.get(&binding.lsp)?;
        let leads_to_peer =
            |hop: &Option<Hop>| hop.as_ref().map(SignallingPeer::from) == Some(peer);
        if leads_to_peer(&state.hops.upstream) && state.in_label == binding.label {
            Some(Direction::Upstream)
        } else if leads_to_peer(&state.hops.downstream) && state.out_label == Some(binding.label) {
            Some(Direction::Downstream)
        } else {
            None
        }
    }

    /// The next step in which a refresh is due or a released LSP expires.
    pub(super) fn next_cleanup_deadline(&self) -> Option<Step> {
        let refresh = (!self.lsps.is_empty()).then_some(self.next_refresh);
        self.lsps.values().filter_map(|state| state.expires_at).chain(refresh).min()
    }
}
