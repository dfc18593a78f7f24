//! The central end of the JSON and binary wires: one frame out, one frame back.

use std::collections::BTreeSet;
use std::io;

use routelab_process::{AnswerMonitor, Process};
use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::wire::{Wire, binary, json};
use routelab_protocol::{Hello, StepInput, StepOutput};
use routelab_text::{excerpt, quote};

use super::Answer;
use crate::record::ViolationKind;

/// How many characters of a bad answer are shown.
const QUOTED_CHARS: usize = 160;

/// The maximum number of unknown fields reported for one router.
const REPORTED_FIELDS: usize = 10;

pub(super) struct Framed {
    wire: Wire,
    reported_fields: BTreeSet<String>,
}

impl Framed {
    pub fn greet(wire: Wire, hello: &Hello, process: &mut Process) -> io::Result<Self> {
        let sent = process.send(|out| match wire {
            Wire::Json => json::encode(hello, out),
            _ => binary::encode(hello, out),
        });
        sent.map_err(io::Error::other)?;
        Ok(Self { wire, reported_fields: BTreeSet::new() })
    }

    pub fn await_greeting(
        &mut self,
        process: &mut Process,
        monitor: &mut AnswerMonitor,
    ) -> Result<(), Fault> {
        let greeted = self.collect(process, monitor, &mut Answer::default());
        self.reported_fields.clear();
        greeted.map_err(|fault| Fault {
            cause: format!("before it answered the greeting, {}", fault.cause),
            ..fault
        })
    }

    pub fn send_input(&self, process: &mut Process, input: &StepInput) -> io::Result<()> {
        let sent = process.send(|out| match self.wire {
            Wire::Json => json::encode(input, out),
            _ => binary::encode(input, out),
        });
        sent.map_err(io::Error::other)
    }

    pub fn collect(
        &mut self,
        process: &mut Process,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        if self.wire == Wire::Binary {
            answer.output = read_binary(process, monitor)?;
            return Ok(());
        }
        let (output, unknown) = read_json(process, monitor)?;
        answer.output = output;
        for field in unknown {
            let field = excerpt(&field, 40);
            if self.reported_fields.len() < REPORTED_FIELDS
                && self.reported_fields.insert(field.clone())
            {
                answer.violations.push(ViolationKind::UnknownField { field });
            }
        }
        Ok(())
    }

    /// Fails if the router wrote more answers than it was asked for. The check runs after the
    /// router exits, because only then is the result independent of timing.
    pub fn check_extra_answers(&self, process: &Process) -> Result<(), Fault> {
        let unread = process.received().trim_ascii_start();
        if unread.is_empty() || (self.wire == Wire::Json && !unread.starts_with(b"{")) {
            return Ok(());
        }
        Err(Fault::new(FailureKind::BrokeWire, "gave more answers than it was asked for")
            .help("write exactly one answer for each frame that you read"))
    }
}

fn read_json(
    process: &mut Process,
    monitor: &mut AnswerMonitor,
) -> Result<(StepOutput, Vec<String>), Fault> {
    let mut searched = 0;
    loop {
        let received = process.received();
        let Some(end) =
            received[searched..].iter().position(|&byte| byte == b'\n').map(|at| searched + at)
        else {
            searched = received.len();
            monitor.check_size(searched)?;
            process
                .receive(monitor)
                .map_err(|fault| explain_json_stall(fault, process.received()))?;
            continue;
        };
        monitor.check_size(end)?;
        let line = &received[..end];
        // Some Windows tools begin a stream with a byte-order mark.
        let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line);
        let answer = json::decode_answer(line).map_err(|error| {
            Fault::new(FailureKind::BrokeWire, format!("wrote a line that is not an answer ({error}): {}", quote(line, QUOTED_CHARS)))
                .help("stdout is for answers alone, one JSON object a line; print anything else to stderr")
        });
        process.consume(end + 1);
        return answer;
    }
}

fn explain_json_stall(fault: Fault, unfinished: &[u8]) -> Fault {
    if !unfinished.is_empty() {
        let cause =
            format!("{}, after half a line: {}", fault.cause, quote(unfinished, QUOTED_CHARS));
        return Fault { cause, ..fault }.help("end each answer with a newline");
    }
    match fault.kind {
        FailureKind::TimeLimit if fault.help.is_none() => {
            fault.help("answer every line with one line, `{}` at least, and flush stdout")
        }
        _ => fault,
    }
}

fn read_binary(process: &mut Process, monitor: &mut AnswerMonitor) -> Result<StepOutput, Fault> {
    let broke = |cause: String| {
        Fault::new(FailureKind::BrokeWire, cause)
            .help("stdout is for frames alone; print anything else to stderr")
    };
    loop {
        let received = process.received();
        if let Some(length) = binary::frame_length(received) {
            if monitor.check_size(length).is_err() {
                return Err(broke(format!(
                    "began a frame of {length} bytes, which is past the limit: {}",
                    quote(received, QUOTED_CHARS)
                )));
            }
            if let Some(frame) = received[binary::PREFIX_BYTES..].get(..length) {
                let output: StepOutput = binary::decode(frame).map_err(|error| {
                    broke(format!("wrote a frame that is not an answer: {error}"))
                })?;
                let mut floods = output.send.chunk_by(|a, b| a.body == b.body);
                if !floods.all(|copies| copies[0].body.is_well_formed()) {
                    return Err(broke("sent a JSON body that is not JSON on one line".to_owned()));
                }
                process.consume(binary::PREFIX_BYTES + length);
                return Ok(output);
            }
        }
        process.receive(monitor).map_err(|fault| match process.received().len() {
            0 => fault,
            bytes => Fault {
                cause: format!("{}, after half a frame ({bytes} bytes)", fault.cause),
                ..fault
            },
        })?;
    }
}
