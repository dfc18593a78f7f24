//! The messages that routers exchange in the MPLS lab. Each message is a JSON object with a `type`
//! field.
//!
//! The types `hello`, `update` and `ack` are the same as in the reference routers of the
//! shortest-path lab, except that the `items` of an update are [`Advertisement`]s. All other types
//! are signalling messages, which are defined here.
//!
//! No field has the same name as a message type. A scenario can therefore select the messages of
//! one type with its `containing` key.

use serde::{Deserialize, Serialize};

use super::path::{Demand, Failure, Hop};
use super::types::{Bandwidth, Label, PathId};
use crate::ids::{Cost, LinkId, RouterId, Step};

/// A link-state advertisement, which describes the links of one router.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Advertisement {
    /// The router that originated the advertisement.
    pub origin: RouterId,
    /// The sequence number, which is the step in which the advertisement was originated.
    pub seq: Step,
    /// One item for each neighbour on each working link.
    pub links: Vec<LinkState>,
}

/// The advertised state of a link to one neighbour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinkState {
    /// The link to the neighbour.
    pub link: LinkId,
    /// The neighbour.
    pub to: RouterId,
    /// The cost of the link, which is used for IP routes.
    pub cost: Cost,
    /// The weight of the link, which is used to compute the routes of paths.
    pub weight: Cost,
    /// The total bandwidth that paths may reserve, including the bandwidth in `reserved`. `None`
    /// means no limit.
    pub bandwidth: Option<Bandwidth>,
    /// The reserved bandwidth, as pairs of (hold priority, bandwidth).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reserved: Vec<(u8, Bandwidth)>,
}

/// Identifies one instance of a label-switched path. While a path moves to a new route, it has two
/// instances.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lsp {
    /// The name of the path.
    pub path: PathId,
    /// The step in which the ingress first requested this instance. Unlike a counter, the step is
    /// not reset when the ingress restarts.
    pub instance: Step,
}

/// An instance of a path, with its route. The route lets a router forward a signalling message even
/// if the router has no state for the instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trail {
    /// The instance of the path.
    #[serde(flatten)]
    pub lsp: Lsp,
    /// The first router of the path.
    pub ingress: RouterId,
    /// The hops from the ingress to the egress.
    pub route: Vec<Hop>,
}

/// A label binding: the label that an instance of a path uses on the hop between two routers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Binding {
    /// The instance of the path.
    #[serde(flatten)]
    pub lsp: Lsp,
    /// The label on the hop.
    pub label: Label,
}

/// The signalling messages, which set up and tear down paths. *Downstream* means toward the egress,
/// and *upstream* means toward the ingress.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Signal {
    /// Travels downstream, and checks that each hop has enough bandwidth.
    Request {
        /// The requested instance and its route.
        #[serde(flatten)]
        trail: Trail,
        /// The bandwidth and the priorities of the path.
        demand: Demand,
    },
    /// Travels upstream. Each router checks the bandwidth again, reserves it, and assigns a label.
    Setup {
        /// The instance that is being set up, and its route.
        #[serde(flatten)]
        trail: Trail,
        /// The bandwidth and the priorities of the path.
        demand: Demand,
        /// The label that the sender of this message expects on the path's packets.
        label: Label,
    },
    /// Travels downstream as far as it can. The last router that it reaches answers with a
    /// `Withdraw`.
    Release(Trail),
    /// Travels upstream. Each router frees the instance's label and bandwidth.
    Withdraw(Trail),
    /// Reports a failure to the ingress.
    Notify {
        /// The instance that failed, and its route.
        #[serde(flatten)]
        trail: Trail,
        /// The location and the cause of the failure.
        failure: Failure,
    },
    /// Sent in each hello interval. It lists the label bindings that the sender shares with the
    /// receiver.
    Refresh {
        /// The instances, with their labels on the hop between the two routers.
        bindings: Vec<Binding>,
    },
    /// The answer to a `Refresh` that lists bindings which the answering router does not have.
    Stale {
        /// The bindings that the answering router does not have.
        bindings: Vec<Binding>,
    },
    /// Carries a signalling message from one end of a tunnel to the other. The routers in between
    /// forward it by their IP routes.
    Relay {
        /// The end of the tunnel that sent the message.
        from: RouterId,
        /// The end of the tunnel that is to receive the message.
        to: RouterId,
        /// The time to live: how many more links the message may cross.
        ttl: u8,
        /// The message that is carried.
        signal: Box<Signal>,
    },
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::body::Body;
    use crate::mpls::path::Via;

    #[test]
    fn a_request_is_a_flat_object_that_does_not_contain_the_word_setup() {
        let route =
            vec![Hop { to: 2, via: Via::Link(0) }, Hop { to: 5, via: Via::Tunnel("t".into()) }];
        let trail = Trail { lsp: Lsp { path: "p".into(), instance: 9 }, ingress: 1, route };
        let request = Signal::Request { trail, demand: Demand::new([(0, 500)].into(), 4, 3) };
        let body = Body::json(&request);
        let text = concat!(
            r#"{"type":"request","path":"p","instance":9,"ingress":1,"#,
            r#""route":[{"to":2,"via":0},{"to":5,"via":"t"}],"#,
            r#""demand":{"bandwidth":[[0,500]],"priority":4,"hold":3}}"#
        );
        assert_eq!(body, Body::Json(text.into()));
        assert_eq!(body.parse(), Some(request));
    }
}
