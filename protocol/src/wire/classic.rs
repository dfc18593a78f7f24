//! The classic wire. A frame is a C struct of eight native-endian `int`s, followed by a payload.
//!
//! The format comes from the Communication Protocols course at the Politehnica University of
//! Bucharest ("the course"), whose homework is the link-state lab. The course has its own
//! simulator. Programs that were written for that simulator run unchanged on this wire.

use std::fmt;

use crate::ids::{Cost, RouterId, Step};
use crate::route::{Dest, Route};

/// The size of every frame.
pub const FRAME_BYTES: usize = HEADER_BYTES + 1400;
const HEADER_BYTES: usize = 32;

/// The number of routers that this wire supports. Their ids are 0 to 9.
pub const ROUTERS: RouterId = 10;
/// The cost that means "no route".
pub const NO_ROUTE: Cost = 999;

/// The payload of a [`kind::RUN_STEP`] frame that asks the router for [`kind::SHOW`] frames. A text
/// is used instead of a flag because the course's simulator leaves unused fields uninitialised.
pub const SHOW_TABLES: &str = "show tables";

/// The values of [`Header::kind`].
pub mod kind {
    /// A link-state advertisement (LSA).
    pub const LSA: i32 = 1;
    /// A request for a neighbour's link-state database (LSDB).
    pub const REQUEST: i32 = 2;
    /// One LSA, in answer to a request.
    pub const REPLY: i32 = 3;
    /// A data packet.
    pub const DATA: i32 = 4;
    /// From a router: it has finished the step.
    pub const STEP_DONE: i32 = 5;
    /// To a router: run the step.
    pub const RUN_STEP: i32 = 6;
    /// To a router: an event. The payload is the event's line from the event file.
    pub const EVENT: i32 = 7;
    /// To a router: send the routing table.
    pub const SEND_TABLE: i32 = 8;
    /// To a router: exit.
    pub const EXIT: i32 = 9;
    /// From a router: its routing table.
    pub const TABLE: i32 = 10;
    /// From a router: a table of its internal state for the viewers, as JSON text. The course's
    /// simulator aborts if it receives this type.
    pub const SHOW: i32 = 11;
}

/// The eight `int`s at the start of a frame. Programs often leave some of them uninitialised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The type of the frame, which is one of the constants in [`kind`]. The C field is named
    /// `type`.
    pub kind: i32,
    /// The router that originated the message.
    pub creator: i32,
    /// The sequence number that the creator gave the message.
    pub seq_no: i32,
    /// The router that sent this copy of the message, as stated by that router.
    pub sender: i32,
    /// The neighbour that is to receive the message.
    pub next_hop: i32,
    /// The current step, according to the process that wrote the frame.
    pub time: i32,
    /// 1 in the event that makes a router join the network.
    pub add: i32,
    /// The central process does not use this field.
    pub len: i32,
}

impl Header {
    /// Creates a header of the given type, with every other field set to 0.
    pub fn of(kind: i32) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Creates the header of a command that the central process sends to a router in `step`.
    pub fn order(kind: i32, step: Step) -> Self {
        Self { sender: -1, time: (step - 1) as i32, ..Self::of(kind) }
    }

    /// Splits a frame into its header and its payload. Returns `None` if the frame has the wrong
    /// size.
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

    /// Appends a frame to `out`. The payload is padded with zeros, or truncated, to its fixed size.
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

/// The text in a payload, up to the first NUL byte. Returns `None` if the text is not UTF-8.
pub fn payload_text(payload: &[u8]) -> Option<&str> {
    str::from_utf8(payload.split(|&byte| byte == 0).next()?).ok()
}

/// The cost and the next hop that represent the route from `router` to `dest`, on this wire and in
/// the log. A next hop of −1 means that there is none.
pub fn row(router: RouterId, dest: RouterId, route: Option<&Route>) -> (Cost, i32) {
    match route {
        Some(route) => (route.cost, route.next_hop.map_or(-1, RouterId::cast_signed)),
        None if dest == router => (0, -1),
        None => (NO_ROUTE, -1),
    }
}

/// The inverse of [`row`]: the route that a cost and a next hop represent.
pub fn route(router: RouterId, dest: RouterId, cost: Cost, hop: i32) -> Option<Route> {
    let next_hop = (hop != -1).then_some(hop.cast_unsigned());
    let means_no_route = (cost, hop) == row(router, dest, None);
    (!means_no_route).then(|| Route { next_hop, ..Route::local(Dest::Router(dest), cost) })
}

/// Encodes the payload of a [`kind::TABLE`] frame. It is an `int[10][2]`, with a cost and a next
/// hop for each destination.
pub fn encode_table(router: RouterId, routes: &[Route]) -> Vec<u8> {
    let mut payload = Vec::new();
    for dest in 0..ROUTERS {
        let route = routes.iter().find(|route| route.dest == Dest::Router(dest));
        let (cost, hop) = row(router, dest, route);
        payload.extend(i32::try_from(cost).unwrap_or(i32::MAX).to_ne_bytes());
        payload.extend(hop.to_ne_bytes());
    }
    payload
}

/// Decodes the payload of a [`kind::TABLE`] frame. An invalid row is kept unchanged, so that the
/// log shows it.
pub fn decode_table(router: RouterId, payload: &[u8]) -> Vec<Route> {
    let mut ints = ints(payload);
    let mut routes = Vec::new();
    for dest in 0..ROUTERS {
        let (Some(cost), Some(hop)) = (ints.next().map(Cost::from), ints.next()) else { break };
        routes.extend(route(router, dest, cost, hop));
    }
    routes
}
