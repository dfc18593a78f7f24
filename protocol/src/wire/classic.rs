//! The classic wire: the course's C struct of eight native `int`s and a payload.

use std::fmt;

use crate::{Cost, Dest, Route, RouterId, Step};

/// The size of every frame.
pub const FRAME_BYTES: usize = HEADER_BYTES + 1400;
const HEADER_BYTES: usize = 32;

/// How many routers the wire has room for. Their ids are 0 to 9.
pub const ROUTERS: RouterId = 10;
/// The cost that stands for no route.
pub const NO_ROUTE: Cost = 999;

/// The payload of a [`kind::RUN_STEP`] that asks for [`kind::SHOW`] frames. It is a text and not a
/// flag, because the course's simulator leaves its unused fields uninitialised.
pub const SHOW_TABLES: &str = "show tables";

/// The values of [`Header::kind`].
pub mod kind {
    /// A link-state advertisement.
    pub const LSA: i32 = 1;
    /// A request for the database.
    pub const REQUEST: i32 = 2;
    /// One LSA, in answer to a request.
    pub const REPLY: i32 = 3;
    /// A data packet.
    pub const DATA: i32 = 4;
    /// The router has finished the step.
    pub const STEP_DONE: i32 = 5;
    /// Run the step.
    pub const RUN_STEP: i32 = 6;
    /// An event, as its line of the event file.
    pub const EVENT: i32 = 7;
    /// Send your table.
    pub const SEND_TABLE: i32 = 8;
    /// Exit.
    pub const EXIT: i32 = 9;
    /// The router's table.
    pub const TABLE: i32 = 10;
    /// A table of the router's own for the viewers, as JSON text. The course's simulator aborts on it.
    pub const SHOW: i32 = 11;
}

/// The eight `int`s that open a frame. Programs often leave some of them uninitialised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The struct's `type`: one of [`kind`].
    pub kind: i32,
    /// Who made the message.
    pub creator: i32,
    /// The creator's number for it.
    pub seq_no: i32,
    /// Who claims to have sent it last.
    pub sender: i32,
    /// Who is to get it.
    pub next_hop: i32,
    /// A step, by the writer's clock.
    pub time: i32,
    /// 1 in the event that makes a router join.
    pub add: i32,
    /// Unused by the central process.
    pub len: i32,
}

impl Header {
    /// A header of this kind, zero elsewhere.
    pub fn of(kind: i32) -> Self {
        Self { kind, ..Self::default() }
    }

    /// The header of what the central process orders in `step`.
    pub fn order(kind: i32, step: Step) -> Self {
        Self { sender: -1, time: (step - 1) as i32, ..Self::of(kind) }
    }

    /// Splits a whole frame into header and payload.
    pub fn split(frame: &[u8]) -> Option<(Self, &[u8])> {
        let (header, payload) = frame.split_at_checked(HEADER_BYTES)?;
        let mut ints = ints(header);
        let [kind, creator, seq_no, sender, next_hop, time, add, len] =
            std::array::from_fn(|_| ints.next().unwrap_or_default());
        let header = Self { kind, creator, seq_no, sender, next_hop, time, add, len };
        (frame.len() == FRAME_BYTES).then_some((header, payload))
    }

    /// The fields, named as in C, in the struct's order.
    pub fn fields(&self) -> [(&'static str, i32); 8] {
        [
            ("type", self.kind),
            ("creator", self.creator),
            ("seq_no", self.seq_no),
            ("sender", self.sender),
            ("next_hop", self.next_hop),
            ("time", self.time),
            ("add", self.add),
            ("len", self.len),
        ]
    }

    /// Appends a frame to `out`. The payload is padded with zeros, or cut, to its fixed size.
    pub fn encode(&self, payload: &[u8], out: &mut Vec<u8>) {
        let end = out.len() + FRAME_BYTES;
        for (_, value) in self.fields() {
            out.extend(value.to_ne_bytes());
        }
        out.extend(payload);
        out.resize(end, 0);
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.fields().map(|(name, value)| format!("{name}={value}")).join(" "))
    }
}

fn ints(bytes: &[u8]) -> impl Iterator<Item = i32> {
    bytes.as_chunks().0.iter().map(|int| i32::from_ne_bytes(*int))
}

/// The text in a payload, up to its NUL.
pub fn payload_text(payload: &[u8]) -> Option<&str> {
    str::from_utf8(payload.split(|&byte| byte == 0).next()?).ok()
}

/// The cost and next hop that stand in `router`'s row for `dest`, on the wire and in the log.
pub fn row(router: RouterId, dest: RouterId, route: Option<&Route>) -> (Cost, i32) {
    match route {
        Some(route) => (route.cost, route.next_hop.map_or(-1, RouterId::cast_signed)),
        None if dest == router => (0, -1),
        None => (NO_ROUTE, -1),
    }
}

/// The reverse of [`row`].
pub fn route(router: RouterId, dest: RouterId, cost: Cost, hop: i32) -> Option<Route> {
    let next_hop = (hop != -1).then_some(hop.cast_unsigned());
    ((cost, hop) != row(router, dest, None))
        .then(|| Route { next_hop, ..Route::local(Dest::Router(dest), cost) })
}

/// The payload of a table frame: `int[10][2]`.
pub fn encode_table(router: RouterId, routes: &[Route]) -> Vec<u8> {
    let rows = (0..ROUTERS).map(|dest| {
        row(router, dest, routes.iter().find(|route| route.dest == Dest::Router(dest)))
    });
    let int = |cost| i32::try_from(cost).unwrap_or(i32::MAX);
    rows.flat_map(|(cost, hop)| [int(cost), hop]).flat_map(i32::to_ne_bytes).collect()
}

/// The routes in a table frame. A wrong row is kept as it is, so that the log shows it.
pub fn decode_table(router: RouterId, payload: &[u8]) -> Vec<Route> {
    let mut ints = ints(payload);
    let mut routes = Vec::new();
    for dest in 0..ROUTERS {
        let (Some(cost), Some(hop)) = (ints.next().map(Cost::from), ints.next()) else { break };
        routes.extend(route(router, dest, cost, hop));
    }
    routes
}
