//! The limits on the size of a scenario.

use routelab_protocol::{Cost, Step};

/// The maximum number of routers in a scenario.
pub const MAX_ROUTERS: usize = 10_000;
/// The maximum number of links in a scenario.
pub const MAX_LINKS: usize = 200_000;
/// The maximum number of routers on one segment.
pub const MAX_SEGMENT: usize = 250;
/// The maximum number of events in a scenario.
pub const MAX_EVENTS: usize = 1_000_000;
/// The highest cost of a link.
pub const MAX_COST: Cost = 1_000_000_000;
/// The latest step, and the longest delay, that a scenario may name.
pub const MAX_STEP: Step = 1_000_000_000_000;
