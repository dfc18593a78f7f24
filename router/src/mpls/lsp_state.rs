//! What a router stores about one label-switched path (LSP), from its setup until its removal.

use std::iter::once;

use routelab_protocol::mpls::{Demand, Hop, Label, Trail};
use routelab_protocol::{RouterId, Step};

/// The state of one LSP at one router.
pub(super) struct LspState {
    /// The LSP's id and its explicit route.
    pub trail: Trail,
    /// The LSP's bandwidth and priorities.
    pub demand: Demand,
    pub hops: AdjacentHops,
    /// The label that this router allocated. The label is also the id of the LSP's forwarding
    /// entry, so the ingress allocates a label too.
    pub in_label: Label,
    /// The label that the downstream router allocated, or `None` at the egress.
    pub out_label: Option<Label>,
    pub set_up_at: Step,
    /// Set when the ingress releases the LSP. If no withdraw message has arrived by this step, the
    /// ingress removes the LSP anyway.
    pub expires_at: Option<Step>,
}

/// The two hops of a route that touch one router. Both are described as leading away from that
/// router, so the `to` field of the upstream hop is the previous router.
#[derive(Clone)]
pub(super) struct AdjacentHops {
    /// The hop towards the ingress, or `None` at the ingress.
    pub upstream: Option<Hop>,
    /// The hop towards the egress, or `None` at the egress.
    pub downstream: Option<Hop>,
}

impl AdjacentHops {
    /// Finds the hops that touch `router`. Returns `None` if the router is not on the route.
    pub fn find(router: RouterId, trail: &Trail) -> Option<Self> {
        let upstream = hops_with_start(trail)
            .find(|(_, hop)| hop.to == router)
            .map(|(start, hop)| Hop { to: start, via: hop.via.clone() });
        let downstream = hop_from(router, trail).cloned();
        (upstream.is_some() || downstream.is_some()).then_some(Self { upstream, downstream })
    }
}

/// The routers of a route, from the ingress to the egress.
pub(super) fn routers_on(trail: &Trail) -> impl Iterator<Item = RouterId> {
    once(trail.ingress).chain(trail.route.iter().map(|hop| hop.to))
}

/// Each hop of a route, with the router at which the hop starts.
pub(super) fn hops_with_start(trail: &Trail) -> impl Iterator<Item = (RouterId, &Hop)> {
    routers_on(trail).zip(&trail.route)
}

/// The hop of a route that starts at `router`.
pub(super) fn hop_from(router: RouterId, trail: &Trail) -> Option<&Hop> {
    hops_with_start(trail).find(|(start, _)| *start == router).map(|(_, hop)| hop)
}
