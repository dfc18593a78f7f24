//! The decision process, which selects the best route to each prefix (section 9.1.2).

use std::cmp::Reverse;
use std::rc::Rc;

use routelab_protocol::bgp::{Asn, Config};

use super::rib::{BestRoute, PrefixEntry, PrefixIndex, ReceivedRoute, Rib, Version};
use super::types::{PeerIndex, Time};

/// The sort key of a route. The route with the lowest rank is the best. Ranks are compared field by
/// field, from the first field to the last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// Reversed, because the highest local preference wins.
    local_pref: Reverse<u32>,
    path_length: usize,
    /// Each AS has one router, so the AS number can take the place of the BGP Identifier in
    /// tie-breaking rule f of section 9.1.2.2.
    neighbour_as: Asn,
    /// Breaks the tie between two links to the same neighbour.
    from: PeerIndex,
}

impl Rank {
    /// Describes the first comparison in which this route beats `loser`, for the viewers.
    pub fn advantage_over(&self, loser: &Rank) -> String {
        if self.local_pref != loser.local_pref {
            format!("higher local preference: {} against {}", self.local_pref.0, loser.local_pref.0)
        } else if self.path_length != loser.path_length {
            format!("shorter AS path: {} against {}", self.path_length, loser.path_length)
        } else if self.neighbour_as != loser.neighbour_as {
            format!("lower neighbouring AS: {} against {}", self.neighbour_as, loser.neighbour_as)
        } else {
            "the earlier of two links to one neighbour".to_owned()
        }
    }
}

/// Selects the best route again for each prefix whose routes have changed. Returns the prefixes
/// whose best route is now different. Together, these changes make one version of the Loc-RIB.
pub(super) fn run(rib: &mut Rib, config: &Config, now: Time) -> Vec<PrefixIndex> {
    let version = Version { number: rib.version.number + 1, time: now };
    let mut changed = Vec::new();
    for index in rib.take_undecided() {
        let best = select_best(rib, config, index);
        if best != rib.entry(index).best {
            rib.set_best(index, best, version);
            changed.push(index);
        }
    }
    changed
}

/// The received routes to one prefix that the import policy has accepted, each with its rank.
pub(super) fn candidates<'a>(
    entry: &'a PrefixEntry,
    config: &'a Config,
) -> impl Iterator<Item = (Rank, &'a ReceivedRoute)> {
    entry.received_routes().filter_map(|(from, route)| {
        let rank = Rank {
            local_pref: Reverse(route.local_pref.ok()?),
            path_length: route.attributes.as_path.length(),
            neighbour_as: config.peers[from].asn,
            from,
        };
        Some((rank, route))
    })
}

/// The best route to one prefix. A route that this speaker originates wins over all received
/// routes.
fn select_best(rib: &Rib, config: &Config, index: PrefixIndex) -> Option<BestRoute> {
    let entry = rib.entry(index);
    if entry.is_originated {
        return Some(BestRoute { from: None, attributes: Rc::clone(&rib.originated_attributes) });
    }
    let (rank, route) = candidates(entry, config).min_by_key(|(rank, _)| *rank)?;
    Some(BestRoute { from: Some(rank.from), attributes: Rc::clone(&route.attributes) })
}
