//! Splits all that a router wrote into its answers.

use routelab_protocol::wire::classic::{self, FRAME_BYTES, Header, kind};
use routelab_protocol::wire::{Wire, binary, json};
use routelab_protocol::{Body, Outgoing, StepOutput};
use routelab_text::quote;

use super::life::Life;

/// How many characters of a bad answer are shown.
const QUOTED: usize = 80;

/// A router's answers, as far as they go.
#[derive(Default)]
pub(super) struct Answers {
    /// One for each turn. On the classic wire the last may lack its table.
    pub steps: Vec<StepOutput>,
    /// Why they are not what was asked for, if they are not.
    pub flaw: Option<Flaw>,
}

pub(super) enum Flaw {
    /// It wrote nothing at all.
    Silent,
    /// They stop early.
    Short,
    /// What follows them is no answer.
    Broken(String),
}

pub(super) fn read(life: &Life, wire: Wire, bytes: &[u8], limit: usize) -> Answers {
    let mut reader = Reader { rest: bytes, limit };
    let mut steps = Vec::new();
    let read = match wire {
        Wire::Classic => reader.classic(life, &mut steps),
        _ => reader.framed(life, wire, &mut steps),
    };
    Answers { steps, flaw: if bytes.is_empty() { Some(Flaw::Silent) } else { read.err() } }
}

struct Reader<'a> {
    rest: &'a [u8],
    /// The size of one answer.
    limit: usize,
}

impl Reader<'_> {
    fn framed(&mut self, life: &Life, wire: Wire, steps: &mut Vec<StepOutput>) -> Result<(), Flaw> {
        let next = if wire == Wire::Json { Self::json } else { Self::binary };
        let _greeting = next(self)?;
        for _ in &life.turns {
            steps.push(next(self)?);
        }
        // As in a run, a router may sign off with any text that is not an answer.
        match next(self) {
            Ok(_) => Err(Flaw::Broken("gave more answers than it was asked for".to_owned())),
            Err(_) => Ok(()),
        }
    }

    fn json(&mut self) -> Result<StepOutput, Flaw> {
        let mut within_limit = self.rest.iter().take(self.limit + 1);
        let end = within_limit.position(|&byte| byte == b'\n').ok_or_else(|| self.unfinished())?;
        let line = &self.rest[..end];
        self.rest = &self.rest[end + 1..];
        let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line);
        json::decode_answer(line).map(|(answer, _)| answer).map_err(|error| {
            Flaw::Broken(format!(
                "wrote a line that is not an answer ({error}): {}",
                quote(line, QUOTED)
            ))
        })
    }

    fn binary(&mut self) -> Result<StepOutput, Flaw> {
        let length = binary::frame_length(self.rest).filter(|&length| length <= self.limit);
        let split =
            length.and_then(|length| self.rest[binary::PREFIX_BYTES..].split_at_checked(length));
        let (frame, rest) = split.ok_or_else(|| self.unfinished())?;
        self.rest = rest;
        binary::decode(frame)
            .map_err(|error| Flaw::Broken(format!("wrote a frame that is not an answer: {error}")))
    }

    fn classic(&mut self, life: &Life, steps: &mut Vec<StepOutput>) -> Result<(), Flaw> {
        let mut send = Vec::new();
        for _ in &life.turns {
            self.classic_until(kind::STEP_DONE, &mut send)?;
            steps.push(StepOutput { send: std::mem::take(&mut send), ..StepOutput::default() });
            let table =
                classic::decode_table(life.router, self.classic_until(kind::TABLE, &mut send)?);
            steps.last_mut().into_iter().for_each(|answer| answer.routes = Some(table.clone()));
        }
        Ok(())
    }

    /// Gathers messages up to the `awaited` frame, and returns its payload.
    fn classic_until(&mut self, awaited: i32, send: &mut Vec<Outgoing>) -> Result<&[u8], Flaw> {
        for _ in 0..=self.limit / FRAME_BYTES {
            let split = self.rest.split_at_checked(FRAME_BYTES);
            let (frame, rest) = split.ok_or_else(|| self.unfinished())?;
            let (header, payload) = Header::split(frame).ok_or(Flaw::Short)?;
            self.rest = rest;
            match header.kind {
                found if found == awaited => return Ok(payload),
                kind::LSA..=kind::DATA => {
                    send.push(Outgoing::to(
                        header.next_hop.cast_unsigned(),
                        Body::Bytes(frame.into()),
                    ));
                }
                kind::STEP_DONE | kind::TABLE | kind::SHOW => {}
                other => {
                    return Err(Flaw::Broken(format!(
                        "wrote a frame of type {other}, which routers do not send: {header}"
                    )));
                }
            }
        }
        Err(self.too_long())
    }

    fn unfinished(&self) -> Flaw {
        match self.rest.len() {
            0 => Flaw::Short,
            bytes if bytes > self.limit => self.too_long(),
            _ => Flaw::Broken(format!("wrote half an answer: {}", quote(self.rest, QUOTED))),
        }
    }

    fn too_long(&self) -> Flaw {
        Flaw::Broken(format!("wrote an answer of more than {} MiB", self.limit >> 20))
    }
}
