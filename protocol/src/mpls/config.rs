//! The router settings of the MPLS lab, and the changes to them during a run.

use serde::{Deserialize, Serialize};

use super::fec::Fec;
use super::path::{Demand, Hop};
use super::switching::Switching;
use super::types::{Bandwidth, PathId};
use crate::ids::{Cost, LinkId, RouterId, Step};

/// A router's settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Config {
    /// The number of steps between hello messages to each neighbour.
    #[serde(rename = "hello")]
    pub hello: Step,
    /// A neighbour is considered down when nothing has arrived from it for this many hello
    /// intervals.
    #[serde(rename = "k")]
    pub k: Step,
    /// An update is considered lost if it has not been acknowledged after this many steps.
    pub timeout: Step,
    /// The largest [`PathConfig::retry`] of any path in the network.
    pub longest_retry: Step,
    /// The router's interfaces.
    pub interfaces: Vec<Interface>,
    /// The forwarding equivalence classes for which this router is an ingress, in the scenario's
    /// order.
    pub fecs: Vec<Fec>,
    /// The paths for which this router is the ingress. A path is not signalled until a `configure`
    /// event starts it.
    pub paths: Vec<PathConfig>,
    /// Static label tables from the scenario. The router reports them together with the entries
    /// that it creates by signalling.
    pub tables: Switching,
}

/// The settings of a router's interface to one link.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interface {
    /// The link that the interface is attached to.
    pub link: LinkId,
    /// The bandwidth that paths may reserve in the outgoing direction. `None` means no limit.
    pub bandwidth: Option<Bandwidth>,
    /// The link's weight for [`Metric::Weight`]. `None` means that the link's current cost is used.
    pub weight: Option<Cost>,
}

/// The settings of a path, which its ingress receives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PathConfig {
    /// The name of the path.
    pub id: PathId,
    /// The forwarding equivalence class whose packets the path carries. `None` if the path is only
    /// a tunnel for other paths.
    pub fec: Option<String>,
    /// The last router of the path.
    pub egress: RouterId,
    /// The bandwidth and the priorities of the path.
    pub demand: Demand,
    /// The number of steps that the ingress waits for an answer. The ingress also waits this long
    /// between a failure and the next attempt.
    pub retry: Step,
    /// An explicit route. If it is `None`, the ingress computes a route by constrained shortest
    /// path first (CSPF).
    pub route: Option<Vec<Hop>>,
    /// The metric that a computed route minimises.
    pub metric: Metric,
    /// The route to use while the primary route is unavailable.
    pub backup: Option<Vec<Hop>>,
    /// Whether the ingress computes a new route as soon as the path fails.
    pub reroute: bool,
}

/// The quantity that constrained shortest path first (CSPF) minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Metric {
    /// The number of links.
    Hops,
    /// The sum of the links' weights.
    #[default]
    Weight,
    /// Prefers links with little reserved bandwidth, which spreads the load. A link's metric grows
    /// with the bandwidth that is reserved on it.
    LeastReserved,
    /// Prefers links with much reserved bandwidth, which concentrates the load. A link's metric
    /// grows with the difference between the largest reserved bandwidth of any link and its own.
    MostReserved,
}

/// The content of a `configure` event, which starts or ends some of the router's paths.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Patch {
    /// The paths to tear down.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub end: Vec<PathId>,
    /// The paths to set up. They are handled after `end`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub start: Vec<PathId>,
}
