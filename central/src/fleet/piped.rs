//! One router process, spoken to on one of the wires.

use std::io;
use std::time::Instant;

use routelab_process::{AnswerMonitor, FdLayout, Process, ProcessSet, Program, StartError};
use routelab_protocol::fault::Fault;
use routelab_protocol::wire::Wire;
use routelab_protocol::wire::classic::FRAME_BYTES;
use routelab_protocol::{Hello, RouterId, Step};

use super::Answer;
use super::classic::Classic;
use super::framed::Framed;
use crate::record::Turn;

/// The file descriptors on which `router` speaks `wire`.
pub(crate) fn fd_layout(wire: Wire, router: RouterId) -> FdLayout {
    match wire {
        Wire::Classic => FdLayout::ExtraFds { id: router, frame_bytes: FRAME_BYTES },
        Wire::Json | Wire::Binary => FdLayout::Stdio,
    }
}

pub(crate) struct Piped {
    pub process: Process,
    dialect: Dialect,
}

enum Dialect {
    Framed(Framed),
    Classic(Classic),
}

impl Piped {
    pub fn start(
        program: &Program,
        wire: Wire,
        hello: &Hello,
        processes: &mut ProcessSet,
    ) -> Result<Self, StartError> {
        let mut process =
            Process::start(program, fd_layout(wire, hello.id), hello.trace, processes)?;
        let dialect = match wire {
            Wire::Classic => Dialect::Classic(Classic::new(hello.id, hello.trace)),
            _ => Dialect::Framed(
                Framed::greet(wire, hello, &mut process).map_err(StartError::System)?,
            ),
        };
        Ok(Self { process, dialect })
    }

    pub fn await_greeting(&mut self, monitor: &mut AnswerMonitor) -> Result<(), Fault> {
        match &mut self.dialect {
            Dialect::Framed(framed) => framed.await_greeting(&mut self.process, monitor),
            Dialect::Classic(_) => Ok(()),
        }
    }

    pub fn post(&mut self, step: Step, turn: &Turn) -> io::Result<()> {
        match &mut self.dialect {
            Dialect::Framed(framed) => framed.post(&mut self.process, &turn.input(step))?,
            Dialect::Classic(classic) => classic.post(&mut self.process, step, turn),
        }
        Ok(())
    }

    pub fn collect(
        &mut self,
        step: Step,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        match &mut self.dialect {
            Dialect::Framed(framed) => framed.collect(&mut self.process, monitor, answer),
            Dialect::Classic(classic) => classic.collect(&mut self.process, step, monitor, answer),
        }
    }

    pub fn last_table(
        &mut self,
        step: Step,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        match &mut self.dialect {
            Dialect::Framed(_) => Ok(()),
            Dialect::Classic(classic) => {
                classic.last_table(&mut self.process, step, monitor, answer)
            }
        }
    }

    pub fn say_goodbye(&mut self) {
        match self.dialect {
            Dialect::Framed(_) => self.process.close_input(),
            // The pipe stays open: these programs take its end for an error.
            Dialect::Classic(_) => Classic::say_exit(&mut self.process),
        }
    }

    pub fn await_exit(&mut self, deadline: Instant) -> Result<(), Fault> {
        self.process.wait_for_output_close(deadline);
        match &self.dialect {
            Dialect::Framed(framed) => framed.check_surplus(&self.process),
            Dialect::Classic(_) => Ok(()),
        }
    }

    pub fn take_output(&mut self) -> String {
        self.process.take_output()
    }

    pub fn last_output(&mut self) -> String {
        self.process.last_output()
    }
}
