//! Split horizon and poisoned reverse (RFC 2453, section 3.4.3): what a router advertises to a
//! neighbour about the routes whose next hop is that neighbour.

use std::collections::BTreeMap;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{RouterId, Step};

use crate::neighbours::NeighbourKey;
use crate::spf::ShortestPathTree;
use crate::vectors::{Distance, Vector, VectorExchange};

/// How long an entry stays valid after split horizon stops advertising it, as a multiple of the
/// `timeout` setting.
const LIFETIME_IN_TIMEOUTS: Step = 4;

/// The timers of split horizon without poisoned reverse.
///
/// When a route starts to use a neighbour as its next hop, plain split horizon sends that neighbour
/// nothing, so the neighbour keeps the entry that it last received. In the Routing Information
/// Protocol (RIP), that entry would time out because it is no longer repeated. This router sends no
/// periodic updates, so the sender runs the timer and withdraws the entry when the timer expires.
#[derive(Default)]
pub(super) struct SplitHorizon {
    /// For a neighbour and a destination, the step in which the last advertised entry expires.
    expiries: BTreeMap<(NeighbourKey, RouterId), Step>,
}

impl SplitHorizon {
    /// Advertises the routes of `tree` to each neighbour, applying the configured rule.
    pub fn advertise(
        &mut self,
        vectors: &mut VectorExchange,
        tree: &ShortestPathTree,
        config: &Config,
        now: Step,
    ) {
        let old_expiries = std::mem::take(&mut self.expiries);
        let new_expiry = now.saturating_add(config.timeout.saturating_mul(LIFETIME_IN_TIMEOUTS));
        let with_predecessors = config.ties == Ties::LowestPredecessor;
        vectors.advertise(|neighbour, previous| {
            let mut vector = Vector::new();
            for (&dest, path) in tree {
                let is_via_neighbour = path.next_hop == neighbour.peer;
                if is_via_neighbour && config.poisoned_reverse {
                    // An entry that is removed from the vector is sent as unreachable.
                    continue;
                }
                if is_via_neighbour && config.split_horizon {
                    // An unchanged entry is not sent, so keep the previous entry until it expires.
                    let expiry = *old_expiries.get(&(neighbour, dest)).unwrap_or(&new_expiry);
                    if let Some(&distance) = previous.get(&dest)
                        && now < expiry
                    {
                        vector.insert(dest, distance);
                        self.expiries.insert((neighbour, dest), expiry);
                    }
                } else {
                    let predecessor = with_predecessors.then_some(path.predecessor);
                    vector.insert(dest, Distance { cost: path.cost, predecessor });
                }
            }
            vector
        });
    }

    /// The step in which the next entry expires.
    pub fn next_expiry(&self) -> Option<Step> {
        self.expiries.values().copied().min()
    }
}
