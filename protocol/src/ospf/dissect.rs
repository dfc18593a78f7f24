//! The dissector of OSPF datagrams, for the viewers.

use super::datagram::Datagram;
use super::lsa::{LinkKind, Lsa, LsaHeader, LsaKey, RouterLink};
use super::packet::{Description, Hello, Packet};
use crate::body::Body;
use crate::dissect::{Dissection, Field};

/// The maximum number of items that a summary lists.
const MAX_LISTED: usize = 3;

/// Dissects any body. The resulting kind is `Hello`, `DD` (Database Description), `LSR` (Link State
/// Request), `LSU` (Link State Update), `LSAck` (Link State Acknowledgment) or `malformed`.
pub fn dissect(body: &Body) -> Dissection {
    let datagram = match Datagram::parse(body.as_bytes()) {
        Ok(datagram) => datagram,
        Err(error) => {
            let summary = format!("{} bytes: {error}", body.as_bytes().len());
            return Dissection { kind: "malformed".to_owned(), summary, fields: Vec::new() };
        }
    };
    let Datagram { source, destination, router_id, area, packet } = &datagram;
    let (kind, summary, parts) = match packet {
        Packet::Hello(hello) => ("Hello", hello_summary(hello), hello_fields(hello)),
        Packet::Description(description) => {
            ("DD", description_summary(description), description_fields(description))
        }
        Packet::Request(keys) => {
            let fields = keys.iter().map(|key| Field::new("request", key).with(key_fields(key)));
            ("LSR", short_list(keys.iter().map(LsaKey::to_string)), fields.collect())
        }
        Packet::Update(lsas) => {
            let summary = short_list(lsas.iter().map(|lsa| instance_summary(&lsa.header)));
            ("LSU", summary, lsas.iter().map(lsa_field).collect())
        }
        Packet::Ack(headers) => (
            "LSAck",
            short_list(headers.iter().map(instance_summary)),
            headers.iter().map(header_field).collect(),
        ),
    };
    let ip = Field::new("IPv4", format!("{source} → {destination}")).with([
        Field::new("source", source),
        Field::new("destination", destination),
        Field::new("length", body.as_bytes().len()),
    ]);
    let ospf = Field::new("OSPF header", format!("{kind} from {router_id}")).with([
        Field::new("version", 2),
        Field::new("type", packet.kind()),
        Field::new("router id", router_id),
        Field::new("area", area),
        Field::new("checksum", "correct"),
    ]);
    Dissection { kind: kind.to_owned(), summary, fields: [vec![ip, ospf], parts].concat() }
}

/// Lists the first few items, and counts the rest.
fn short_list(items: impl ExactSizeIterator<Item = String>) -> String {
    let count = items.len();
    let named = items.take(MAX_LISTED).collect::<Vec<_>>().join(", ");
    match count {
        0 => "none".to_owned(),
        1..=MAX_LISTED => named,
        _ => format!("{named} and {} more", count - MAX_LISTED),
    }
}

fn hello_summary(hello: &Hello) -> String {
    let heard = short_list(hello.neighbors.iter().map(ToString::to_string));
    if hello.dr.is_unspecified() {
        format!("hears {heard}")
    } else {
        format!("DR {}, BDR {}, hears {heard}", hello.dr, hello.bdr)
    }
}

fn hello_fields(hello: &Hello) -> Vec<Field> {
    let neighbors = hello.neighbors.iter().map(|id| Field::new("router id", id));
    vec![
        Field::new("network mask", hello.mask),
        Field::new("hello interval", format!("{} s", hello.hello_interval)),
        options_field(hello.options),
        Field::new("priority", hello.priority),
        Field::new("dead interval", format!("{} s", hello.dead_interval)),
        Field::new("designated router", hello.dr),
        Field::new("backup designated router", hello.bdr),
        Field::new("neighbours", hello.neighbors.len()).with(neighbors),
    ]
}

fn flag_names(description: &Description) -> String {
    let role = if description.master { "master" } else { "slave" };
    let flag_names = [description.init.then_some("init"), description.more.then_some("more")];
    flag_names.into_iter().flatten().chain([role]).collect::<Vec<_>>().join(" ")
}

fn description_summary(description: &Description) -> String {
    let listed = short_list(description.headers.iter().map(instance_summary));
    format!("seq {}, {}, lists {listed}", description.sequence, flag_names(description))
}

fn description_fields(description: &Description) -> Vec<Field> {
    let fields = [
        Field::new("interface MTU", description.mtu),
        options_field(description.options),
        Field::new("flags", flag_names(description)),
        Field::new("DD sequence number", description.sequence),
    ];
    fields.into_iter().chain(description.headers.iter().map(header_field)).collect()
}

fn options_field(options: u8) -> Field {
    Field::new("options", format!("{options:#04x}"))
}

/// Describes an instance of a link-state advertisement by its key and its sequence number.
fn instance_summary(header: &LsaHeader) -> String {
    let flushed = if header.age >= LsaHeader::MAX_AGE { " MaxAge" } else { "" };
    format!("{} {:#010x}{flushed}", header.key, header.sequence)
}

fn key_fields(key: &LsaKey) -> [Field; 3] {
    [
        Field::new("type", format!("{} ({})", key.kind, key.kind_name())),
        Field::new("link state id", key.id),
        Field::new("advertising router", key.router),
    ]
}

fn header_field(header: &LsaHeader) -> Field {
    let before = [Field::new("age", format!("{} s", header.age)), options_field(header.options)];
    let after = [
        Field::new("sequence number", format!("{:#010x}", header.sequence)),
        Field::new("checksum", format!("{:#06x}", header.checksum)),
        Field::new("length", header.length),
    ];
    Field::new("LSA header", instance_summary(header))
        .with(before.into_iter().chain(key_fields(&header.key)).chain(after))
}

fn lsa_field(lsa: &Lsa) -> Field {
    let damage = if lsa.is_intact() { "" } else { ", with a wrong checksum" };
    let parts = header_field(&lsa.header).children.into_iter().chain(lsa.links().map(link_field));
    let parts = parts.chain(lsa.mask().map(|mask| Field::new("network mask", mask)));
    let parts = parts.chain(lsa.attached().map(|id| Field::new("attached router", id)));
    Field::new("LSA", instance_summary(&lsa.header) + damage).with(parts)
}

fn link_field(RouterLink { kind, id, data, cost }: RouterLink) -> Field {
    let (name, leads_to) = match kind {
        LinkKind::PointToPoint => ("point-to-point link", format!("to {id}, from {data}")),
        LinkKind::Transit => ("transit link", format!("DR {id}, from {data}")),
        LinkKind::Stub => ("stub link", format!("{id} mask {data}")),
        LinkKind::Virtual => ("virtual link", format!("to {id}, from {data}")),
    };
    Field::new(name, format!("{leads_to}, cost {cost}"))
}
