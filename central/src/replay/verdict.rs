//! What a replay comes to.

use std::fmt;

use routelab_process::Termination;
use routelab_protocol::Step;
use routelab_protocol::fault::{FailureKind, Fault};
use routelab_text::excerpt;

use super::answers::{Answers, Flaw};
use super::departure::{self, Departure};
use super::life::Life;
use crate::failure::Failure;

/// How a replay compares with its recording. It displays as the report.
#[derive(Clone, Debug)]
pub struct Verdict {
    router: String,
    steps: (Step, Step),
    departures: Vec<Departure>,
    /// How the router failed this time.
    failure: Option<Failure>,
    /// How it failed in the recording.
    recorded_failure: Option<Failure>,
}

impl Verdict {
    pub(super) fn new(
        life: &Life,
        Answers { steps, flaw }: Answers,
        termination: Termination,
    ) -> Self {
        let unanswered = life.turns.get(steps.len()).map(|(record, _)| record.step);
        let crashed = |cause: &str| Some(Fault::new(FailureKind::Crashed, cause));
        let fault = match (flaw, termination) {
            (Some(Flaw::Broken(cause)), Termination::Killed(death)) => {
                crashed(&format!("{cause}; then it {death}"))
            }
            (Some(Flaw::Broken(cause)), _) => Some(Fault::new(FailureKind::BrokeWire, cause)),
            (_, Termination::Killed(death)) => crashed(&death),
            (None, Termination::Exited(0) | Termination::DebuggerExited) => None,
            (None, Termination::Exited(code)) => {
                crashed(&format!("gave every answer, and then exited with code {code}"))
            }
            (Some(Flaw::Silent), Termination::DebuggerExited) => {
                crashed("had written nothing when the debugger ended")
            }
            (Some(_), Termination::DebuggerExited) => {
                crashed("had not answered when the debugger ended")
            }
            (Some(_), Termination::Exited(code)) => {
                crashed(&format!("exited with code {code} and did not answer"))
            }
        };
        let step = unanswered.unwrap_or(life.steps().1);
        Self { departures: departure::find(life, steps), ..Self::termination(life, step, fault) }
    }

    pub(super) fn unstarted(life: &Life, fault: Fault) -> Self {
        Self::termination(life, life.steps().0, Some(fault))
    }

    fn termination(life: &Life, step: Step, fault: Option<Fault>) -> Self {
        let router = life.recording.scenario.router_name(life.router);
        let failure = fault.map(|fault| Failure {
            id: life.router,
            router: router.clone(),
            step,
            fault,
            output: String::new(),
        });
        let recorded_failure = life.failure().cloned();
        Self { router, steps: life.steps(), departures: Vec::new(), failure, recorded_failure }
    }

    /// Whether the router gave every answer, each as recorded, and ended well.
    pub fn agrees(&self) -> bool {
        self.departures.is_empty() && self.failure.is_none()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (router, (first, last)) = (excerpt(&self.router, 80), self.steps);
        for departure in &self.departures {
            writeln!(f, "router {router}, {departure}")?;
        }
        match &self.failure {
            Some(failure) if self.departures.is_empty() && failure.step > first => {
                writeln!(f, "{failure}\n  until then its answers agree with the recording")?
            }
            Some(failure) => writeln!(f, "{failure}")?,
            None if self.departures.is_empty() => {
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
