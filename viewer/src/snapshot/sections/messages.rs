//! Lists of messages, and one message in full.

use routelab_protocol::dissect::Field;
use routelab_protocol::{Body, RouterId};
use routelab_scenario::Scenario;
use routelab_text::count;

use super::{LineStyle, Section};
use crate::snapshot::{MessageHistory, RouterSnapshot, describe};

const BYTES_PER_LINE: usize = 16;

/// One line for each message that the router got.
pub(crate) fn inbox(scenario: &Scenario, router: &RouterSnapshot) -> Section {
    let line = |history: &MessageHistory| {
        let note = is_slow(history).then(|| format!("sent in {}", history.sent_in));
        (LineStyle::Plain, cells(scenario, history, "from", history.message.from, note))
    };
    let title = format!("Inbox: {}", router.inbox.len());
    Section::table(title, None, router.inbox.iter().map(line).collect())
}

/// One line for each message that the router sent.
pub(crate) fn sent(scenario: &Scenario, router: &RouterSnapshot) -> Section {
    let line = |history: &MessageHistory| {
        let (line_style, note) = match (history.message.due, history.lost_in) {
            (None, _) => (LineStyle::Warning, Some("not delivered".to_owned())),
            (_, Some(step)) => (LineStyle::Warning, Some(format!("lost in {step}"))),
            (Some(due), None) => {
                (LineStyle::Plain, is_slow(history).then(|| format!("due in {due}")))
            }
        };
        (line_style, cells(scenario, history, "to", history.message.to, note))
    };
    let title = format!("Sent: {}", router.sent.len());
    Section::table(title, None, router.sent.iter().map(line).collect())
}

fn is_slow(history: &MessageHistory) -> bool {
    history.message.due.is_some_and(|due| due.saturating_sub(history.sent_in) > 1)
}

fn cells(
    scenario: &Scenario,
    history: &MessageHistory,
    way: &str,
    peer: RouterId,
    note: Option<String>,
) -> Vec<String> {
    let segment = history.message.link.filter(|&link| describe::members(scenario, link).len() > 2);
    let notes = note.into_iter().chain(segment.map(|link| format!("segment {link}")));
    let notes: String = notes.map(|note| format!("[{note}] ")).collect();
    let peer = format!("{way} {}", scenario.router_name(peer));
    vec![peer, history.content.kind.clone(), notes + &history.content.summary]
}

/// One message in full: its path, its decoded fields and its bytes.
pub(crate) fn message(scenario: &Scenario, history: &MessageHistory) -> Section {
    let MessageHistory { message, content, sent_in, lost_in } = history;
    let [from, to] = [message.from, message.to].map(|id| scenario.router_name(id));
    let mut section =
        Section::titled(format!("Message {}: {} from {from} to {to}", message.id, content.kind));
    let way = message.link.map_or("no link".to_owned(), |link| describe::link(scenario, link));
    let (line_style, outcome) = match (message.due, lost_in) {
        (None, _) => (LineStyle::Warning, "not delivered".to_owned()),
        (_, Some(step)) => (LineStyle::Warning, format!("lost in step {step}")),
        (Some(due), None) => (LineStyle::Plain, format!("due in step {due}")),
    };
    section.add_line(LineStyle::Plain, &content.summary);
    section.add_line(line_style, format!("sent in step {sent_in} on {way}; {outcome}"));
    section.add_line(LineStyle::Plain, "");
    add_tree(&mut section, &content.fields, "");
    section.add_line(LineStyle::Plain, "");
    section.add_line(LineStyle::Plain, count(message.body.as_bytes().len(), "byte") + ":");
    match &message.body {
        Body::Json(text) => section.add_line(LineStyle::Plain, text),
        Body::Bytes(bytes) => add_dump(&mut section, bytes),
    }
    section
}

fn add_tree(section: &mut Section, fields: &[Field], stem: &str) {
    for (at, Field { name, value, children }) in fields.iter().enumerate() {
        let (branch, below) =
            if at + 1 == fields.len() { ("└─", "   ") } else { ("├─", "│  ") };
        let colon = if value.is_empty() { "" } else { ": " };
        section.add_line(LineStyle::Plain, format!("{stem}{branch} {name}{colon}{value}"));
        add_tree(section, children, &format!("{stem}{below}"));
    }
}

/// Adds a hex dump. Trailing lines of zeros, which are common in classic frames, are only counted.
fn add_dump(section: &mut Section, bytes: &[u8]) {
    let used = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let (shown, zeros) = bytes.split_at(used.next_multiple_of(BYTES_PER_LINE).min(bytes.len()));
    for (line, chunk) in shown.chunks(BYTES_PER_LINE).enumerate() {
        let hex: String = chunk.iter().map(|byte| format!("{byte:02x} ")).collect();
        let letter = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '.' };
        let text: String = chunk.iter().map(letter).collect();
        section
            .add_line(LineStyle::Plain, format!("{:04x}  {hex:48} {text}", line * BYTES_PER_LINE));
    }
    if !zeros.is_empty() {
        section.add_line(
            LineStyle::Plain,
            format!("{:04x}  {}", shown.len(), count(zeros.len(), "zero byte")),
        );
    }
}
