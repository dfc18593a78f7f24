//! Routing policy. The import policy accepts or rejects a received route and gives it a preference
//! (section 9.1.1). The export policy decides which peers are sent a route (section 9.1.3).

use std::net::Ipv4Addr;
use std::rc::Rc;

use routelab_protocol::Prefix;
use routelab_protocol::bgp::{
    Asn, Attributes, Config, FilterAction, FilterRule, OtherAttribute, PeerConfig, Relationship,
    Update,
};

use super::rib::{BestRoute, ReceivedRoute, RejectReason};
use super::types::PeerIndex;

/// Applies the import policy to a route from the peer `from`.
pub(super) fn import(
    config: &Config,
    from: PeerIndex,
    prefix: Prefix,
    attributes: &Rc<Attributes>,
) -> ReceivedRoute {
    let peer = &config.peers[from];
    let path = attributes.as_path.numbers();
    let local_pref = if path.contains(&config.asn) {
        Err(RejectReason::AsLoop)
    } else if attributes.next_hop != peer.address && is_own_address(config, attributes.next_hop) {
        Err(RejectReason::OwnNextHop)
    } else if prefix.addr().is_multicast() {
        Err(RejectReason::NotUnicast)
    } else if !filter_permits(&peer.import, prefix, path) {
        Err(RejectReason::Filtered)
    } else {
        // A preference for this exact AS path overrides the preference for the peer.
        let for_path = config.preferences.iter().find(|preference| preference.path == path);
        Ok(for_path.map_or(peer.local_pref, |preference| preference.local_pref))
    };
    ReceivedRoute { attributes: Rc::clone(attributes), local_pref }
}

/// Applies the export policy to the best route to `prefix`. Returns the attributes to send to the
/// peer `to`, or `None` if the route must not be advertised to that peer.
pub(super) fn export(
    config: &Config,
    to: PeerIndex,
    prefix: Prefix,
    best: &BestRoute,
) -> Option<Attributes> {
    if best.from == Some(to) {
        return None;
    }
    // Valley-free routing: an AS carries traffic between two neighbours only if at least one of
    // them pays for it. Exporting a route against this rule is a route leak.
    let peer = &config.peers[to];
    let is_from_non_paying = best.from.is_some_and(|from| is_peer_or_provider(&config.peers[from]));
    if is_from_non_paying && is_peer_or_provider(peer) && !config.leak {
        return None;
    }
    let attributes = outgoing_attributes(config, to, &best.attributes);
    // A route that does not fit in one message is not advertised (section 9.2).
    let fits_in_update = Update::capacity(Some(&attributes)) > 0;
    let is_permitted = filter_permits(&peer.export, prefix, attributes.as_path.numbers());
    (fits_in_update && is_permitted).then_some(attributes)
}

/// The attributes as they are sent to the peer `to`: with this AS at the front of the AS path
/// (section 5.1.2), and with this speaker's address as the NEXT_HOP (section 5.1.3).
pub(super) fn outgoing_attributes(
    config: &Config,
    to: PeerIndex,
    attributes: &Attributes,
) -> Attributes {
    let peer = &config.peers[to];
    Attributes {
        origin: attributes.origin,
        as_path: attributes.as_path.prepended(config.asn, 1 + usize::from(peer.prepend)),
        next_hop: peer.local_address,
        others: attributes.others.iter().filter_map(OtherAttribute::passed_on).collect(),
    }
}

fn is_own_address(config: &Config, address: Ipv4Addr) -> bool {
    config.peers.iter().any(|peer| peer.local_address == address)
}

/// Whether the business relationship with a neighbour is one in which the neighbour pays nothing.
fn is_peer_or_provider(neighbour: &PeerConfig) -> bool {
    matches!(neighbour.relationship, Some(Relationship::Peer | Relationship::Provider))
}

/// The first rule that matches the route decides. If no rule matches, the route is permitted.
fn filter_permits(filter: &[FilterRule], prefix: Prefix, path: &[Asn]) -> bool {
    let first_match = filter.iter().find(|rule| rule_matches(rule, prefix, path));
    first_match.is_none_or(|rule| rule.action == FilterAction::Permit)
}

fn rule_matches(rule: &FilterRule, prefix: Prefix, path: &[Asn]) -> bool {
    rule.prefix.is_none_or(|covering| covering.contains(&prefix))
        && rule.max_length.is_none_or(|max_length| prefix.prefix_len() <= max_length)
        && rule.through.is_none_or(|asn| path.contains(&asn))
        && rule.origin.is_none_or(|asn| path.last() == Some(&asn))
}
