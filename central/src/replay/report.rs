//! The result of a replay.

use std::fmt;

use routelab_process::Termination;
use routelab_protocol::Step;
use routelab_protocol::fault::{FailureKind, Fault};
use routelab_text::excerpt;

use super::answers::{Answers, OutputError};
use super::divergence::{self, Divergence};
use super::router_history::RouterHistory;
use crate::failure::Failure;

/// How a replay compares with its recording. `Display` prints the report.
#[derive(Clone, Debug)]
pub struct ReplayReport {
    router: String,
    steps: (Step, Step),
    divergences: Vec<Divergence>,
    /// How the router failed this time.
    failure: Option<Failure>,
    /// How it failed in the recording.
    recorded_failure: Option<Failure>,
}

impl ReplayReport {
    pub(super) fn new(
        history: &RouterHistory,
        Answers { steps, error }: Answers,
        termination: Termination,
    ) -> Self {
        let unanswered = history.turns.get(steps.len()).map(|(record, _)| record.step);
        let crashed = |cause: &str| Some(Fault::new(FailureKind::Crashed, cause));
        let fault = match (error, termination) {
            (Some(OutputError::Malformed(cause)), Termination::Killed(signal)) => {
                crashed(&format!("{cause}; then it {signal}"))
            }
            (Some(OutputError::Malformed(cause)), _) => {
                Some(Fault::new(FailureKind::BrokeWire, cause))
            }
            (_, Termination::Killed(signal)) => crashed(&signal),
            (None, Termination::Exited(0) | Termination::DebuggerExited) => None,
            (None, Termination::Exited(code)) => {
                crashed(&format!("gave every answer, and then exited with code {code}"))
            }
            (Some(OutputError::Empty), Termination::DebuggerExited) => {
                crashed("had written nothing when the debugger ended")
            }
            (Some(_), Termination::DebuggerExited) => {
                crashed("had not answered when the debugger ended")
            }
            (Some(_), Termination::Exited(code)) => {
                crashed(&format!("exited with code {code} and did not answer"))
            }
        };
        let step = unanswered.unwrap_or(history.steps().1);
        Self {
            divergences: divergence::find(history, steps),
            ..Self::with_fault(history, step, fault)
        }
    }

    pub(super) fn not_started(history: &RouterHistory, fault: Fault) -> Self {
        Self::with_fault(history, history.steps().0, Some(fault))
    }

    fn with_fault(history: &RouterHistory, step: Step, fault: Option<Fault>) -> Self {
        let router = history.recording.scenario.router_name(history.router);
        let failure = fault.map(|fault| Failure {
            id: history.router,
            router: router.clone(),
            step,
            fault,
            output: String::new(),
        });
        let recorded_failure = history.failure().cloned();
        Self { router, steps: history.steps(), divergences: Vec::new(), failure, recorded_failure }
    }

    /// Whether the router gave every answer as recorded, and exited normally.
    pub fn agrees(&self) -> bool {
        self.divergences.is_empty() && self.failure.is_none()
    }
}

impl fmt::Display for ReplayReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (router, (first, last)) = (excerpt(&self.router, 80), self.steps);
        for divergence in &self.divergences {
            writeln!(f, "router {router}, {divergence}")?;
        }
        match &self.failure {
            Some(failure) if self.divergences.is_empty() && failure.step > first => {
                writeln!(f, "{failure}\n  until then its answers agree with the recording")?
            }
            Some(failure) => writeln!(f, "{failure}")?,
            None if self.divergences.is_empty() => {
                writeln!(f, "router {router} agrees with the recording in steps {first} to {last}")?
            }
            None => {}
        }
        if let Some(Failure { step, fault, .. }) = &self.recorded_failure {
            writeln!(f, "  in the recording, step {step}: {}", excerpt(&fault.cause, 600))?;
            if self.failure.is_none() && fault.kind != FailureKind::NeverConverged {
                let unseen =
                    matches!(fault.kind, FailureKind::TimeLimit | FailureKind::MemoryLimit);
                let caveat =
                    if unseen { ", but a replay sees no limit and no missing flush" } else { "" };
                writeln!(f, "  this time it answered that step{caveat}")?;
            }
        }
        Ok(())
    }
}
