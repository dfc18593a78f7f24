//! What a neighbour is told of the routes that lead through it.

use std::collections::BTreeMap;

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{RouterId, Step};

use crate::neighbours::Way;
use crate::spf::Tree;
use crate::vectors::{Distance, Vector, Vectors};

/// For how many timeouts an offer stands once its maker has fallen silent about it.
const OFFER_LIFETIME: Step = 4;

/// The offers that split horizon has left standing, and when each lapses.
#[derive(Default)]
pub(super) struct Horizon(BTreeMap<(Way, RouterId), Step>);

impl Horizon {
    /// Tells each neighbour its version of `tree`.
    pub fn tell(&mut self, vectors: &mut Vectors, tree: &Tree, config: &Config, now: Step) {
        let standing = std::mem::take(&mut self.0);
        let new_lapse = now.saturating_add(config.timeout.saturating_mul(OFFER_LIFETIME));
        let with_predecessors = config.ties == Ties::LowestPredecessor;
        vectors.tell(|way, told| {
            let mut vector = Vector::default();
            for (dest, path) in tree.iter() {
                let leads_back = path.next_hop == way.peer;
                if leads_back && config.poisoned_reverse {
                    // Left out of the vector, it is sent as unreachable at once.
                } else if leads_back && config.split_horizon {
                    // Nothing is said, so the last offer stands. In RIP it would time out for
                    // want of repetition; here nothing is repeated, so its maker keeps the timer.
                    let lapse = standing.get(&(way, dest)).copied().unwrap_or(new_lapse);
                    if let Some(&offer) = told.get(dest).filter(|_| now < lapse) {
                        vector.insert(dest, offer);
                        self.0.insert((way, dest), lapse);
                    }
                } else {
                    let predecessor = with_predecessors.then_some(path.predecessor);
                    vector.insert(dest, Distance { cost: path.cost, predecessor });
                }
            }
            vector
        });
    }

    pub fn next_lapse(&self) -> Option<Step> {
        self.0.values().copied().min()
    }
}
