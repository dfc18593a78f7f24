//! The messages of the classic link-state lab.
//!
//! On the JSON and binary wires routers may say what they like to each other. Only a data packet
//! must look like [`Message::Data`], so that the log can show its hops.

mod lsa_text;

use serde::{Deserialize, Serialize};

use crate::dissect::{self, Dissection, Field};
use crate::wire::classic::{Header, kind};
use crate::{Body, Cost, RouterId, Step};

/// The lab's name.
pub const LAB: &str = "link-state";

/// What the reference routers send each other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Message {
    /// An advertisement to store and pass on.
    Lsa(Lsa),
    /// A new neighbour asks for the database.
    Request(Request),
    /// An advertisement to store and not pass on.
    Reply(Lsa),
    /// A packet on its way to its target.
    Data(Data),
}

/// A link-state advertisement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lsa {
    /// Whose links these are.
    pub creator: RouterId,
    /// The creator's number for it.
    pub seq_no: i32,
    /// The step in which it was made.
    pub made: Step,
    /// The creator's neighbours with costs.
    pub links: Vec<(RouterId, Cost)>,
}

/// A request for the database.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// Who asks.
    pub creator: RouterId,
    /// The creator's number for it.
    pub seq_no: i32,
    /// The cost of the new link.
    pub cost: Cost,
}

/// A data packet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Data {
    /// Its source.
    pub creator: RouterId,
    /// The source's number for it.
    pub seq_no: i32,
    /// Who it is for.
    pub target: RouterId,
}

impl Message {
    /// What `body` says; none if it is not one of this lab's messages.
    pub fn of(body: &Body) -> Option<Self> {
        let Body::Json(text) = body else { return None };
        let read = |kind| lsa_text::read(kind, text.as_bytes());
        let lsa = read(lsa_text::LSA).map(Message::Lsa);
        lsa.or_else(|| read(lsa_text::REPLY).map(Message::Reply)).or_else(|| body.parse())
    }

    /// The message as it is sent.
    pub fn body(&self) -> Body {
        match self {
            Message::Lsa(lsa) => Body::Json(lsa_text::write(lsa_text::LSA, lsa).into()),
            Message::Reply(lsa) => Body::Json(lsa_text::write(lsa_text::REPLY, lsa).into()),
            _ => Body::json(self),
        }
    }

    /// The header that this message has when `sender` sends it to `next_hop` in `step`.
    pub fn header(&self, step: Step, sender: RouterId, next_hop: RouterId) -> Header {
        let (kind, creator, seq_no) = match self {
            Message::Lsa(lsa) => (kind::LSA, lsa.creator, lsa.seq_no),
            Message::Request(request) => (kind::REQUEST, request.creator, request.seq_no),
            Message::Reply(lsa) => (kind::REPLY, lsa.creator, lsa.seq_no),
            Message::Data(data) => (kind::DATA, data.creator, data.seq_no),
        };
        Header {
            creator: creator.cast_signed(),
            seq_no,
            sender: sender.cast_signed(),
            next_hop: next_hop.cast_signed(),
            time: step as i32,
            ..Header::of(kind)
        }
    }
}

/// The header of a message on any wire; none if the body is not one of this lab's messages.
pub fn header(body: &Body, step: Step, sender: RouterId, next_hop: RouterId) -> Option<Header> {
    match body {
        Body::Bytes(frame) => Header::split(frame).map(|(header, _)| header),
        Body::Json(_) => Some(Message::of(body)?.header(step, sender, next_hop)),
    }
}

/// As [`header`], but only for a data packet, and quick to pass over any other message.
pub fn data_header(body: &Body, step: Step, sender: RouterId, to: RouterId) -> Option<Header> {
    if matches!(body, Body::Json(text) if !text.contains("\"data\"")) {
        return None;
    }
    header(body, step, sender, to).filter(|header| header.kind == kind::DATA)
}

/// Takes apart a message on any wire. A classic frame's payload is each program's own.
pub fn dissect(body: &Body) -> Dissection {
    let found = dissect::any(body);
    let Some(header) = header(body, 0, 0, 0) else { return found };
    let Header { creator, seq_no, .. } = header;
    let (kind, what) = match header.kind {
        kind::LSA => ("LSA", "LSA"),
        kind::REQUEST => ("request", "request"),
        kind::REPLY => ("reply", "LSA"),
        _ => ("data", "packet"),
    };
    let (fields, gist) = match Message::of(body) {
        Some(Message::Lsa(lsa) | Message::Reply(lsa)) => {
            let links: Vec<_> =
                lsa.links.iter().map(|(peer, cost)| format!("{peer}:{cost}")).collect();
            (found.fields, format!(", links {}", links.join(" ")))
        }
        Some(Message::Request(request)) => (found.fields, format!(", link cost {}", request.cost)),
        Some(Message::Data(data)) => (found.fields, format!(", for {}", data.target)),
        None => {
            (header.fields().map(|(name, value)| Field::new(name, value)).into(), String::new())
        }
    };
    Dissection {
        kind: kind.to_owned(),
        summary: format!("{what} {seq_no} of router {creator}{gist}"),
        fields,
    }
}
