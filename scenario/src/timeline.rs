//! What happens during a run, and what is expected of it.

use routelab_protocol::{Cost, Dest, Event, RouterId, Settings, Step};
use serde::{Deserialize, Serialize};

use crate::change::Change;
use crate::input::Keys;
use crate::measures::Bound;

/// An event and its time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TimedEvent {
    /// When it happens.
    pub step: Step,
    /// What happens.
    pub action: Action,
    /// The same in words.
    pub words: String,
    /// Its line in a classic event file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<String>,
    /// Its keys that are left for the lab.
    #[serde(skip)]
    pub keys: Option<Box<Keys>>,
}

impl TimedEvent {
    /// An event in this step.
    pub fn new(step: Step, action: Action, words: impl Into<String>) -> Self {
        Self { step, action, words: words.into(), line: None, keys: None }
    }

    /// If it is a `configure` event of a file: its router, and the keys for the lab to read.
    pub fn keys_to_configure(&mut self) -> Option<(RouterId, &mut Keys)> {
        let Action::Tell(router, Event::Configure { .. }) = self.action else { return None };
        Some((router, self.keys.as_deref_mut()?))
    }

    /// Completes a `configure` event with what the lab made of its keys.
    pub fn configure(&mut self, patch: &impl Serialize, words: String) {
        if let Action::Tell(_, Event::Configure { config }) = &mut self.action {
            (*config, self.words) = (Settings::of(patch), words);
        }
    }
}

/// An event whose step only the run can tell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeferredEvent {
    /// So many steps after the sequel before it, expectations aside; none waits until settled.
    pub after: Option<Step>,
    /// The event. Its step is the earliest.
    pub event: TimedEvent,
}

/// What an event does.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// The network changes.
    Change(Vec<Change>, Notification),
    /// One router is told something.
    Tell(RouterId, Event),
    /// Some messages are to meet with an accident.
    Tamper(MessageFaultRule),
    /// Something must hold at the end of the step.
    Expect(Expectation),
}

/// Who learns of a change to the network.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notification {
    /// Every router whose own links it touches.
    Ends,
    /// This new router alone, as one join event.
    Joiner(RouterId),
    /// No router, though one that starts learns its links.
    Nobody,
}

/// What befalls the next messages from one router to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MessageFaultRule {
    /// The sender.
    pub from: RouterId,
    /// The receiver.
    pub to: RouterId,
    /// What befalls them.
    pub fate: MessageFault,
    /// How many.
    pub count: u32,
    /// Only those whose body holds this text.
    pub containing: Option<String>,
}

/// An accident to a message.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MessageFault {
    /// It never arrives.
    Dropped,
    /// It arrives twice.
    Doubled,
    /// It arrives damaged.
    Corrupted,
}

/// Something that a scenario says must hold. The engine only says when it is due.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expectation {
    /// Its line in the file, if it has one.
    pub line: Option<usize>,
    /// What must hold.
    pub claim: Claim,
}

/// The kinds of [`Expectation`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Claim {
    /// The router has a route to the destination.
    Route {
        /// Whose table.
        router: RouterId,
        /// Which row.
        dest: Dest,
        /// Its cost, if that matters.
        cost: Option<Cost>,
        /// Its next hops, if they matter.
        via: Vec<RouterId>,
    },
    /// The router has no route to the destination.
    NoRoute(RouterId, Dest),
    /// Following next hops toward the destination takes one of these paths, which begin alike.
    Path(Vec<Vec<RouterId>>, Dest),
    /// Following next hops from the router costs the least that is possible: to one router, or to all.
    Shortest(RouterId, Option<RouterId>),
    /// No table changed later than this many steps after the last event.
    Within(Step),
    /// No more than this many messages were sent since the last event.
    Messages(u64),
    /// The routers never settle.
    #[serde(rename = "never_settles")]
    NeverConverges,
    /// A measure of the whole run's traffic lies within bounds.
    Measure(Bound),
    /// Something that only the lab's oracle understands.
    OfLab(Settings),
}
