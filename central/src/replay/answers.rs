//! Splits a replayed router's output into its answers.

use routelab_protocol::wire::classic::{self, FRAME_BYTES, Header, kind};
use routelab_protocol::wire::{Wire, binary, json};
use routelab_protocol::{Body, Outgoing, StepOutput};
use routelab_text::quote;

use super::router_history::RouterHistory;

/// How many characters of a bad answer are shown.
const QUOTED_CHARS: usize = 80;

/// The answers that could be parsed.
#[derive(Default)]
pub(super) struct Answers {
    /// One answer for each turn. On the classic wire, the last answer may lack its table.
    pub steps: Vec<StepOutput>,
    /// What is wrong with the output, if anything.
    pub error: Option<OutputError>,
}

pub(super) enum OutputError {
    /// The router wrote nothing.
    Empty,
    /// The output ends before the last answer.
    Truncated,
    /// The output continues with bytes that are not an answer.
    Malformed(String),
}

pub(super) fn read(history: &RouterHistory, wire: Wire, bytes: &[u8], limit: usize) -> Answers {
    let mut reader = Reader { rest: bytes, limit };
    let mut steps = Vec::new();
    let read = match wire {
        Wire::Classic => reader.classic(history, &mut steps),
        _ => reader.framed(history, wire, &mut steps),
    };
    Answers { steps, error: if bytes.is_empty() { Some(OutputError::Empty) } else { read.err() } }
}

struct Reader<'a> {
    rest: &'a [u8],
    /// The maximum size of one answer, in bytes.
    limit: usize,
}

impl Reader<'_> {
    fn framed(
        &mut self,
        history: &RouterHistory,
        wire: Wire,
        steps: &mut Vec<StepOutput>,
    ) -> Result<(), OutputError> {
        let next = if wire == Wire::Json { Self::json } else { Self::binary };
        let _greeting = next(self)?;
        for _ in &history.turns {
            steps.push(next(self)?);
        }
        // As in a run, the router may print any other text after its last answer.
        match next(self) {
            Ok(_) => {
                Err(OutputError::Malformed("gave more answers than it was asked for".to_owned()))
            }
            Err(_) => Ok(()),
        }
    }

    fn json(&mut self) -> Result<StepOutput, OutputError> {
        let mut within_limit = self.rest.iter().take(self.limit + 1);
        let end = within_limit.position(|&byte| byte == b'\n').ok_or_else(|| self.unfinished())?;
        let line = &self.rest[..end];
        self.rest = &self.rest[end + 1..];
        let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line);
        json::decode_answer(line).map(|(answer, _)| answer).map_err(|error| {
            OutputError::Malformed(format!(
                "wrote a line that is not an answer ({error}): {}",
                quote(line, QUOTED_CHARS)
            ))
        })
    }

    fn binary(&mut self) -> Result<StepOutput, OutputError> {
        let length = binary::frame_length(self.rest).filter(|&length| length <= self.limit);
        let split =
            length.and_then(|length| self.rest[binary::PREFIX_BYTES..].split_at_checked(length));
        let (frame, rest) = split.ok_or_else(|| self.unfinished())?;
        self.rest = rest;
        binary::decode(frame).map_err(|error| {
            OutputError::Malformed(format!("wrote a frame that is not an answer: {error}"))
        })
    }

    fn classic(
        &mut self,
        history: &RouterHistory,
        steps: &mut Vec<StepOutput>,
    ) -> Result<(), OutputError> {
        let mut send = Vec::new();
        for _ in &history.turns {
            self.classic_until(kind::STEP_DONE, &mut send)?;
            steps.push(StepOutput { send: std::mem::take(&mut send), ..StepOutput::default() });
            let table =
                classic::decode_table(history.router, self.classic_until(kind::TABLE, &mut send)?);
            steps.last_mut().into_iter().for_each(|answer| answer.routes = Some(table.clone()));
        }
        Ok(())
    }

    /// Collects messages until a frame of type `awaited`, and returns that frame's payload.
    fn classic_until(
        &mut self,
        awaited: i32,
        send: &mut Vec<Outgoing>,
    ) -> Result<&[u8], OutputError> {
        for _ in 0..=self.limit / FRAME_BYTES {
            let split = self.rest.split_at_checked(FRAME_BYTES);
            let (frame, rest) = split.ok_or_else(|| self.unfinished())?;
            let (header, payload) = Header::split(frame).ok_or(OutputError::Truncated)?;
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
                    return Err(OutputError::Malformed(format!(
                        "wrote a frame of type {other}, which routers do not send: {header}"
                    )));
                }
            }
        }
        Err(self.too_long())
    }

    fn unfinished(&self) -> OutputError {
        match self.rest.len() {
            0 => OutputError::Truncated,
            bytes if bytes > self.limit => self.too_long(),
            _ => OutputError::Malformed(format!(
                "wrote half an answer: {}",
                quote(self.rest, QUOTED_CHARS)
            )),
        }
    }

    fn too_long(&self) -> OutputError {
        OutputError::Malformed(format!("wrote an answer of more than {} MiB", self.limit >> 20))
    }
}
