//! The central end of the classic wire. Programs depend on the exact order of its frames.

use routelab_process::{AnswerMonitor, Process};
use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::wire::classic::{self, FRAME_BYTES, Header, kind};
use routelab_protocol::{Body, Cost, Outgoing, Route, RouterId, Step, Table};

use super::{Answer, Edition, LateTable};
use crate::record::{Turn, ViolationKind};

const FRAME_LAYOUT: &str = "a frame is eight ints (type, creator, seq_no, sender, next_hop, time, \
    add, len) and 1400 bytes";
/// The cost that stood for no route in the homework's 2012 edition.
const NO_ROUTE_IN_2012: Cost = 10_000;

const TABLE_BYTES: usize = size_of::<[[i32; 2]; classic::ROUTERS as usize]>();

pub(super) struct Classic {
    id: RouterId,
    /// A router is not asked for a table in the step in which it joins.
    joining: bool,
    /// Whether the router is asked for its debugging tables.
    trace: bool,
    clock_reported: bool,
    last_header: Option<Header>,
    /// The bytes of the last table, kept to detect changes.
    table: Vec<u8>,
}

impl Classic {
    pub fn new(id: RouterId, trace: bool) -> Self {
        let (last_header, table) = (None, Vec::new());
        Self { id, joining: true, trace, clock_reported: false, last_header, table }
    }

    pub fn send_input(&self, process: &mut Process, step: Step, turn: &Turn) {
        process.send(|out| turn.encode_classic(step, self.joining, self.trace, out));
    }

    pub fn collect(
        &mut self,
        process: &mut Process,
        step: Step,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        if !std::mem::take(&mut self.joining) {
            self.read_until(kind::TABLE, process, step - 1, monitor, answer)?;
        }
        self.read_until(kind::STEP_DONE, process, step, monitor, answer)
    }

    pub fn last_table(
        &mut self,
        process: &mut Process,
        step: Step,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        process.send(|out| Header::of(kind::SEND_TABLE).encode(&[], out));
        self.read_until(kind::TABLE, process, step, monitor, answer)
    }

    pub fn send_exit(process: &mut Process) {
        process.send(|out| Header::order(kind::EXIT, 0).encode(&[], out));
    }

    /// Reads frames until one has the type `awaited`. An unexpected type 5 or 10 is ignored.
    fn read_until(
        &mut self,
        awaited: i32,
        process: &mut Process,
        step: Step,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        let mut bytes = answer.output.send.len() * FRAME_BYTES;
        loop {
            let frame = process.received().get(..FRAME_BYTES);
            let Some((frame, (header, payload))) = frame.zip(frame.and_then(Header::split)) else {
                process.receive(monitor).map_err(|fault| {
                    self.explain_stall(fault, awaited, step, process.received())
                })?;
                continue;
            };
            self.last_header = Some(header);
            answer.edition = answer.edition.max(self.edition_of(header, payload, step));
            match header.kind {
                kind::LSA..=kind::DATA => {
                    let to = header.next_hop.cast_unsigned();
                    answer.output.send.push(Outgoing::to(to, Body::Bytes(frame.into())));
                }
                kind::TABLE if awaited == kind::TABLE => {
                    let violation = self.check_clock(header, step)?;
                    let routes = self.table_if_changed(payload);
                    answer.late_table = Some(LateTable { routes, violation });
                }
                kind::SHOW => answer.output.tables.push(shown_table(header, payload)?),
                kind::STEP_DONE | kind::TABLE => {}
                other => {
                    let cause = format!(
                        "wrote a frame of type {other}, which routers do not send: {header}"
                    );
                    return Err(Fault::new(FailureKind::BrokeWire, cause).help(FRAME_LAYOUT));
                }
            }
            process.consume(FRAME_BYTES);
            if header.kind == awaited {
                return Ok(());
            }
            bytes += FRAME_BYTES;
            monitor.check_size(bytes)?;
        }
    }

    fn table_if_changed(&mut self, payload: &[u8]) -> Option<Vec<Route>> {
        let table = payload.get(..TABLE_BYTES).filter(|table| *table != self.table)?;
        table.clone_into(&mut self.table);
        Some(classic::decode_table(self.id, table))
    }

