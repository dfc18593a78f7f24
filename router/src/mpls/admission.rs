//! Admission control: whether a hop has enough bandwidth for a new label-switched path (LSP), and
//! which LSPs must be pre-empted to free that bandwidth.
//!
//! A lower number is a better priority. A new LSP may pre-empt an existing LSP only if the new
//! LSP's setup priority is better than the existing LSP's holding priority (RFC 3209, section 4.7).

use std::cmp::Reverse;
use std::collections::BTreeMap;

use routelab_protocol::mpls::{Bandwidth, Demand, Hop, Lsp, PathId, Reason, Trail, Via};

use super::MplsRouter;
use super::lsp_state::LspState;

impl MplsRouter {
    /// Checks whether the LSP in `trail` can use `hop`. Returns the LSPs that must be pre-empted
    /// first, or the reason why the LSP cannot be admitted.
    pub(super) fn check_admission(
        &self,
        trail: &Trail,
        demand: &Demand,
        hop: &Hop,
    ) -> Result<Vec<Lsp>, Reason> {
        self.check_downstream_hop(hop)?;
        let Some(capacity) = self.capacity(&hop.via) else { return Ok(Vec::new()) };
        let mut others = self.demands_on(&hop.via);
        // During make-before-break, a path's old LSP and its new LSP share their bandwidth.
        others.remove(&trail.lsp.path);
        let needed = total_bandwidth(others.values().copied()).saturating_add(demand.total());
        let shortfall = needed.saturating_sub(capacity);

        // Pre-empting a tunnel that the new LSP passes through would break the new LSP itself.
        let is_own_tunnel =
            |path: &PathId| trail.route.iter().any(|hop| hop.via == Via::Tunnel(path.clone()));
        let preemptable = others
            .into_iter()
            .filter(|(path, other)| demand.priority < other.hold && !is_own_tunnel(path))
            .collect();
        let victims = choose_victims(preemptable, shortfall).ok_or(Reason::NoBandwidth)?;
        let lsps = self.lsps_leaving_by(&hop.via).map(|state| &state.trail.lsp);
        Ok(lsps.filter(|lsp| victims.contains(&&lsp.path)).cloned().collect())
    }

    /// The demand of each path that leaves this router by a link or a tunnel. A path with two LSPs
    /// appears once.
    pub(super) fn demands_on(&self, via: &Via) -> BTreeMap<&PathId, &Demand> {
        self.lsps_leaving_by(via).map(|state| (&state.trail.lsp.path, &state.demand)).collect()
    }

    fn lsps_leaving_by(&self, via: &Via) -> impl Iterator<Item = &LspState> {
        self.lsps
            .values()
            .filter(move |state| state.hops.downstream.as_ref().is_some_and(|hop| hop.via == *via))
    }

    /// The bandwidth that may be reserved on a link or in a tunnel, or `None` if there is no limit.
    fn capacity(&self, via: &Via) -> Option<Bandwidth> {
        match via {
            Via::Link(link) => self.interface(*link)?.bandwidth,
            Via::Tunnel(tunnel) => Some(self.paths.get(tunnel)?.config.demand.total()),
        }
    }
}

fn total_bandwidth<'a>(demands: impl Iterator<Item = &'a Demand>) -> Bandwidth {
    demands.map(Demand::total).fold(0, Bandwidth::saturating_add)
}

/// Chooses paths to pre-empt whose bandwidth adds up to at least `shortfall`, preferring those with
/// the worst holding priority. Returns `None` if all the candidates together are not enough.
fn choose_victims<'a>(
    mut candidates: Vec<(&'a PathId, &Demand)>,
    shortfall: Bandwidth,
) -> Option<Vec<&'a PathId>> {
    // Start by assuming that every candidate is pre-empted. The surplus is the bandwidth that this
    // would free beyond the shortfall.
    let total = total_bandwidth(candidates.iter().map(|(_, demand)| *demand));
    let mut surplus = total.checked_sub(shortfall)?;
    // Then go from the best holding priority to the worst, and keep each path that fits in the
    // surplus.
    candidates.sort_by_key(|(_, demand)| Reverse((demand.hold, demand.total())));
    let mut victims = Vec::new();
    for (path, demand) in candidates.into_iter().rev() {
        if demand.total() <= surplus {
            surplus -= demand.total();
        } else {
            victims.push(path);
        }
    }
    Some(victims)
}
