//! Routes and their destinations.

use std::fmt;
use std::str::FromStr;

use bincode::{Decode, Encode};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::ids::{self, Cost, RouterId};

/// An IPv4 prefix, such as `10.1.0.0/16`.
pub type Prefix = ipnet::Ipv4Net;

/// The destination of a route. In JSON, a router is a number and a prefix is a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub enum Dest {
    /// A router, by id.
    Router(RouterId),
    /// A network, by its IPv4 prefix.
    Prefix(#[bincode(with_serde)] Prefix),
}

/// One row of a routing table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Encode, Decode)]
pub struct Route {
    /// The destination of the route.
    pub dest: Dest,
    /// The cost of the whole path.
    #[serde(deserialize_with = "ids::whole_number")]
    pub cost: Cost,
    /// The neighbour that packets are forwarded to. `None` if the destination is the router itself,
    /// or a network that it owns or is directly attached to.
    #[serde(default, deserialize_with = "ids::next_hop")]
    pub next_hop: Option<RouterId>,
    /// Additional next hops with the same cost, for equal-cost multipath (ECMP).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_hops: Vec<RouterId>,
}

impl Route {
    /// Creates a route through one neighbour.
    pub fn via(dest: Dest, cost: Cost, next_hop: RouterId) -> Self {
        Self { dest, cost, next_hop: Some(next_hop), other_hops: Vec::new() }
    }

    /// Creates a route with no next hop.
    pub fn local(dest: Dest, cost: Cost) -> Self {
        Self { dest, cost, next_hop: None, other_hops: Vec::new() }
    }

    /// All next hops: first `next_hop`, then `other_hops`.
    pub fn hops(&self) -> impl Iterator<Item = RouterId> {
        self.next_hop.iter().chain(&self.other_hops).copied()
    }
}

impl fmt::Display for Dest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Dest::Router(id) => id.fmt(f),
            Dest::Prefix(prefix) => f.pad(&prefix.to_string()),
        }
    }
}

impl FromStr for Dest {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Ok(id) = text.parse() {
            Ok(Dest::Router(id))
        } else if let Ok(prefix) = text.parse::<Prefix>() {
            Ok(Dest::Prefix(prefix.trunc()))
        } else {
            Err(format!("{text:?} is neither a router's id nor an IPv4 prefix"))
        }
    }
}

impl Serialize for Dest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Dest::Router(id) => serializer.serialize_u32(*id),
            Dest::Prefix(prefix) => serializer.collect_str(prefix),
        }
    }
}

impl<'de> Deserialize<'de> for Dest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(DestVisitor)
    }
}

struct DestVisitor;

impl Visitor<'_> for DestVisitor {
    type Value = Dest;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a router's id or an IPv4 prefix")
    }

    fn visit_u64<E: de::Error>(self, id: u64) -> Result<Dest, E> {
        let too_large = |_| E::invalid_value(de::Unexpected::Unsigned(id), &self);
        RouterId::try_from(id).map(Dest::Router).map_err(too_large)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Dest, E> {
        text.parse().map_err(E::custom)
    }
}