    /// Guesses from one frame which edition of the homework the program was written for. A frame
    /// from router 0 is never proof, because an id of 0 looks like an unset field.
    fn edition_of(&self, header: Header, payload: &[u8], step: Step) -> Edition {
        let id = self.id.cast_signed();
        if id != 0 && header.sender == id {
            return Edition::Current;
        } else if header.kind != kind::TABLE {
            return Edition::Unknown;
        } else if id != 0 {
            return Edition::NotCurrent;
        }
        let rows = classic::decode_table(self.id, payload);
        let marked = rows.iter().filter(|row| row.cost == NO_ROUTE_IN_2012).count();
        match step == -1 && header.time != -1 && marked >= classic::ROUTERS as usize - 1 {
            true => Edition::Suspected2012,
            false => Edition::Unknown,
        }
    }

    fn check_clock(&mut self, header: Header, step: Step) -> Result<Option<ViolationKind>, Fault> {
        if Step::from(header.time) == step {
            return Ok(None);
        }
        // The very first table is of step −1, which is easy to spot in a field where it does not belong.
        if let Some((field, _)) =
            header.fields().into_iter().find(|&(_, value)| step == -1 && value == -1)
        {
            let cause = format!("put the step of its table in `{field}`, not in `time`: {header}");
            return Err(Fault::new(FailureKind::BrokeWire, cause).help(FRAME_LAYOUT));
        }
        let first = !std::mem::replace(&mut self.clock_reported, true);
        Ok(first.then_some(ViolationKind::WrongClock { time: header.time }))
    }

    /// Adds to `fault` the frame that routelab was waiting for.
    fn explain_stall(&self, fault: Fault, awaited: i32, step: Step, unfinished: &[u8]) -> Fault {
        if !unfinished.is_empty() {
            let cause = format!(
                "{}, after half a frame ({} of {FRAME_BYTES} bytes)",
                fault.cause,
                unfinished.len()
            );
            return Fault { cause, ..fault }.help(FRAME_LAYOUT);
        }
        if fault.kind != FailureKind::TimeLimit {
            return fault;
        }
        let (missing, help) = match awaited {
            kind::TABLE => ("type 10 (its table)", "answer each type 8 with a type 10"),
            _ if step < 0 => {
                ("type 5 (step finished)", "router 0 must send a type 5 when it starts, unasked")
            }
            _ => ("type 5 (step finished)", "answer each type 6 with a type 5"),
        };
        let seen = self.last_header.map(|header| format!("; its last frame was {header}"));
        Fault {
            cause: format!("{}, and sent no {missing}", fault.cause),
            help: fault.help.or(Some(format!("{help}{}", seen.unwrap_or_default()))),
            ..fault
        }
    }
}

pub(super) fn fault_of_2012_edition() -> Fault {
    let cause = "is a program for the 2012 edition of the homework, which routelab does not run: \
        its first table carries no clock and marks no route with 10000, and no frame has its id in `sender`";
    let help = format!(
        "in this edition {FRAME_LAYOUT}; a table has the clock in `time`, and no route is 999"
    );
    let label = Some("a program for the 2012 edition".to_owned());
    Fault { label, ..Fault::new(FailureKind::BrokeWire, cause).help(help) }
}

fn shown_table(header: Header, payload: &[u8]) -> Result<Table, Fault> {
    let table = classic::payload_text(payload).and_then(|text| serde_json::from_str(text).ok());
    table.ok_or_else(|| {
        Fault::new(
            FailureKind::BrokeWire,
            format!("wrote a frame of type 11 with no table: {header}"),
        )
        .help(r#"its payload is text such as {"name":"map","columns":["a"],"rows":[[1]]}"#)
    })
}

impl Turn {
    /// Appends the frames that give a classic router this turn.
    pub(crate) fn encode_classic(&self, step: Step, joining: bool, trace: bool, out: &mut Vec<u8>) {
        // Step −1 is never announced: router 0 sends its type 5 without being asked.
        if step < 0 {
            return;
        }
        for message in &self.inbox {
            out.extend(message.body.as_bytes());
        }
        if let Some(line) = &self.event_line {
            let header = Header { add: joining.into(), ..Header::order(kind::EVENT, step) };
            header.encode(format!("{line}\n\n").as_bytes(), out);
        }
        if !joining {
            Header::of(kind::SEND_TABLE).encode(&[], out);
        }
        let payload = if trace { classic::SHOW_TABLES } else { "" };
        Header::order(kind::RUN_STEP, step).encode(payload.as_bytes(), out);
    }
}
