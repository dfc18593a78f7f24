//! The parts of a scenario that do not change during a run: routers, links and run limits.

use routelab_protocol::{Cost, Prefix, RouterId, Settings, Step};
use serde::{Deserialize, Serialize};

use crate::input::Keys;
use crate::units::Time;

/// A router in a scenario.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RouterSpec {
    /// The router's id on the wire.
    pub id: RouterId,
    /// The router's name in logs, reports and messages.
    pub name: String,
    /// The router's name in its routing protocol, such as an OSPF router id. The stepper and the
    /// viewer also recognise the router by this name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alias: Option<String>,
    /// The settings that the router receives in its hello frame.
    pub config: Settings,
    /// The prefixes that the router owns, in a lab that routes prefixes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prefixes: Vec<Prefix>,
    /// The router's position in the viewer. x grows to the right, and y grows upward.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<[f64; 2]>,
    /// Whether this router always runs the lab's reference router, and not the router under test.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reference: bool,
    /// The router's lab-specific keys, which the lab has yet to read.
    #[serde(skip)]
    pub keys: Keys,
}

/// A point-to-point link, or a segment that several routers share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LinkSpec {
    /// The link's name, if the file gives one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// One end for each router on the link.
    pub ends: Vec<End>,
    /// Whether the link is a segment. A segment may also have only one or two routers.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shared: bool,
    /// The probability that a message is lost.
    pub loss: f64,
    /// The bandwidth from each end, in bits per second. `None` means unlimited.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<u64>,
    /// The link's lab-specific keys, which the lab has yet to read.
    #[serde(skip)]
    pub keys: Keys,
}

/// One router's end of a link.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct End {
    /// The router at this end.
    pub router: RouterId,
    /// The cost of the link in the direction away from this router.
    pub cost: Cost,
    /// The number of steps that a message from this end takes to cross the link; at least 1.
    pub delay: Step,
    /// The exact delay in nanoseconds, if the file gives a time and not a number of steps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delay_ns: Option<u64>,
    /// Whether the file gives no cost, so that a lab may apply its own default.
    #[serde(skip)]
    pub has_usual_cost: bool,
    /// The end's lab-specific keys, which the lab has yet to read.
    #[serde(skip)]
    pub keys: Keys,
}

impl End {
    /// An end with this cost and delay.
    pub fn new(router: RouterId, cost: Cost, delay: Step) -> Self {
        Self { router, cost, delay, delay_ns: None, has_usual_cost: false, keys: Keys::default() }
    }

    /// The propagation delay in nanoseconds, given that the current delay is `steps`. The exact
    /// time from the file applies only while `steps` equals the original delay.
    pub fn nanos(&self, steps: Step, step_us: u64) -> u64 {
        let stated = self.delay_ns.filter(|_| steps == self.delay);
        stated.unwrap_or(Time::Steps(steps).nanos(step_us))
    }
}

/// How the links of a scenario behave.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Medium {
    /// Whether a link that goes down still delivers the messages in flight, including those sent in
    /// the step of the failure.
    #[serde(rename = "drains")]
    pub drains: bool,
    /// Whether routers get events only about their own interfaces (carrier up or down), and so must
    /// discover their neighbours themselves.
    pub carrier_only: bool,
}

/// The conditions that end a run. A run ends when all events have happened and the routers have
/// converged.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ending {
    /// The run does not end before this step.
    pub not_before: Step,
    /// The routers have converged when no message is in flight and no timer is set, or when no
    /// table has changed for this many steps. If this is `None`, they have converged as soon as no
    /// message is in flight.
    pub quiet: Option<Step>,
    /// The routers have failed to converge if they need more steps than this after the last event.
    #[serde(rename = "step_patience")]
    pub step_limit: Step,
    /// The routers have failed to converge if they send more messages than this after any one
    /// event.
    #[serde(rename = "message_patience")]
    pub message_limit: u64,
}

/// A line of a CS438 `messagefile`. The log shows the path of the message each time the routers
/// have converged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cs438Message {
    /// The router that sends the message.
    pub from: RouterId,
    /// The router that the message is addressed to.
    pub to: RouterId,
    /// The text of the message.
    pub text: String,
}
