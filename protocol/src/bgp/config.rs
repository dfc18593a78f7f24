//! The settings of a BGP speaker, and the changes to them during a run.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use super::as_path::Asn;
use crate::ids::{LinkId, RouterId};
use crate::route::Prefix;

/// A speaker's settings. In JSON, every field is present, and a field that does not apply is
/// `null`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Config {
    /// The number of the speaker's autonomous system (AS).
    #[serde(rename = "as")]
    pub asn: Asn,
    /// The speaker's BGP Identifier.
    pub identifier: Ipv4Addr,
    /// The prefixes that the speaker originates.
    pub prefixes: Vec<Prefix>,
    /// The Hold Time that the speaker proposes, in seconds. With 0, no periodic KEEPALIVEs are
    /// sent.
    #[serde(rename = "hold_s")]
    pub hold_s: u16,
    /// The minimum route advertisement interval (MRAI), in microseconds: the minimum time between
    /// two rounds of UPDATEs to one peer.
    #[serde(rename = "advertisement_interval_us")]
    pub advertisement_interval_us: u64,
    /// The time in microseconds after which the speaker sends a new OPEN, if a connection has
    /// closed or an OPEN has not been answered. `None` over real TCP, where a `link_up` event
    /// reports each new connection.
    pub connect_retry_us: Option<u64>,
    /// Whether the speaker ignores business relationships when it exports routes, which causes a
    /// route leak.
    pub leak: bool,
    /// Local preferences for particular AS paths. The first item that matches a route overrides
    /// [`PeerConfig::local_pref`].
    pub preferences: Vec<Preference>,
    /// The speaker's peers, one for each link, in ascending order of link id.
    pub peers: Vec<PeerConfig>,
}

/// The settings of a speaker's session with one peer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PeerConfig {
    /// The peer's router id, to which messages are sent.
    pub router: RouterId,
    /// The link on which messages are sent.
    pub link: LinkId,
    /// The peer's AS number.
    #[serde(rename = "as")]
    pub asn: Asn,
    /// The peer's address on the link.
    pub address: Ipv4Addr,
    /// This speaker's address on the link. It is the NEXT_HOP of the routes that are announced to
    /// the peer.
    pub local_address: Ipv4Addr,
    /// The peer's role in its business relationship with this speaker.
    pub relationship: Option<Relationship>,
    /// The local preference of the peer's routes.
    pub local_pref: u32,
    /// The number of extra copies of its own AS number that this speaker adds to the paths that it
    /// sends to the peer. One copy is always added.
    pub prepend: u8,
    /// The filter for routes from the peer. The first matching rule decides. A route that matches
    /// no rule is permitted.
    pub import: Vec<FilterRule>,
    /// The filter for routes to the peer. It works like `import`, and applies to the routes that
    /// the business relationships allow.
    pub export: Vec<FilterRule>,
}

/// The business role of a neighbouring AS. A route that was learnt from a peer or a provider is not
/// exported to any peer or provider.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Relationship {
    /// The neighbour pays this AS for transit.
    Customer,
    /// Neither AS pays the other.
    Peer,
    /// This AS pays the neighbour for transit.
    Provider,
}

/// The local preference of the routes that have one particular AS path.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Preference {
    /// The whole AS path, as it is received.
    pub path: Vec<Asn>,
    /// The local preference of the routes with this path.
    pub local_pref: u32,
}

/// One rule of a route filter. A rule matches a route if all conditions that it sets are true. The
/// conditions apply to the AS path as it is sent on the link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FilterRule {
    /// The action for a route that matches.
    pub action: FilterAction,
    /// The route's prefix must equal this prefix, or lie within it.
    pub prefix: Option<Prefix>,
    /// The route's prefix length must not exceed this value.
    pub max_length: Option<u8>,
    /// The route's AS path must contain this AS.
    pub through: Option<Asn>,
    /// The route's AS path must end with this AS.
    pub origin: Option<Asn>,
}

/// The action that a filter takes on a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FilterAction {
    /// Accept the route.
    Permit,
    /// Reject the route.
    Deny,
}

/// The content of a `configure` event.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Patch {
    /// The prefixes that the speaker stops originating.
    pub withdraw: Vec<Prefix>,
    /// The prefixes that the speaker starts to originate. They are applied after `withdraw`.
    pub announce: Vec<Prefix>,
    /// The new value of [`Config::leak`]. `None` leaves the setting unchanged.
    pub leak: Option<bool>,
}
