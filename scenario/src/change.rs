//! The changes that events make to the network.

use routelab_protocol::{Cost, LinkId, RouterId, Step};
use serde::{Deserialize, Serialize};

/// One fact about the network that an event changes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Change {
    /// A router starts, with no memory, or stops.
    Router {
        /// Which.
        router: RouterId,
        /// Whether it now runs.
        up: bool,
    },
    /// A whole link comes up or goes down.
    Link {
        /// Which.
        link: LinkId,
        /// Whether it now works.
        up: bool,
    },
    /// One end is plugged into its link, or pulled out.
    End {
        /// The link.
        link: LinkId,
        /// The end.
        router: RouterId,
        /// Whether it is now plugged in.
        up: bool,
    },
    /// One end of a link gets a new delay.
    Delay {
        /// The link.
        link: LinkId,
        /// The end.
        router: RouterId,
        /// The steps that a message from that end takes.
        delay: Step,
    },
    /// One end of a link gets a new cost.
    Cost {
        /// The link.
        link: LinkId,
        /// The end.
        router: RouterId,
        /// The cost from that end.
        cost: Cost,
    },
}
