//! Everything that the oracle knows about a finished run. The checks are methods of [`Evidence`].

use std::cell::OnceCell;
use std::collections::BTreeSet;

use routelab_central::{Launch, Options};
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::{Dest, RouterId, Step};
use routelab_scenario::Scenario;

use super::history::History;
use super::rows::tables_agree;
use super::transcript::Transcript;
use crate::link_state::log::ClassicLog;
use crate::link_state::reference;

/// The data of a finished run.
pub(super) struct Evidence<'a> {
    pub scenario: &'a Scenario,
    pub history: History,
    pub golden: &'a ClassicLog,
    pub actual: &'a Transcript,
    pub reference: &'a OnceCell<Transcript>,
}

impl Evidence<'_> {
    /// The steps that can be judged, in order. After the end of a log, its last tables still apply.
    pub fn steps(&self) -> impl Iterator<Item = Step> + use<> {
        let logs = [self.golden, self.actual.log()];
        let end = match self.actual.is_complete {
            true => Step::MAX,
            false => self.actual.log().last_step().unwrap_or(Step::MIN),
        };
        let steps = logs.iter().flat_map(|log| log.tables.keys().chain(log.hops.keys()));
        let first = self.scenario.first_step();
        let steps = steps.copied().filter(|step| (first..=end).contains(step));
        steps.collect::<BTreeSet<_>>().into_iter()
    }

    /// The first step in which the run's log differs from the golden log.
    pub fn first_difference(&self) -> Option<Step> {
        let (golden, actual) = (self.golden, self.actual.log());
        self.steps().find(|&step| {
            golden.hops_in(step) != actual.hops_in(step)
                || !tables_agree(golden.tables_in(step), actual.tables_in(step))
        })
    }

    /// What the reference router does in this scenario. It is run when first needed.
    pub fn reference(&self) -> &Transcript {
        self.reference.get_or_init(|| reference_run(self.scenario))
    }

    /// Explains a wrong answer of `router`, including its input in that step.
    pub fn explain(
        &self,
        step: Step,
        router: RouterId,
        dest: Option<RouterId>,
        [expected, actual]: [String; 2],
        mistake: Option<Mistake>,
    ) -> Explanation {
        let event =
            self.history.received_event(router, step).map(|words| format!("the event: {words}"));
        let inbox = self.actual.received_by(router).iter().filter(|message| message.step == step);
        let inbox = inbox.map(|message| format!("from {}: {}", message.peer, message.content));
        let mut received: Vec<_> = event.into_iter().chain(inbox).collect();
        if received.is_empty() {
            received.push("nothing in this step".to_owned());
        }
        let dest = dest.map(Dest::Router);
        let wrong = Explanation::at(self.scenario, step, router, dest, expected, actual);
        Explanation { received, mistake, ..wrong }
    }
}

/// Runs the reference router on `scenario`.
pub(super) fn reference_run(scenario: &Scenario) -> Transcript {
    let mut transcript = Transcript::new(scenario);
    let options = Options::new(Launch::InProcess(reference::ROUTER.factory()));
    // A run in this process, into memory, has no I/O that could fail.
    let _ = routelab_central::run(scenario, &options, &mut [&mut transcript]);
    transcript
}
