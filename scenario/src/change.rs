//! The changes that events make to the network.

use routelab_protocol::{Cost, LinkId, RouterId, Step};
use serde::{Deserialize, Serialize};

/// A single change to the state of the network.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Change {
    /// A router starts with empty state, or stops.
    Router {
        /// The router that starts or stops.
        router: RouterId,
        /// Whether the router runs after the change.
        up: bool,
    },
    /// A whole link comes up or goes down.
    Link {
        /// The link that changes state.
        link: LinkId,
        /// Whether the link is up after the change.
        up: bool,
    },
    /// One router is attached to a link, or detached from the link.
    End {
        /// The link that the router is attached to or detached from.
        link: LinkId,
        /// The router whose end of the link changes.
        router: RouterId,
        /// Whether the router is attached after the change.
        up: bool,
    },
    /// One end of a link gets a new delay.
    Delay {
        /// The link whose delay changes.
        link: LinkId,
        /// The router whose end of the link changes.
        router: RouterId,
        /// The number of steps that a message from this router takes to cross the link.
        delay: Step,
    },
    /// One end of a link gets a new cost.
    Cost {
        /// The link whose cost changes.
        link: LinkId,
        /// The router whose end of the link changes.
        router: RouterId,
        /// The cost of the link in the direction away from this router.
        cost: Cost,
    },
}
