//! The events and the expectations of a scenario.

use routelab_protocol::{Cost, Dest, Event, RouterId, Settings, Step};
use routelab_traffic::{Measure, Subject};
use serde::{Deserialize, Serialize};

use crate::change::Change;
use crate::input::Keys;

/// An event and its time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TimedEvent {
    /// The step in which the event happens.
    pub step: Step,
    /// What the event does.
    pub action: Action,
    /// A description of the event, for logs and traces.
    #[serde(rename = "words")]
    pub words: String,
    /// The text of the event's line, if the event comes from a link-state event file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<String>,
    /// The event's lab-specific keys, which the lab has yet to read.
    #[serde(skip)]
    pub keys: Option<Box<Keys>>,
}

impl TimedEvent {
    /// An event in this step.
    pub fn new(step: Step, action: Action, description: impl Into<String>) -> Self {
        Self { step, action, words: description.into(), line: None, keys: None }
    }

    /// For a `configure` event from a file, returns the router and the keys for the lab to read.
    pub fn keys_to_configure(&mut self) -> Option<(RouterId, &mut Keys)> {
        let Action::Tell(router, Event::Configure { .. }) = self.action else { return None };
        Some((router, self.keys.as_deref_mut()?))
    }

    /// Completes a `configure` event with the settings that the lab read from the event's keys.
    pub fn configure(&mut self, patch: &impl Serialize, description: String) {
        if let Action::Tell(_, Event::Configure { config }) = &mut self.action {
            *config = Settings::of(patch);
            self.words = description;
        }
    }
}

/// An event whose step is known only at run time, because the event waits for convergence or for an
/// earlier deferred event.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeferredEvent {
    /// The number of steps to wait after the previous deferred event, not counting expectations.
    /// `None` waits until the routers have converged.
    pub after: Option<Step>,
    /// The event. Its `step` is the earliest step in which the event may happen.
    pub event: TimedEvent,
}

/// What an event does.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// The network changes.
    Change(Vec<Change>, Notification),
    /// One router receives an event.
    #[serde(rename = "tell")]
    Tell(RouterId, Event),
    /// Some later messages are dropped, duplicated or corrupted.
    #[serde(rename = "tamper")]
    Tamper(MessageFaultRule),
    /// An expectation is checked at the end of the step.
    Expect(Expectation),
}

/// Which routers get an event when the network changes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notification {
    /// Every router that is attached to an affected link.
    Ends,
    /// Only this new router, which gets a single join event.
    Joiner(RouterId),
    /// No router: the change is silent. A router that starts still learns its own links.
    Nobody,
}

/// A fault to apply to the next messages from one router to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MessageFaultRule {
    /// The sender.
    pub from: RouterId,
    /// The receiver.
    pub to: RouterId,
    /// The fault to apply.
    #[serde(rename = "fate")]
    pub fault: MessageFault,
    /// The number of messages to apply the fault to.
    pub count: u32,
    /// If set, the fault applies only to messages whose body contains this text.
    pub containing: Option<String>,
    /// If set, the fault applies only to messages of this kind, as the lab's dissector names it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// How many matching messages pass unharmed before the fault applies.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub skip: u32,
}

fn is_zero(number: &u32) -> bool {
    *number == 0
}

/// A fault in the delivery of a message.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MessageFault {
    /// The message never arrives.
    Dropped,
    /// The message arrives twice.
    Doubled,
    /// The message arrives with a damaged body.
    Corrupted,
}

/// A check that a scenario asks for. The engine reports when the check is due, but does not
/// evaluate the check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expectation {
    /// The line number in the scenario file, if there is one.
    pub line: Option<usize>,
    /// What must hold.
    pub claim: Claim,
}

/// The condition that an [`Expectation`] checks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Claim {
    /// The router has a route to the destination.
    Route {
        /// The router whose routing table is checked.
        router: RouterId,
        /// The destination of the route.
        dest: Dest,
        /// The required cost. `None` accepts any cost.
        cost: Option<Cost>,
        /// The required next hops. An empty list accepts any next hop.
        via: Vec<RouterId>,
    },
    /// The router has no route to the destination.
    NoRoute(RouterId, Dest),
    /// Following next hops toward the destination takes one of these paths. All the paths start at
    /// the same router.
    Path(Vec<Vec<RouterId>>, Dest),
    /// Following next hops from the first router gives a cheapest path to the second router or, if
    /// there is no second router, to every router.
    Shortest(RouterId, Option<RouterId>),
    /// No table changed later than this many steps after the last event.
    Within(Step),
    /// No more than this many messages were sent since the last event.
    Messages(u64),
    /// The routers never converge.
    #[serde(rename = "never_settles")]
    NeverConverges,
    /// A measure of the whole run's traffic lies within bounds.
    Measure(Bound),
    /// Something that only the lab's oracle understands.
    OfLab(Settings),
}

/// The range in which a traffic measure of the whole run must lie, in the unit that reports use for
/// the measure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    /// The flow, link, queue or network that is measured.
    pub subject: Subject,
    /// The quantity that is measured.
    pub measure: Measure,
    /// The lowest acceptable value.
    #[serde(rename = "least")]
    pub least: Option<f64>,
    /// The highest acceptable value.
    #[serde(rename = "most")]
    pub most: Option<f64>,
}
