//! The dissector of BGP messages, for the viewers.

use super::message::Message;
use super::notification::Notification;
use super::open::{Capability, Open};
use super::update::Update;
use crate::body::Body;
use crate::dissect::{Dissection, Field};
use crate::route::Prefix;

/// The maximum number of prefixes that a summary shows from one list.
const MAX_LISTED_PREFIXES: usize = 3;

/// Dissects any body. A body that is not a valid BGP message gets the kind `malformed`.
pub fn dissect(body: &Body) -> Dissection {
    let (kind, (summary, fields)) = match Message::decode(body.as_bytes()) {
        Ok(Message::Open(open)) => ("OPEN", dissect_open(&open)),
        Ok(Message::Update(update)) => ("UPDATE", dissect_update(&update)),
        Ok(Message::Notification(error)) => ("NOTIFICATION", dissect_notification(&error)),
        Ok(Message::Keepalive) => ("KEEPALIVE", (String::new(), Vec::new())),
        Err(error) => ("malformed", dissect_notification(&error)),
    };
    let length = Field::new("length", body.as_bytes().len());
    Dissection { kind: kind.to_owned(), summary, fields: [vec![length], fields].concat() }
}

/// Returns the summary and the fields of an OPEN.
fn dissect_open(open: &Open) -> (String, Vec<Field>) {
    let asn = open.four_byte_as().unwrap_or(open.two_byte_as.into());
    let capabilities =
        open.capabilities.iter().map(|capability| match (capability.code, &capability.value[..]) {
            (Capability::FOUR_BYTE_AS, _) => Field::new("four-byte AS", asn),
            (Capability::MULTIPROTOCOL, [0, 1, _, 1]) => {
                Field::new("multiprotocol", "IPv4 unicast")
            }
            (code, value) => Field::new(format!("capability {code}"), hex::encode(value)),
        });
    let fields = vec![
        Field::new("version", 4),
        Field::new("AS", open.two_byte_as),
        Field::new("hold time", format!("{} s", open.hold_s)),
        Field::new("identifier", open.identifier),
        Field::new("capabilities", open.capabilities.len()).with(capabilities),
    ];
    (format!("AS {asn}, hold time {} s, identifier {}", open.hold_s, open.identifier), fields)
}

/// Returns the summary and the fields of an UPDATE.
fn dissect_update(update: &Update) -> (String, Vec<Field>) {
    let (mut summary_parts, mut fields) = (Vec::new(), Vec::new());
    if !update.withdrawn.is_empty() {
        summary_parts.push(format!("withdraws {}", short_list(&update.withdrawn)));
        fields.push(prefix_list_field("withdrawn", &update.withdrawn));
    }
    if let Some(attributes) = &update.attributes {
        summary_parts.push(format!(
            "announces {}, path {}",
            short_list(&update.announced),
            attributes.as_path
        ));
        fields.push(Field::new("origin", attributes.origin));
        fields.push(Field::new("AS path", &attributes.as_path));
        fields.push(Field::new("next hop", attributes.next_hop));
        fields.extend(attributes.others.iter().map(|other| {
            Field::new(format!("attribute {}", other.code), hex::encode(&other.value))
                .with([Field::new("flags", other.flag_names())])
        }));
        fields.push(prefix_list_field("announced", &update.announced));
    }
    let summary =
        if summary_parts.is_empty() { "no routes".to_owned() } else { summary_parts.join("; ") };
    (summary, fields)
}

/// Returns the summary and the fields of a NOTIFICATION.
fn dissect_notification(notification: &Notification) -> (String, Vec<Field>) {
    let fields = vec![
        Field::new("error", notification.name()),
        Field::new("code", notification.code),
        Field::new("subcode", notification.subcode),
        Field::new("data", hex::encode(&notification.data)),
    ];
    (notification.to_string(), fields)
}

/// Lists the first few prefixes, and counts the rest.
fn short_list(prefixes: &[Prefix]) -> String {
    let named: Vec<_> = prefixes.iter().take(MAX_LISTED_PREFIXES).map(Prefix::to_string).collect();
    match prefixes.len() - named.len() {
        0 => named.join(" "),
        more => format!("{} and {more} more", named.join(" ")),
    }
}

fn prefix_list_field(name: &str, prefixes: &[Prefix]) -> Field {
    Field::new(name, prefixes.len())
        .with(prefixes.iter().map(|prefix| Field::new("prefix", prefix)))
}
