//! The parts of a scenario that stay as they are during a run.

use routelab_protocol::{Cost, Prefix, RouterId, Settings, Step};
use serde::{Deserialize, Serialize};

use crate::input::Keys;

/// A router in a scenario.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RouterSpec {
    /// Its id on the wire.
    pub id: RouterId,
    /// Its name in all that people read.
    pub name: String,
    /// What its protocol calls it, such as an OSPF router id. The viewers know it by this too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alias: Option<String>,
    /// What it is told at its start.
    pub config: Settings,
    /// The networks that it owns, in a lab that routes prefixes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prefixes: Vec<Prefix>,
    /// Where the viewer draws it: x to the right, y upward.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<[f64; 2]>,
    /// Whether the lab's reference router plays it, whatever plays the others.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reference: bool,
    /// Its keys that are left for the lab.
    #[serde(skip)]
    pub keys: Keys,
}

/// A link between two routers, or a segment that more share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LinkSpec {
    /// Its own name, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Its ends.
    pub ends: Vec<End>,
    /// Whether it is a shared segment, however few are on it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shared: bool,
    /// The chance that a message is lost.
    pub loss: f64,
    /// Bits a second from each end; none is without limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<u64>,
    /// Its keys that are left for the lab.
    #[serde(skip)]
    pub keys: Keys,
}

/// One router's end of a link.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct End {
    /// The router.
    pub router: RouterId,
    /// The cost of leaving by this end.
    pub cost: Cost,
    /// The steps that a message from this end takes; at least 1.
    pub delay: Step,
    /// The delay as it was stated, if that was a time and not steps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delay_ns: Option<u64>,
    /// Whether the file left the cost unsaid, so that a lab may choose another.
    #[serde(skip)]
    pub has_usual_cost: bool,
    /// Its keys that are left for the lab.
    #[serde(skip)]
    pub keys: Keys,
}

impl End {
    /// An end with this cost and delay.
    pub fn new(router: RouterId, cost: Cost, delay: Step) -> Self {
        Self { router, cost, delay, delay_ns: None, has_usual_cost: false, keys: Keys::default() }
    }

    /// How long a bit takes while the delay is `steps`: as long as was stated, unless it has changed.
    pub fn nanos(&self, steps: Step, step_us: u64) -> u64 {
        let stated = self.delay_ns.filter(|_| steps == self.delay);
        stated.unwrap_or(super::Time::Steps(steps).nanos(step_us))
    }
}

/// How the links of a scenario behave.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Medium {
    /// A link that goes down still delivers what is on it, and what is sent in that step.
    pub drains: bool,
    /// Routers are told only whether their own interfaces work, and must find their neighbours.
    pub carrier_only: bool,
}

/// A run ends when all events have happened and the routers have settled.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ending {
    /// The earliest last step.
    pub not_before: Step,
    /// Routers have settled when nothing is in flight and no timer is set, or when no table has
    /// changed for this many steps. Without it, they have when nothing is in flight.
    pub quiet: Option<Step>,
    /// How many steps after the last event the routers count as never settling.
    pub step_patience: Step,
    /// How many messages after any one event they count as never settling.
    pub message_patience: u64,
}
