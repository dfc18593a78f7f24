//! A generated TOML scenario as plain data. Each part has a `keys` field, which holds any
//! additional TOML keys that a lab adds to that part.

use routelab_protocol::{Cost, Step};
use toml::Table;

/// A generated scenario, in a form that is easy to extend and to shrink. It displays as the text of
/// its TOML file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    /// The name of the scenario's lab.
    pub lab: &'static str,
    /// The scenario's `seed` key, which decides which messages are lost.
    pub seed: u32,
    /// Additional top-level keys. A table, such as `settings`, is written under its own heading.
    pub keys: Table,
    /// The routers, in the order of their ids. The first id is 1.
    pub routers: Vec<Router>,
    /// Links and segments. No two links join the same routers.
    pub links: Vec<Link>,
    /// The lab's own arrays of tables. For example, `("fec", keys)` is written as a `[[fec]]`.
    pub tables: Vec<(&'static str, Table)>,
    /// The events, in the order in which they happen.
    pub events: Vec<Event>,
}

/// A router of a generated scenario.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Router {
    /// The router's name. Shrinking never renames a router.
    pub name: String,
    /// The keys of the router's `[router.NAME]` table.
    pub keys: Table,
}

/// A link or a segment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    /// The name of the segment, or `None` for a point-to-point link.
    pub segment: Option<String>,
    /// One end for each attached router.
    pub ends: Vec<End>,
    /// The number of steps that a message takes to cross the link.
    pub delay: Step,
    /// The probability that a message is lost.
    pub loss: f64,
    /// Whether the link is down at the start, until an event brings it up.
    pub is_late: bool,
    /// Additional keys of the link's table.
    pub keys: Table,
}

/// One router's end of a link.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct End {
    /// The router's name.
    pub router: String,
    /// The cost of sending from this end.
    pub cost: Cost,
    /// The keys of the link's `end.NAME` table.
    pub keys: Table,
}

/// An `[[event]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// The number of steps after the previous event. With `None`, the event waits for convergence.
    pub after: Option<Step>,
    /// The change that the event makes.
    pub action: EventAction,
    /// Additional keys of the event's table.
    pub keys: Table,
}

/// The change that an event makes. A router is identified by its name, and a link by its label.
#[derive(Clone, Debug, PartialEq)]
pub enum EventAction {
    /// All ends of a link get this cost.
    Cost(String, Cost),
    /// A link goes down.
    Down(String),
    /// A link comes up.
    Up(String),
    /// A router starts for the first time.
    Join(String),
    /// A router stops.
    Crash(String),
    /// A router restarts with no memory of its earlier state.
    Restart(String),
    /// These routers are disconnected from all other routers.
    Partition(Vec<String>),
    /// The partition ends.
    Heal,
    /// A router gets the event's `keys` as new settings.
    Configure(String),
}

impl Case {
    /// Iterates over the cost of each link end, and the new cost in each cost event.
    pub fn costs_mut(&mut self) -> impl Iterator<Item = &mut Cost> {
        let ends = self.links.iter_mut().flat_map(|link| &mut link.ends).map(|end| &mut end.cost);
        ends.chain(self.events.iter_mut().filter_map(|event| match &mut event.action {
            EventAction::Cost(_, cost) => Some(cost),
            _ => None,
        }))
    }

    /// Sets one key of the `[settings]` table.
    pub fn set(&mut self, key: &str, value: impl Into<toml::Value>) {
        let settings = self.keys.entry("settings").or_insert_with(|| Table::new().into());
        if let Some(settings) = settings.as_table_mut() {
            settings.insert(key.to_owned(), value.into());
        }
    }
}

impl Link {
    /// The text by which events refer to the link: a segment's name, or the names of a link's
    /// routers.
    pub fn label(&self) -> String {
        self.segment.clone().unwrap_or_else(|| self.members().join(" "))
    }

    /// The names of the attached routers.
    pub fn members(&self) -> Vec<&str> {
        self.ends.iter().map(|end| end.router.as_str()).collect()
    }
}
