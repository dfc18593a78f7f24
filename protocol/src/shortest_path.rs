//! The router settings of the shortest-path lab. This lab does not define a message format, so each
//! router program chooses its own.

use serde::{Deserialize, Serialize};

use crate::ids::{Cost, Step};

/// The lab's name.
pub const LAB: &str = "shortest-path";

/// A router's settings.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Config {
    /// The rule for choosing among several paths with the lowest cost.
    pub ties: Ties,
    /// No link delays a message by more steps than this.
    pub longest_delay: Step,
    /// If the answer to a message has not arrived after this many steps, the router may assume that
    /// the message or its answer was lost.
    pub timeout: Step,
    /// The number of steps between hello messages to each neighbour. Hellos detect silent failures,
    /// for which routers get no event. 0 means that no hellos are sent.
    #[serde(rename = "hello")]
    pub hello: Step,
    /// If hellos are sent: a neighbour is considered down when nothing has arrived from it for this
    /// many steps.
    #[serde(rename = "dead")]
    pub dead: Step,
    /// For distance vector: the cost that means "unreachable". Every real path costs less.
    pub infinity: Cost,
    /// For distance vector: do not advertise a route to the neighbour that is its next hop.
    pub split_horizon: bool,
    /// For distance vector: advertise a route as unreachable to the neighbour that is its next hop.
    pub poisoned_reverse: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            ties: Ties::Any,
            longest_delay: 1,
            timeout: 3,
            hello: 0,
            dead: 0,
            infinity: 1 << 50,
            split_horizon: true,
            poisoned_reverse: true,
        }
    }
}

/// The rules for breaking a tie between paths of equal cost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ties {
    /// Any of the paths is accepted.
    Any,
    /// Choose the path whose next hop has the lowest id.
    LowestNextHop,
    /// Choose the path whose last router before the destination has the lowest id. The path to that
    /// router is chosen by the same rule.
    LowestPredecessor,
}
