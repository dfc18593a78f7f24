//! Writes a trace during a run.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use routelab_protocol::{Body, RouterId, Table};
use routelab_scenario::Scenario;
use serde::Serialize;

use super::RunInfo;
use super::lines::{EndLine, FORMAT, Header, KIND, Line, SentLine, TurnLine};
use super::table_edit::TableEdit;
use crate::observer::Observer;
use crate::outcome::Outcome;
use crate::record::{Message, StepRecord, Turn};
use crate::state::State;

/// The maximum number of debugging tables recorded for one router.
const MAX_TABLES: usize = 64;

/// The observer that writes a trace. The run's options must have `trace` set.
pub struct Writer<W: Write> {
    out: GzEncoder<W>,
    /// The latest version of each router's debugging tables.
    tables: BTreeMap<RouterId, BTreeMap<String, Table>>,
    last_body: Option<Body>,
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new(scenario: &Scenario, about: &RunInfo, out: W) -> io::Result<Self> {
        let mut writer = Self {
            out: GzEncoder::new(out, Compression::new(3)),
            tables: BTreeMap::new(),
            last_body: None,
        };
        let (about, scenario) = (Cow::Borrowed(about), Cow::Borrowed(scenario));
        writer.write(&Header { format: FORMAT, kind: KIND.into(), about, scenario })?;
        Ok(writer)
    }

    fn write(&mut self, line: &impl Serialize) -> io::Result<()> {
        let mut text = serde_json::to_vec(line)?;
        text.push(b'\n');
        self.out.write_all(&text)?;
        self.out.flush()
    }

    fn turn<'a>(&mut self, turn: &'a Turn) -> TurnLine<'a> {
        TurnLine {
            router: turn.router,
            inbox: turn.inbox.iter().map(|message| message.id).collect(),
            events: turn.events[..].into(),
            event_line: turn.event_line.as_deref().map(Cow::from),
            sent: turn.sent.iter().map(|message| self.sent(message)).collect(),
            updated: turn.updated[..].into(),
            withdrawn: turn.withdrawn[..].into(),
            label_tables: turn.label_tables.as_deref().map(Cow::Borrowed),
            wake: turn.wake,
            tables: turn.tables.iter().filter_map(|table| self.edit(turn.router, table)).collect(),
            output: turn.output[..].into(),
        }
    }

    fn sent(&mut self, message: &Message) -> SentLine {
        let Message { to, link, due, corrupted, ref body, .. } = *message;
        let (body, zeros) = match body {
            _ if self.last_body.replace(body.clone()).as_ref() == Some(body) => (None, None),
            Body::Bytes(bytes) => match longest_zeros(bytes) {
                Some((at, count)) => {
                    let rest = [&bytes[..at], &bytes[at + usize::from(count)..]].concat();
                    (Some(rest.into()), Some((at, count)))
                }
                None => (Some(body.clone()), None),
            },
            Body::Json(_) => (Some(body.clone()), None),
        };
        SentLine { to, link, due, body, zeros, corrupted }
    }

    fn edit(&mut self, router: RouterId, table: &Table) -> Option<TableEdit> {
        let tables = self.tables.entry(router).or_default();
        let old = tables.get(&table.name);
        if old.is_none() && tables.len() == MAX_TABLES {
            return None;
        }
        let edit = TableEdit::between(old, table)?;
        tables.insert(table.name.clone(), table.clone());
        Some(edit)
    }
}

/// The offset and length of the longest run of zero bytes, if it is long enough to be worth
/// cutting.
fn longest_zeros(bytes: &[u8]) -> Option<(usize, u16)> {
    const MIN_LENGTH: usize = 16;
    let (mut at, mut longest) = (0, (0, 0));
    while at < bytes.len() {
        let count = bytes[at..].iter().take_while(|&&byte| byte == 0).count();
        if count > longest.1 {
            longest = (at, count);
        }
        at += count + 1;
    }
    (longest.1 >= MIN_LENGTH).then(|| (longest.0, u16::try_from(longest.1).unwrap_or(u16::MAX)))
}

impl<W: Write> Observer for Writer<W> {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        record.reset_routers().for_each(|router| _ = self.tables.remove(&router));
        let line = Line {
            step: record.step,
            event_texts: record.event_texts[..].into(),
            changes: record.changes[..].into(),
            turns: record.turns.iter().map(|turn| self.turn(turn)).collect(),
            lost: record.lost[..].into(),
            violations: record.violations[..].into(),
            unreported: record.unreported[..].into(),
            converged: record.converged,
            expectations: record.expectations[..].into(),
            measures: record.measures[..].into(),
            end: None,
        };
        self.write(&line)
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        let end = Some(EndLine { failure: outcome.failure.clone() });
        self.write(&Line { step: outcome.state.step, end, ..Line::default() })?;
        self.out.try_finish()?;
        self.out.get_mut().flush()
    }
}
