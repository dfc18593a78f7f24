//! Link costs that are computed from the measured load.

use routelab_protocol::Cost;
use serde::{Deserialize, Serialize};

use crate::time::Nanos;

/// The hop-normalised cost of a lightly loaded link.
const HOP_COST: f64 = 30.0;

/// The rule that computes a link's cost at the end of each period.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CostRule {
    /// No cost is computed. The links keep the costs that the scenario gives them.
    #[default]
    Fixed,
    /// Every link costs 1.
    Hops,
    /// The cost rises linearly with utilisation, from 1 on an idle link to the maximum cost on a
    /// saturated link.
    #[serde(alias = "utilization")]
    Utilisation,
    /// The cost is proportional to the sum of the queueing, transmission and propagation delays.
    Delay,
    /// The load is estimated from the queueing delay, and smoothed over time. A lightly loaded link
    /// costs one hop (30), and a saturated link costs three hops.
    #[serde(alias = "hop-normalized")]
    HopNormalised,
}

/// The settings for computing link costs from measurements.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Costs {
    /// The rule that computes a cost.
    pub rule: CostRule,
    /// For [`CostRule::Delay`]: the delay that corresponds to a cost of 1.
    pub unit: Nanos,
    /// The upper limit of a computed cost.
    #[serde(rename = "highest")]
    pub highest: Cost,
}

impl Default for Costs {
    fn default() -> Self {
        Self { rule: CostRule::Fixed, unit: 1_000_000, highest: 100 }
    }
}

/// The measured load on one direction of a link during one period. The three delays are means, in
/// nanoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LinkLoad {
    pub utilisation: f64,
    pub wait: f64,
    pub transmission: f64,
    pub propagation: f64,
}

/// Computes the cost of one direction of a link. Only [`CostRule::HopNormalised`] uses the state
/// that is kept between periods.
#[derive(Debug, Default)]
pub(crate) struct CostEstimator {
    smoothed_load: f64,
    /// The part of the cost that exceeds [`HOP_COST`].
    extra_cost: f64,
}

impl CostEstimator {
    /// Returns the cost after a period with the given load, or `None` if costs are fixed.
    pub fn cost(&mut self, costs: &Costs, load: LinkLoad) -> Option<Cost> {
        let cost = match costs.rule {
            CostRule::Fixed => return None,
            CostRule::Hops => 1.0,
            CostRule::Utilisation => 1.0 + load.utilisation * (costs.highest - 1) as f64,
            CostRule::Delay => {
                (load.wait + load.transmission + load.propagation) / costs.unit as f64
            }
            CostRule::HopNormalised => self.hop_normalised(load),
        };
        Some((cost.round() as Cost).min(costs.highest).max(1))
    }

    fn hop_normalised(&mut self, LinkLoad { wait, transmission, .. }: LinkLoad) -> f64 {
        // The utilisation at which an M/M/1 queue would have the measured waiting time.
        let utilisation = if wait > 0.0 { wait / (wait + transmission) } else { 0.0 };
        self.smoothed_load = (self.smoothed_load + utilisation) / 2.0;
        // The extra cost is 0 up to half load, and rises to two hops at full load. It changes by at
        // most half a hop per period, which limits the oscillation of routes.
        let wanted_extra = 4.0 * HOP_COST * (self.smoothed_load - 0.5).max(0.0);
        self.extra_cost += (wanted_extra - self.extra_cost).clamp(-HOP_COST / 2.0, HOP_COST / 2.0);
        HOP_COST + self.extra_cost
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUSY: LinkLoad =
        LinkLoad { utilisation: 0.25, wait: 9e6, transmission: 1e6, propagation: 2e6 };

    fn costs<const N: usize>(rule: CostRule, loads: [LinkLoad; N]) -> [Option<Cost>; N] {
        let mut estimator = CostEstimator::default();
        loads.map(|load| estimator.cost(&Costs { rule, ..Costs::default() }, load))
    }

    #[test]
    fn stateless_rules_give_the_costs_of_an_idle_a_busy_and_a_saturated_link() {
        let loads = [LinkLoad::default(), BUSY, LinkLoad { utilisation: 1.0, wait: 1e9, ..BUSY }];
        assert_eq!(costs(CostRule::Fixed, loads), [None; 3]);
        assert_eq!(costs(CostRule::Hops, loads), [1, 1, 1].map(Some));
        // 1 + 0.25 × 99 = 25.75
        assert_eq!(costs(CostRule::Utilisation, loads), [1, 26, 100].map(Some));
        assert_eq!(costs(CostRule::Delay, loads), [1, 12, 100].map(Some));
    }

    #[test]
    fn a_hop_normalised_cost_moves_by_half_a_hop_at_most() {
        // A load of 0.9 is smoothed to 0.45, 0.675, 0.7875 and 0.84375. Without the limit on
        // changes, these loads would cost 30, 51, 64.5 and 71.25.
        let idle = LinkLoad::default();
        let found = costs(CostRule::HopNormalised, [BUSY, BUSY, BUSY, BUSY, idle, idle, idle]);
        assert_eq!(found, [30, 45, 60, 71, 56, 41, 30].map(Some));
    }
}
