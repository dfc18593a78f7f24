//! A TOML scenario as plain data. Each part has `keys`, for whatever else its table is to hold.

use routelab_protocol::{Cost, Step};
use toml::Table;

/// A scenario that is easy to add to and to cut down. It displays as its file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    /// The lab that it is for.
    pub lab: &'static str,
    /// Decides which messages are lost.
    pub seed: u32,
    /// More top-level keys; a table among them, such as `settings`, gets a heading.
    pub keys: Table,
    /// In the order of their ids, which count from 1.
    pub routers: Vec<Router>,
    /// Links and segments. No two links join the same routers.
    pub links: Vec<Link>,
    /// The lab's own tables: `("fec", keys)` is a `[[fec]]`.
    pub tables: Vec<(&'static str, Table)>,
    /// In order of time.
    pub events: Vec<Event>,
}

/// A router.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Router {
    /// Its name, which no cut changes.
    pub name: String,
    /// Its `[router.NAME]`.
    pub keys: Table,
}

/// A link or a segment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    /// A segment's name; none for a link.
    pub segment: Option<String>,
    /// Who is on it.
    pub ends: Vec<End>,
    /// The steps that a message takes.
    pub delay: Step,
    /// The chance that a message is lost.
    pub loss: f64,
    /// Whether it is down until an event brings it up.
    pub is_late: bool,
    /// More keys.
    pub keys: Table,
}

/// One router's end of a link.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct End {
    /// The router's name.
    pub router: String,
    /// The cost of leaving by this end.
    pub cost: Cost,
    /// Its `end.NAME`.
    pub keys: Table,
}

/// An `[[event]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// So many steps after the event before; none waits until the routers have settled.
    pub after: Option<Step>,
    /// What happens.
    pub action: EventAction,
    /// More keys.
    pub keys: Table,
}

/// What an event does, to the router of that name or the link of that [`Link::label`].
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
    /// A router starts anew.
    Restart(String),
    /// These routers are cut off.
    Partition(Vec<String>),
    /// The partition ends.
    Heal,
    /// A router gets the event's `keys` as new settings.
    Configure(String),
}

impl Case {
    /// The cost of each end and of each change of cost.
    pub fn costs_mut(&mut self) -> impl Iterator<Item = &mut Cost> {
        let ends = self.links.iter_mut().flat_map(|link| &mut link.ends).map(|end| &mut end.cost);
        ends.chain(self.events.iter_mut().filter_map(|event| match &mut event.action {
            EventAction::Cost(_, cost) => Some(cost),
            _ => None,
        }))
    }

    /// Sets one of the `[settings]`.
    pub fn set(&mut self, key: &str, value: impl Into<toml::Value>) {
        let settings = self.keys.entry("settings").or_insert_with(|| Table::new().into());
        if let Some(settings) = settings.as_table_mut() {
            settings.insert(key.to_owned(), value.into());
        }
    }
}

impl Link {
    /// What events call it: a segment's name, or a link's ends.
    pub fn label(&self) -> String {
        self.segment.clone().unwrap_or_else(|| self.members().join(" "))
    }

    /// The names of the routers on it.
    pub fn members(&self) -> Vec<&str> {
        self.ends.iter().map(|end| end.router.as_str()).collect()
    }
}
