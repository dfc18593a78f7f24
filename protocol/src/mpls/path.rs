//! The route, the bandwidth demand and the state of a label-switched path.

use std::collections::BTreeMap;
use std::fmt;

use bincode::{Decode, Encode};
use serde::{Deserialize, Serialize};

use super::types::{Bandwidth, PathId, Priority};
use crate::ids::{LinkId, RouterId};

/// One hop of a route.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hop {
    /// The router at the end of the hop.
    pub to: RouterId,
    /// The link or the tunnel that the hop uses.
    pub via: Via,
}

/// The link or the tunnel that a hop uses. In JSON, a link is a number and a tunnel is a string.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Via {
    /// A link that leads directly to the hop's router.
    Link(LinkId),
    /// Another path, which is used as one hop from its ingress to its egress.
    Tunnel(PathId),
}

/// The bandwidth that a path needs on each hop, and the path's priorities.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demand {
    /// The bandwidth of each traffic class, as pairs of (class, bandwidth).
    pub bandwidth: Vec<(u8, Bandwidth)>,
    /// The setup priority. The path may pre-empt a path whose hold priority is strictly worse than
    /// this.
    pub priority: Priority,
    /// The hold priority, which protects the path from pre-emption.
    pub hold: Priority,
}

impl Demand {
    /// Creates a demand with the given bandwidth for each traffic class.
    pub fn new(bandwidth: BTreeMap<u8, Bandwidth>, priority: Priority, hold: Priority) -> Self {
        Self { bandwidth: bandwidth.into_iter().collect(), priority, hold }
    }

    /// The bandwidth of all classes together.
    pub fn total(&self) -> Bandwidth {
        self.bandwidth.iter().fold(0, |sum, (_, rate)| sum.saturating_add(*rate))
    }
}

/// The state of a path, as its ingress reports it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
#[serde(deny_unknown_fields)]
pub struct PathState {
    /// Whether the path is being set up, is up, or is down.
    pub state: Status,
    /// If the path is up: its routers in order, beginning with the ingress. A tunnel counts as one
    /// hop.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub route: Vec<RouterId>,
    /// If the path is down: the location and the cause of the failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

/// Whether a path that has started carries traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// The first request for the path has not been answered yet.
    Signalling,
    /// The path is set up, and carries traffic.
    Up,
    /// The path has failed, and the ingress is trying to set it up again.
    Down,
}

/// Where and why a path failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
#[serde(deny_unknown_fields)]
pub struct Failure {
    /// The router that detected the failure.
    pub at: RouterId,
    /// If a particular hop failed: the router at the far end of that hop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub toward: Option<RouterId>,
    /// The cause of the failure.
    pub why: Reason,
}

/// The causes of a [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    /// The ingress knows of no route with enough bandwidth.
    NoRoute,
    /// The hop has too little bandwidth, even with pre-emption.
    NoBandwidth,
    /// The next router cannot be reached over the hop's link.
    LinkDown,
    /// The hop uses a tunnel that is not up.
    TunnelDown,
    /// A path with a better priority took this path's bandwidth.
    Preempted,
    /// The request is a duplicate: the router already has state for the requested instance.
    DoubledId,
    /// The router has no label left to assign.
    NoLabel,
    /// The ingress received neither a `setup` message nor a `notify` message.
    NoAnswer,
    /// The next router no longer has state for the path, for example because it restarted.
    Forgotten,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Reason::NoRoute => "no route with enough bandwidth",
            Reason::NoBandwidth => "not enough bandwidth",
            Reason::LinkDown => "the link is down",
            Reason::TunnelDown => "the tunnel is down",
            Reason::Preempted => "pre-empted",
            Reason::DoubledId => "the id is already in use",
            Reason::NoLabel => "no label is left",
            Reason::NoAnswer => "no answer",
            Reason::Forgotten => "the next router has forgotten it",
        })
    }
}
