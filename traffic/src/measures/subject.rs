//! The parts of the network that can be measured.

use routelab_protocol::{LinkId, RouterId};
use serde::{Deserialize, Serialize};

/// The part of the network that a measure describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    /// All flows together.
    Network,
    /// One flow, given by its index in the plan.
    Flow(u32),
    /// One direction of a link, given by the link and the sending router.
    Link(LinkId, RouterId),
    /// One output queue, given by the link, the sending router and the traffic class.
    Queue(LinkId, RouterId, u8),
}
