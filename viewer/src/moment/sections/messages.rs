//! Lists of messages, and one message in full.

use routelab_protocol::dissect::Field;
use routelab_protocol::{Body, RouterId};
use routelab_scenario::Scenario;
use routelab_text::count;

use super::{Section, Tone};
use crate::moment::{Mail, Portrait, words};

const BYTES_A_LINE: usize = 16;

/// One line for each message that the router got.
pub(crate) fn inbox(scenario: &Scenario, router: &Portrait) -> Section {
    let line = |mail: &Mail| {
        let note = is_slow(mail).then(|| format!("sent in {}", mail.sent_in));
        (Tone::Plain, cells(scenario, mail, "from", mail.message.from, note))
    };
    let title = format!("Inbox: {}", router.inbox.len());
    Section::table(title, None, router.inbox.iter().map(line).collect())
}

/// One line for each message that the router sent.
pub(crate) fn sent(scenario: &Scenario, router: &Portrait) -> Section {
    let line = |mail: &Mail| {
        let (tone, note) = match (mail.message.due, mail.lost_in) {
            (None, _) => (Tone::Warning, Some("not delivered".to_owned())),
            (_, Some(step)) => (Tone::Warning, Some(format!("lost in {step}"))),
            (Some(due), None) => (Tone::Plain, is_slow(mail).then(|| format!("due in {due}"))),
        };
        (tone, cells(scenario, mail, "to", mail.message.to, note))
    };
    let title = format!("Sent: {}", router.sent.len());
    Section::table(title, None, router.sent.iter().map(line).collect())
}

fn is_slow(mail: &Mail) -> bool {
    mail.message.due.is_some_and(|due| due.saturating_sub(mail.sent_in) > 1)
}

fn cells(
    scenario: &Scenario,
    mail: &Mail,
    way: &str,
    peer: RouterId,
    note: Option<String>,
) -> Vec<String> {
    let segment = mail.message.link.filter(|&link| words::members(scenario, link).len() > 2);
    let notes = note.into_iter().chain(segment.map(|link| format!("segment {link}")));
    let notes: String = notes.map(|note| format!("[{note}] ")).collect();
    let peer = format!("{way} {}", scenario.router_name(peer));
    vec![peer, mail.content.kind.clone(), notes + &mail.content.summary]
}

/// Its journey, its tree of fields and its bytes.
pub(crate) fn message(scenario: &Scenario, mail: &Mail) -> Section {
    let Mail { message, content, sent_in, lost_in } = mail;
    let [from, to] = [message.from, message.to].map(|id| scenario.router_name(id));
    let mut section =
        Section::titled(format!("Message {}: {} from {from} to {to}", message.id, content.kind));
    let way = message.link.map_or("no link".to_owned(), |link| words::link(scenario, link));
    let (tone, fault) = match (message.due, lost_in) {
        (None, _) => (Tone::Warning, "not delivered".to_owned()),
        (_, Some(step)) => (Tone::Warning, format!("lost in step {step}")),
        (Some(due), None) => (Tone::Plain, format!("due in step {due}")),
    };
    section.say(Tone::Plain, &content.summary);
    section.say(tone, format!("sent in step {sent_in} on {way}; {fault}"));
    section.say(Tone::Plain, "");
    add_tree(&mut section, &content.fields, "");
    section.say(Tone::Plain, "");
    section.say(Tone::Plain, count(message.body.as_bytes().len(), "byte") + ":");
    match &message.body {
        Body::Json(text) => section.say(Tone::Plain, text),
        Body::Bytes(bytes) => add_dump(&mut section, bytes),
    }
    section
}

fn add_tree(section: &mut Section, fields: &[Field], stem: &str) {
    for (at, Field { name, value, children }) in fields.iter().enumerate() {
        let (branch, below) =
            if at + 1 == fields.len() { ("└─", "   ") } else { ("├─", "│  ") };
        let colon = if value.is_empty() { "" } else { ": " };
        section.say(Tone::Plain, format!("{stem}{branch} {name}{colon}{value}"));
        add_tree(section, children, &format!("{stem}{below}"));
    }
}

/// Lines of zeros at the end, of which a classic frame has many, are only counted.
fn add_dump(section: &mut Section, bytes: &[u8]) {
    let used = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let (shown, zeros) = bytes.split_at(used.next_multiple_of(BYTES_A_LINE).min(bytes.len()));
    for (line, chunk) in shown.chunks(BYTES_A_LINE).enumerate() {
        let hex: String = chunk.iter().map(|byte| format!("{byte:02x} ")).collect();
        let letter = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '.' };
        let text: String = chunk.iter().map(letter).collect();
        section.say(Tone::Plain, format!("{:04x}  {hex:48} {text}", line * BYTES_A_LINE));
    }
    if !zeros.is_empty() {
        section
            .say(Tone::Plain, format!("{:04x}  {}", shown.len(), count(zeros.len(), "zero byte")));
    }
}
