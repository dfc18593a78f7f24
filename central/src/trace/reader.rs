//! Reads a trace back into records.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;
use routelab_protocol::{Body, RouterId};
use routelab_scenario::input::InputError;

use super::bounds::{self, STEPS};
use super::lines::{FORMAT, Header, KIND, Line, SentLine, TurnLine, Version};
use super::recording::{End, Recording};
use crate::record::{Message, StepRecord, Turn};

/// The maximum uncompressed size of a trace. The viewers hold all of it in memory.
const MAX_BYTES: u64 = 2 << 30;
const GZIP: &[u8] = b"\x1f\x8b";

impl Recording {
    /// Whether the file starts like a trace, compressed or not.
    pub fn is_trace(path: &Path) -> bool {
        let mut head = Vec::new();
        let read = |file: File| file.take(64).read_to_end(&mut head);
        path.is_file()
            && File::open(path).and_then(read).is_ok()
            && (head.starts_with(GZIP) || String::from_utf8_lossy(&head).contains(KIND))
    }

    /// Reads the trace at `path`.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let file = File::open(path).map_err(|error| InputError::unreadable(path, &error))?;
        Self::read(&path.display().to_string(), BufReader::new(file))
    }

    /// Reads a trace. `name` is the file name used in errors.
    pub fn read(name: &str, mut bytes: impl BufRead) -> Result<Self, InputError> {
        let is_compressed = bytes.fill_buf().is_ok_and(|head| head.starts_with(GZIP));
        let text: Box<dyn Read> =
            if is_compressed { Box::new(GzDecoder::new(bytes)) } else { Box::new(bytes) };
        let mut text = BufReader::new(text.take(MAX_BYTES));
        let mut line = Vec::new();
        // If the text ends early for any reason, keep the complete lines before that point.
        let mut next_line = |line: &mut Vec<u8>| {
            line.clear();
            text.read_until(b'\n', line).is_ok() && line.ends_with(b"\n")
        };
        let damaged = |number: usize, why: String| {
            InputError::new(format!("{name}:{number}"), format!("the trace is damaged: {why}"))
        };

        next_line(&mut line);
        match serde_json::from_slice(&line) {
            Ok(Version { format: FORMAT, kind }) if kind == KIND => {}
            Ok(Version { format, kind }) if kind == KIND => {
                return Err(InputError::new(
                    name,
                    format!(
                        "this trace is format {format}, and this routelab reads format {FORMAT}"
                    ),
                ));
            }
            _ => {
                return Err(InputError::new(name, "this is not a trace")
                    .help("`routelab run --trace FILE` writes one"));
            }
        }
        let Header { about, scenario, .. } =
            serde_json::from_slice(&line).map_err(|error| damaged(1, error.to_string()))?;
        bounds::check_scenario(&scenario).map_err(|why| damaged(1, why))?;
        let mut reader = Reader {
            recording: Recording::new(scenario.into_owned(), about.into_owned()),
            in_flight: HashMap::new(),
            next_id: 0,
            last_body: Body::default(),
        };
        let mut number = 1;
        while reader.recording.end == End::Cut && next_line(&mut line) {
            number += 1;
            let parsed = serde_json::from_slice(&line).map_err(|error| error.to_string());
            parsed.and_then(|line| reader.add(line)).map_err(|why| damaged(number, why))?;
        }
        // gzip verifies its checksum only when it is read past the last line.
        if reader.recording.end != End::Cut
            && let Err(error) = text.fill_buf()
            && error.kind() != ErrorKind::UnexpectedEof
        {
            return Err(InputError::new(name, "the trace is damaged: its checksum is wrong"));
        }
        if text.get_ref().limit() == 0 {
            return Err(InputError::new(
                name,
                format!("it unpacks to more than the limit of {} GiB", MAX_BYTES >> 30),
            ));
        }
        reader.recording.index();
        Ok(reader.recording)
    }
}

struct Reader {
    recording: Recording,
    in_flight: HashMap<u64, Message>,
    next_id: u64,
    last_body: Body,
}

impl Reader {
    fn add(&mut self, line: Line) -> Result<(), String> {
        let Line {
            step,
            event_texts,
            changes,
            turns,
            lost,
            violations,
            unreported,
            converged,
            expectations,
            measures,
            end,
        } = line;
        if let Some(end) = end {
            self.recording.end =
                end.failure.map_or(End::Complete, |failure| End::Failed(failure.into()));
            return Ok(());
        }
        let earliest = self.recording.records.last().map_or(STEPS.start, |record| record.step + 1);
        if !(earliest..STEPS.end).contains(&step) || !turns.is_sorted_by(|a, b| a.router < b.router)
        {
            return Err("its steps or routers are out of order".to_owned());
        }
        changes.iter().try_for_each(bounds::check_change)?;
        let turns: Vec<_> =
            turns.into_iter().map(|turn| self.turn(turn)).collect::<Result<_, _>>()?;
        // Remove them only now, because a duplicated message appears twice in its inbox.
        for id in turns.iter().flat_map(|turn| &turn.inbox).map(|message| &message.id).chain(&*lost)
        {
            self.in_flight.remove(id);
        }
        self.recording.records.push(StepRecord {
            step,
            event_texts: event_texts.into(),
            changes: changes.into(),
            turns,
            lost: lost.into(),
            violations: violations.into(),
            unreported: unreported.into(),
            converged,
            expectations: expectations.into(),
            measures: measures.into(),
        });
        Ok(())
    }

    fn turn(&mut self, line: TurnLine) -> Result<Turn, String> {
        let router = line.router;
        if self.recording.scenario.router(router).is_none() {
            return Err(format!("there is no router {router}"));
        }
        let message = |id| {
            self.in_flight.get(id).cloned().ok_or_else(|| format!("message {id} was never sent"))
        };
        let inbox = line.inbox.iter().map(message).collect::<Result<_, _>>()?;
        self.recording.add_edits(router, line.tables);
        let mut updated = line.updated.into_owned();
        updated.sort_by_key(|route| route.dest);
        Ok(Turn {
            router,
            inbox,
            events: line.events.into(),
            event_line: line.event_line.map(Into::into),
            sent: line.sent.into_iter().map(|sent| self.message(router, sent)).collect(),
            updated,
            withdrawn: line.withdrawn.into(),
            label_tables: line.label_tables.map(|tables| tables.into_owned().into()),
            wake: line.wake,
            tables: Vec::new(),
            output: line.output.into(),
        })
    }

    fn message(
        &mut self,
        from: RouterId,
        SentLine { to, link, due, body, zeros, corrupted }: SentLine,
    ) -> Message {
        match body {
            Some(Body::Bytes(bytes)) => {
                let (at, count) = zeros.unwrap_or_default();
                let (before, after) = bytes.split_at(at.min(bytes.len()));
                self.last_body = [before, &vec![0; count.into()], after].concat().into();
            }
            Some(json) => self.last_body = json,
            None => {}
        }
        let message = Message {
            id: self.next_id,
            from,
            to,
            link,
            due,
            body: self.last_body.clone(),
            corrupted,
        };
        self.next_id += 1;
        if due.is_some() {
            self.in_flight.insert(message.id, message.as_delivered());
        }
        message
    }
}
