//! The messages of the link-state lab.
//!
//! On the JSON and binary wires, routers may exchange messages of any format. The one exception is
//! a data packet: it must have the format of [`Message::Data`], so that the log can show its hops.

use serde::{Deserialize, Serialize};

use crate::body::Body;
use crate::dissect::{self, Dissection, Field};
use crate::ids::{Cost, RouterId, Step};
use crate::wire::classic::{Header, kind};

/// The lab's name.
pub const LAB: &str = "link-state";

/// A message from one reference router to another. It is sent as a JSON object with a `type` field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Message {
    /// A link-state advertisement (LSA) that the receiver stores and floods if it is new.
    Lsa(Lsa),
    /// A new neighbour's request for the receiver's link-state database (LSDB).
    Request(Request),
    /// One LSA in answer to a request. The receiver stores the LSA but does not flood it.
    Reply(Lsa),
    /// A data packet, which is forwarded hop by hop to its target.
    Data(Data),
}

/// A link-state advertisement (LSA): the list of one router's links.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lsa {
    /// The router that created the LSA, and whose links the LSA lists.
    pub creator: RouterId,
    /// The creator's sequence number. An LSA with a higher number replaces one with a lower number.
    pub seq_no: i32,
    /// The step in which the LSA was created.
    pub made: Step,
    /// Each neighbour of the creator, with the cost of the link to that neighbour.
    pub links: Vec<(RouterId, Cost)>,
}

/// A request for all the LSAs in a new neighbour's link-state database.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// The router that sends the request.
    pub creator: RouterId,
    /// The sequence number that the creator gave to the request.
    pub seq_no: i32,
    /// The cost of the new link.
    pub cost: Cost,
}

/// A data packet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Data {
    /// The router at which the packet started.
    pub creator: RouterId,
    /// The sequence number that the creator gave to the packet.
    pub seq_no: i32,
    /// The packet's destination.
    pub target: RouterId,
}

impl Message {
    /// Decodes a message. Returns `None` if `body` is not one of this lab's messages.
    pub fn decode(body: &Body) -> Option<Self> {
        body.parse()
    }

    /// Encodes the message as JSON.
    pub fn encode(&self) -> Body {
        Body::json(self)
    }

    /// The classic wire's header for this message when `sender` sends it to `next_hop` in `step`.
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

/// The classic header of a message on any wire: read from a classic frame, or built for a JSON
/// body. Returns `None` if the body is neither a classic frame nor one of this lab's messages.
pub fn header(body: &Body, step: Step, sender: RouterId, next_hop: RouterId) -> Option<Header> {
    match body {
        Body::Bytes(frame) => Header::split(frame).map(|(header, _)| header),
        Body::Json(_) => Some(Message::decode(body)?.header(step, sender, next_hop)),
    }
}

/// Like [`header`], but returns `None` unless the message is a data packet.
pub fn data_header(body: &Body, step: Step, sender: RouterId, to: RouterId) -> Option<Header> {
    // Most messages are LSAs. A text search rejects them without parsing their JSON.
    if matches!(body, Body::Json(text) if !text.contains("\"data\"")) {
        return None;
    }
    header(body, step, sender, to).filter(|header| header.kind == kind::DATA)
}

/// Describes a message on any wire, for the viewers. Only the header of a classic frame is
/// described, because each program chooses its own format for the payload.
pub fn dissect(body: &Body) -> Dissection {
    let generic = dissect::any(body);
    let Some(header) = header(body, 0, 0, 0) else { return generic };
    let Header { creator, seq_no, .. } = header;
    let (kind, subject) = match header.kind {
        kind::LSA => ("LSA", "LSA"),
        kind::REQUEST => ("request", "request"),
        kind::REPLY => ("reply", "LSA"),
        _ => ("data", "packet"),
    };
    let mut fields = generic.fields;
    let details = match Message::decode(body) {
        Some(Message::Lsa(lsa) | Message::Reply(lsa)) => {
            let links: Vec<_> =
                lsa.links.iter().map(|(peer, cost)| format!("{peer}:{cost}")).collect();
            format!(", links {}", links.join(" "))
        }
        Some(Message::Request(request)) => format!(", link cost {}", request.cost),
        Some(Message::Data(data)) => format!(", for {}", data.target),
        None => {
            fields = header.fields().map(|(name, value)| Field::new(name, value)).into();
            String::new()
        }
    };
    Dissection {
        kind: kind.to_owned(),
        summary: format!("{subject} {seq_no} of router {creator}{details}"),
        fields,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lsas_and_replies_keep_their_released_encoding() {
        let lsa = Lsa { creator: 2, seq_no: 7, made: 3, links: vec![(0, 5), (4, 1)] };
        let no_links = Lsa { links: Vec::new(), ..lsa.clone() };
        let lsa_text = r#"{"type":"lsa","creator":2,"seq_no":7,"made":3,"links":[[0,5],[4,1]]}"#;
        let reply_text = r#"{"type":"reply","creator":2,"seq_no":7,"made":3,"links":[]}"#;
        for (message, text) in
            [(Message::Lsa(lsa), lsa_text), (Message::Reply(no_links), reply_text)]
        {
            let body = message.encode();
            assert_eq!(body, Body::Json(text.into()));
            assert_eq!(Message::decode(&body), Some(message));
        }
    }
}
