//! Converts the lab's messages and events to and from JSON. You need not change this file.

use std::collections::{BTreeMap, BTreeSet};

use crate::json::Json;
use crate::wire::{Cost, Id, Wire};

/// Peers, each with the cost of the link to it.
pub type Links = BTreeMap<Id, Cost>;
/// The router's topology: `graph[&a][&b]` and `graph[&b][&a]` are the same cost.
pub type Graph = BTreeMap<Id, Links>;

#[derive(Clone, Debug)]
pub enum Message {
    Request { creator: Id, seq_no: i64, cost: Cost },
    Lsa(Lsa),
    Reply(Lsa),
    Data(Packet),
}

#[derive(Clone, Debug)]
pub struct Lsa {
    pub creator: Id,
    pub seq_no: i64,
    /// The step in which the LSA was created.
    pub made: i64,
    pub links: Links,
}

#[derive(Clone, Copy, Debug)]
pub struct Packet {
    pub creator: Id,
    pub seq_no: i64,
    pub target: Id,
}

#[derive(Debug)]
pub enum Event {
    Join(Links),
    LinkAdded { peer: Id, cost: Cost },
    LinkRemoved { peer: Id },
    Packet { target: Id },
}

impl Event {
    pub fn read(json: &Json) -> Option<Self> {
        let link = |link: &Json| (link["peer"].int(), link["cost"].int());
        Some(match json["type"].text() {
            "join" => Event::Join(json["links"].items().iter().map(link).collect()),
            "link_up" => Event::LinkAdded { peer: json["peer"].int(), cost: json["cost"].int() },
            "link_down" => Event::LinkRemoved { peer: json["peer"].int() },
            "packet" => Event::Packet { target: json["target"].int() },
            _ => return None,
        })
    }
}

impl Message {
    pub fn read(json: &Json) -> Option<Self> {
        let (creator, seq_no) = (json["creator"].int(), json["seq_no"].int());
        let link = |pair: &Json| (pair.items()[0].int(), pair.items()[1].int());
        let lsa = || {
            let links = json["links"].items().iter().map(link).collect();
            Lsa { creator, seq_no, made: json["made"].int(), links }
        };
        Some(match json["type"].text() {
            "request" => Message::Request { creator, seq_no, cost: json["cost"].int() },
            "lsa" => Message::Lsa(lsa()),
            "reply" => Message::Reply(lsa()),
            "data" => Message::Data(Packet { creator, seq_no, target: json["target"].int() }),
            _ => return None,
        })
    }
}

impl From<Message> for Json {
    fn from(message: Message) -> Self {
        let object = |kind: &str, creator: Id, seq_no: i64, rest: Vec<(&str, Json)>| {
            let head =
                [("type", kind.into()), ("creator", creator.into()), ("seq_no", seq_no.into())];
            Json::object(head.into_iter().chain(rest))
        };
        let advert = |kind, lsa: Lsa| {
            let links = Json::list(lsa.links.into_iter().map(|(to, cost)| Json::list([to, cost])));
            object(kind, lsa.creator, lsa.seq_no, vec![("made", lsa.made.into()), ("links", links)])
        };
        match message {
            Message::Request { creator, seq_no, cost } => {
                object("request", creator, seq_no, vec![("cost", cost.into())])
            }
            Message::Lsa(lsa) => advert("lsa", lsa),
            Message::Reply(lsa) => advert("reply", lsa),
            Message::Data(Packet { creator, seq_no, target }) => {
                object("data", creator, seq_no, vec![("target", target.into())])
            }
        }
    }
}

/// Shows the LSDB and the topology in `routelab step` and `view`.
pub fn show_tables(wire: &mut Wire, database: &BTreeMap<Id, Lsa>, graph: &Graph) {
    let row = |lsa: &Lsa| -> [Json; 4] {
        let links: Vec<_> = lsa.links.iter().map(|(peer, cost)| format!("{peer}:{cost}")).collect();
        [lsa.creator.into(), lsa.seq_no.into(), lsa.made.into(), links.join(" ").into()]
    };
    wire.show(
        "database",
        ["creator", "seq_no", "made", "neighbour:cost"],
        database.values().map(row),
    );
    let mut map = BTreeSet::new();
    for (&a, links) in graph {
        map.extend(links.iter().map(|(&b, &cost)| [a.min(b), a.max(b), cost]));
    }
    wire.show("map", ["from", "to", "cost"], map);
}
