//! One `[[path]]` table of a scenario file, after it has been read.

use routelab_protocol::mpls::PathConfig;
use routelab_protocol::{RouterId, Step};
use routelab_scenario::input::Keys;

/// A path as the scenario file describes it.
pub(super) struct PathSpec {
    pub ingress: RouterId,
    /// The part of the description that the ingress gets in its config.
    pub config: PathConfig,
    /// The step in which the path starts, if the table has the key `start`.
    pub start: Option<Step>,
    /// The step in which the path ends, if the table has the key `end`.
    pub end: Option<Step>,
    /// The largest number of labels that a packet on this path carries.
    pub depth: usize,
    /// The table's keys, kept so that a later error can point at a line.
    pub keys: Keys,
}
