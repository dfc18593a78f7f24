//! Exchanges lines of JSON with routelab (the JSON wire). You need not change this file.
//!
//! Stdout is reserved for routelab, so print with `eprintln!` or `dbg!`, never with `println!`.

use std::collections::BTreeMap;
use std::io;

use crate::json::Json;

/// A router's id.
pub type Id = i64;
pub type Cost = i64;

/// The messages and events of one step.
pub struct Step {
    pub inbox: Vec<Incoming>,
    /// This step's events. Each has a `"type"`; ignore types that you do not know.
    pub events: Vec<Json>,
}

/// A message that has arrived.
pub struct Incoming {
    pub sender: Id,
    pub link: Option<i64>,
    pub body: Json,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dest {
    Router(Id),
    /// An IPv4 prefix, such as `10.1.0.0/16`.
    Prefix(String),
}

/// A row of the routing table.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub dest: Dest,
    pub cost: Cost,
    pub next_hop: Option<Id>,
    /// Further next hops of equal cost (ECMP).
    pub other_hops: Vec<Id>,
}

impl Route {
    /// A route to a router.
    pub fn via(dest: Id, cost: Cost, next_hop: Id) -> Self {
        Self { dest: Dest::Router(dest), cost, next_hop: Some(next_hop), other_hops: Vec::new() }
    }
}

/// The connection to routelab. It collects your output, and sends it when the step ends.
#[derive(Default)]
pub struct Wire {
    pub id: Id,
    pub name: String,
    pub config: Json,
    /// The length of a step, in microseconds.
    pub step_us: i64,
    /// Whether routelab records the tables that you `show`.
    pub tracing: bool,
    /// The number of the current step.
    pub now: i64,
    answer: Answer,
}

#[derive(Default)]
struct Answer {
    send: Vec<Json>,
    routes: Option<Json>,
    changes: BTreeMap<Dest, Option<Route>>,
    wake: Option<i64>,
    tables: Vec<Json>,
}

impl Wire {
    /// Reads routelab's first line, which has this router's id and settings.
    pub fn open() -> Self {
        let hello = read_frame().expect("routelab starts this program: try `routelab run`");
        Self {
            id: hello["id"].int(),
            name: hello["name"].text().to_owned(),
            config: hello["config"].clone(),
            step_us: hello["step_us"].int(),
            tracing: hello["trace"] == Json::Bool(true),
            ..Self::default()
        }
    }

    /// Sends this step's output, and waits for the next step that has a message, an event or a
    /// timer. Returns `None` when the run has ended.
    pub fn next_step(&mut self) -> Option<Step> {
        println!("{}", Json::from(std::mem::take(&mut self.answer)));
        let frame = read_frame()?;
        self.now = frame["step"].int();
        let incoming = |message: &Json| Incoming {
            sender: message["from"].int(),
            link: (!message["link"].is_null()).then(|| message["link"].int()),
            body: message["body"].clone(),
        };
        let inbox = frame["inbox"].items().iter().map(incoming).collect();
        Some(Step { inbox, events: frame["events"].items().to_vec() })
    }

    /// Sends a message to a neighbour.
    pub fn send(&mut self, to: Id, body: impl Into<Json>) {
        self.answer.send.push(Json::object([("to", to.into()), ("body", body.into())]));
    }

    /// Sends a message over one link: to one neighbour or, if none is given, to all others on it.
    pub fn send_on(&mut self, link: i64, to: Option<Id>, body: impl Into<Json>) {
        let fields = [("link", link.into()), ("to", to.into()), ("body", body.into())];
        self.answer.send.push(Json::object(fields));
    }

    /// Replaces the whole routing table. Leave out unreachable destinations.
    pub fn set_routes(&mut self, routes: impl IntoIterator<Item = Route>) {
        self.answer.routes = Some(Json::list(routes));
        self.answer.changes.clear();
    }

    /// Adds or replaces one route.
    pub fn update(&mut self, route: Route) {
        self.answer.changes.insert(route.dest.clone(), Some(route));
    }

    /// Removes one route.
    pub fn withdraw(&mut self, dest: Dest) {
        self.answer.changes.insert(dest, None);
    }

    /// Sets the timer: routelab calls this router in `step`. Replaces any earlier timer.
    pub fn wake(&mut self, step: i64) {
        self.answer.wake = Some(step);
    }

    /// Shows a debugging table in `routelab step` and `view`, or replaces one of that name.
    pub fn show<const N: usize>(
        &mut self,
        name: &str,
        columns: [&str; N],
        rows: impl IntoIterator<Item = [impl Into<Json>; N]>,
    ) {
        if self.tracing {
            let (columns, rows) =
                (Json::list(columns), Json::list(rows.into_iter().map(Json::list)));
            let fields = [("name", name.into()), ("columns", columns), ("rows", rows)];
            self.answer.tables.push(Json::object(fields));
        }
    }
}

fn read_frame() -> Option<Json> {
    let line = io::stdin().lines().next()?.ok()?;
    Some(Json::parse(&line).expect("a frame is one line of JSON"))
}

impl From<Dest> for Json {
    fn from(dest: Dest) -> Self {
        match dest {
            Dest::Router(id) => id.into(),
            Dest::Prefix(prefix) => prefix.into(),
        }
    }
}

impl From<Route> for Json {
    fn from(route: Route) -> Self {
        Json::object([
            ("dest", route.dest.into()),
            ("cost", route.cost.into()),
            ("next_hop", route.next_hop.into()),
            ("other_hops", Json::list(route.other_hops)),
        ])
    }
}

impl From<Answer> for Json {
    fn from(answer: Answer) -> Self {
        let (mut withdraw, mut update) = (Vec::new(), Vec::new());
        for (dest, route) in answer.changes {
            match route {
                Some(route) => update.push(route.into()),
                None => withdraw.push(dest.into()),
            }
        }
        let unless_empty = |list: Vec<Json>| (!list.is_empty()).then_some(Json::List(list));
        let fields = [
            ("send", unless_empty(answer.send)),
            ("routes", answer.routes),
            ("withdraw", unless_empty(withdraw)),
            ("update", unless_empty(update)),
            ("wake", answer.wake.map(Json::Int)),
            ("tables", unless_empty(answer.tables)),
        ];
        Json::object(fields.into_iter().filter_map(|(key, value)| Some((key, value?))))
    }
}
