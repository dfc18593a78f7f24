//! Packs the messages as columns. Each distinct body is stored once. The bodies' fields and bytes
//! are in separate blocks.

use std::collections::HashMap;
use std::io;
use std::ops::Range;

use routelab_central::StepRecord;
use routelab_protocol::dissect::{Dissection, Dissector};
use routelab_protocol::{Body, LinkId, RouterId, Step};
use routelab_text::excerpt;
use serde::Serialize;
use serde_json::json;

use super::blocks::Blocks;
use super::limits::Limits;

const BODIES_PER_BLOCK: usize = 500;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Messages {
    first_id: u64,
    step: Vec<Step>,
    from: Vec<RouterId>,
    to: Vec<RouterId>,
    link: Vec<Option<LinkId>>,
    /// The delay in steps, or zero for a message that was never delivered to the link.
    delay: Vec<Step>,
    /// For each message, an index into `kind` and `summary`.
    body: Vec<usize>,
    /// The id of each message that was lost in flight, with the step of the loss.
    lost: Vec<(u64, Step)>,
    /// The ids of the messages that are corrupted in flight.
    corrupted: Vec<u64>,
    kinds: Vec<String>,
    /// For each body, an index into `kinds`.
    kind: Vec<usize>,
    summary: Vec<String>,
    bodies_per_block: usize,
}

/// Packs the messages nearest to the record `focus`.
pub(super) fn pack(
    records: &[StepRecord],
    focus: usize,
    dissect: Dissector,
    limits: Limits,
    blocks: &mut Blocks,
    omissions: &mut Vec<String>,
) -> io::Result<Messages> {
    let all =
        || records.iter().flat_map(|record| record.sent().map(|message| (record.step, message)));
    let total = all().count();
    let before = records.iter().take(focus).flat_map(StepRecord::sent).count();
    let kept = window(total, before, limits.messages);

    let mut packed = Messages { bodies_per_block: BODIES_PER_BLOCK, ..Messages::default() };
    let (mut known, mut kinds) = (HashMap::<Option<&Body>, usize>::new(), HashMap::new());
    let (mut contents, mut bytes) = (Vec::new(), 0);
    for (step, message) in all().skip(kept.start).take(kept.len()) {
        if packed.step.is_empty() {
            packed.first_id = message.id;
        }
        let body = Some(&message.body);
        let body = body.filter(|_| bytes <= limits.body_bytes || known.contains_key(&body));
        let body_index = *known.entry(body).or_insert(packed.summary.len());
        if body_index == packed.summary.len() {
            let dissection = body.map_or_else(omitted_body, dissect);
            let content = serde_json::value::to_raw_value(&content(body, &dissection))?;
            bytes += content.get().len() + dissection.summary.len();
            contents.push(content);
            packed.add_body(&dissection, &mut kinds);
        }
        packed.step.push(step);
        packed.from.push(message.from);
        packed.to.push(message.to);
        packed.link.push(message.link);
        packed.delay.push(message.due.map_or(0, |due| due.saturating_sub(step)));
        packed.body.push(body_index);
        packed.corrupted.extend(message.corrupted.then_some(message.id));
    }
    let lost = records.iter().flat_map(|record| record.lost.iter().map(|&id| (id, record.step)));
    packed.lost = lost.collect();
    for (number, block) in contents.chunks(BODIES_PER_BLOCK).enumerate() {
        blocks.add(&format!("bodies-{number}"), &block)?;
    }

    if kept.len() < total
        && let (Some(first), Some(last)) = (packed.step.first(), packed.step.last())
    {
        omissions.push(format!(
            "Of {total} messages, the page holds {}: those from step {first} to step {last}.",
            kept.len()
        ));
    }
    if known.contains_key(&None) {
        omissions.push("The contents of the later messages are left out.".to_owned());
    }
    Ok(packed)
}

impl Messages {
    fn add_body(&mut self, dissection: &Dissection, kinds: &mut HashMap<String, usize>) {
        let kind = *kinds.entry(dissection.kind.clone()).or_insert(self.kinds.len());
        if kind == self.kinds.len() {
            self.kinds.push(excerpt(&dissection.kind, 24));
        }
        self.kind.push(kind);
        self.summary.push(excerpt(&dissection.summary, 200));
    }
}

/// Returns a range of at most `limit` out of `total` items, with `focus` as close to its middle as
/// possible.
fn window(total: usize, focus: usize, limit: usize) -> Range<usize> {
    let end = total.min(focus.saturating_sub(limit / 2) + limit);
    end.saturating_sub(limit)..end
}

fn omitted_body() -> Dissection {
    let summary = "left out of this page".to_owned();
    Dissection { kind: "unknown".to_owned(), summary, fields: Vec::new() }
}

fn content(body: Option<&Body>, dissection: &Dissection) -> impl Serialize {
    let bytes = body.map_or(&[][..], Body::as_bytes);
    // Trailing zeros are dropped, because frames on the classic wire are mostly padding.
    let used = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let raw = match body {
        Some(Body::Json(text)) => json!({ "text": text }),
        _ => json!({ "hex": hex::encode(&bytes[..used]) }),
    };
    (&dissection.fields, bytes.len(), raw)
}

#[test]
fn the_window_holds_the_focus() {
    assert_eq!(window(5, 3, 10), 0..5);
    assert_eq!(window(100, 0, 10), 0..10);
    assert_eq!(window(100, 50, 10), 45..55);
    assert_eq!(window(100, 100, 10), 90..100);
}
