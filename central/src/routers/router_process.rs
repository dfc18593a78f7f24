//! A router process and the wire that it speaks.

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

pub(crate) struct RouterProcess {
    pub process: Process,
    wire_state: WireState,
}

enum WireState {
    Framed(Framed),
    Classic(Classic),
}

impl RouterProcess {
    pub fn start(
        program: &Program,
        wire: Wire,
        hello: &Hello,
        processes: &mut ProcessSet,
    ) -> Result<Self, StartError> {
        let mut process =
            Process::start(program, fd_layout(wire, hello.id), hello.trace, processes)?;
        let wire_state = match wire {
            Wire::Classic => WireState::Classic(Classic::new(hello.id, hello.trace)),
            _ => WireState::Framed(
                Framed::greet(wire, hello, &mut process).map_err(StartError::System)?,
            ),
        };
        Ok(Self { process, wire_state })
    }

    pub fn await_greeting(&mut self, monitor: &mut AnswerMonitor) -> Result<(), Fault> {
        match &mut self.wire_state {
            WireState::Framed(framed) => framed.await_greeting(&mut self.process, monitor),
            WireState::Classic(_) => Ok(()),
        }
    }

    pub fn send_input(&mut self, step: Step, turn: &Turn) -> io::Result<()> {
        match &mut self.wire_state {
            WireState::Framed(framed) => framed.send_input(&mut self.process, &turn.input(step))?,
            WireState::Classic(classic) => classic.send_input(&mut self.process, step, turn),
        }
        Ok(())
    }

    pub fn collect(
        &mut self,
        step: Step,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        match &mut self.wire_state {
            WireState::Framed(framed) => framed.collect(&mut self.process, monitor, answer),
            WireState::Classic(classic) => {
                classic.collect(&mut self.process, step, monitor, answer)
            }
        }
    }

    pub fn last_table(
        &mut self,
        step: Step,
        monitor: &mut AnswerMonitor,
        answer: &mut Answer,
    ) -> Result<(), Fault> {
        match &mut self.wire_state {
            WireState::Framed(_) => Ok(()),
            WireState::Classic(classic) => {
                classic.last_table(&mut self.process, step, monitor, answer)
            }
        }
    }

    pub fn request_exit(&mut self) {
        match self.wire_state {
            WireState::Framed(_) => self.process.close_input(),
            // Keep the pipe open, because classic programs treat end-of-file as an error.
            WireState::Classic(_) => Classic::send_exit(&mut self.process),
        }
    }

    pub fn await_exit(&mut self, deadline: Instant) -> Result<(), Fault> {
        self.process.wait_for_output_close(deadline);
        match &self.wire_state {
            WireState::Framed(framed) => framed.check_extra_answers(&self.process),
            WireState::Classic(_) => Ok(()),
        }
    }

    pub fn take_output(&mut self) -> String {
        self.process.take_output()
    }

    pub fn last_output(&mut self) -> String {
        self.process.last_output()
    }
}
