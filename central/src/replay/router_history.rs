//! The part of a recording that belongs to one router process, from its start to its end.

use std::io;

use routelab_protocol::fault::FailureKind;
use routelab_protocol::wire::classic::{Header, kind};
use routelab_protocol::wire::{Wire, binary, json};
use routelab_protocol::{RouterId, Step};
use routelab_scenario::Change;
use routelab_text::{closest, excerpt};

use crate::failure::Failure;
use crate::record::{StepRecord, Turn};
use crate::trace::{End, Recording};

/// The recorded input and output of one router process.
pub struct RouterHistory<'a> {
    pub(super) recording: &'a Recording,
    pub(super) router: RouterId,
    /// Never empty.
    pub(super) turns: Vec<(&'a StepRecord, &'a Turn)>,
}

impl<'a> RouterHistory<'a> {
    /// Selects the router called `name`, or by default the router that failed. If the router
    /// restarted, this selects the last process that started by step `until`. Later steps are left
    /// out.
    pub fn of(
        recording: &'a Recording,
        name: Option<&str>,
        until: Option<Step>,
    ) -> Result<Self, String> {
        let scenario = &recording.scenario;
        let router = match (name, &recording.end) {
            (Some(name), _) => scenario.id_of(name).ok_or_else(|| {
                let near = closest(name, scenario.routers.iter().map(|router| &router.name[..]));
                let hint = near.map(|near| format!("; try {:?}", excerpt(near, 80)));
                format!("the trace has no router {name:?}{}", hint.unwrap_or_default())
            })?,
            (None, End::Failed(failure)) => failure.id,
            (None, _) => return Err("the trace blames no router; name one with --at".to_owned()),
        };
        let is_in_time = |record: &&StepRecord| until.is_none_or(|until| record.step <= until);
        let mut turns = Vec::new();
        for record in recording.records.iter().take_while(is_in_time) {
            if record.changes.contains(&Change::Router { router, up: true }) {
                turns.clear();
            }
            turns.extend(record.turn(router).map(|turn| (record, turn)));
        }
        if turns.is_empty() {
            let name = excerpt(&scenario.router_name(router), 80);
            return Err(
                match recording.records.iter().find(|record| record.turn(router).is_some()) {
                    Some(first) => {
                        format!("router {name} does not start until step {}", first.step)
                    }
                    None => format!("the trace ends before router {name} starts"),
                },
            );
        }
        Ok(Self { recording, router, turns })
    }

    /// The router's id.
    pub fn router(&self) -> RouterId {
        self.router
    }

    /// Fails unless `wire` can carry the recorded messages.
    pub fn check(&self, wire: Wire) -> Result<(), String> {
        match (self.is_classic(), wire == Wire::Classic) {
            (true, false) => Err(format!(
                "the trace was recorded on the classic wire, whose frames the {wire} wire cannot carry"
            )),
            (false, true) => Err(
                "the trace was not recorded on the classic wire; record one with --wire classic"
                    .to_owned(),
            ),
            _ => Ok(()),
        }
    }

    /// All the bytes that the router reads, including the end of the run.
    pub fn input(&self, wire: Wire) -> io::Result<Vec<u8>> {
        let mut out = Vec::new();
        let hello = self.recording.scenario.hello(self.router, true);
        let mut frames = self.turns.iter().map(|(record, turn)| turn.input(record.step));
        let encoded = match wire {
            Wire::Json => json::encode(&hello, &mut out)
                .and_then(|()| frames.try_for_each(|frame| json::encode(&frame, &mut out))),
            Wire::Binary => binary::encode(&hello, &mut out)
                .and_then(|()| frames.try_for_each(|frame| binary::encode(&frame, &mut out))),
            Wire::Classic => {
                for (at, (record, turn)) in self.turns.iter().enumerate() {
                    turn.encode_classic(record.step, at == 0, true, &mut out);
                }
                Header::of(kind::SEND_TABLE).encode(&[], &mut out);
                Header::order(kind::EXIT, 0).encode(&[], &mut out);
                Ok(())
            }
        };
        encoded.map(|()| out).map_err(io::Error::other)
    }

    /// The first step and the last.
    pub(super) fn steps(&self) -> (Step, Step) {
        let step = |turn: Option<&(&StepRecord, _)>| turn.map_or(0, |(record, _)| record.step);
        (step(self.turns.first()), step(self.turns.last()))
    }

    /// The recording's failure, if this process caused it.
    pub(super) fn failure(&self) -> Option<&'a Failure> {
        let End::Failed(failure) = &self.recording.end else { return None };
        (failure.id == self.router && failure.step == self.steps().1).then_some(failure)
    }

    /// Whether the recording has the messages that the router sent in `record`. They may be missing
    /// if the run failed in that step.
    pub(super) fn has_messages(&self, record: &StepRecord) -> bool {
        let End::Failed(failure) = &self.recording.end else { return true };
        // A classic router sends its messages a step before its table, and answers are collected in
        // order of id.
        let was_collected = record.step < failure.step
            || failure.fault.kind == FailureKind::NeverConverged
            || (self.router < failure.id && failure.fault.kind != FailureKind::CannotStart);
        self.has_table(record) || (self.is_classic() && was_collected)
    }

    pub(super) fn is_classic(&self) -> bool {
        self.recording.about.wire == Some(Wire::Classic)
    }

    /// Whether the recording holds the router's table of that step.
    pub(super) fn has_table(&self, record: &StepRecord) -> bool {
        !record.unreported.contains(&self.router)
    }
}
