//! The lab's oracle. It checks the converged tables, the tie rule and the budgets, and that routers
//! learn only from their events and messages.

mod causality;
mod explain;

use std::collections::BTreeMap;
use std::io;

use routelab_central::{State, StepRecord};
use routelab_judge::expectations::BUDGETS;
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_judge::findings::{Criterion, Findings};
use routelab_judge::oracle::{Check, Oracle, Rerun};
use routelab_judge::phase::Phase;
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Route, RouterId, Step};
use routelab_scenario::Scenario;

use super::keys::Requirements;
use crate::least_cost::restarts::RestartHistory;
use crate::least_cost::tables::TableChecker;
use causality::CausalityCheck;
use explain::WrongTie;

const ROUTES: Criterion = Criterion::new(
    "routes",
    "the converged tables have the least costs and working next hops, learnt only from messages",
);
const TIES: Criterion =
    Criterion::new("ties", "among paths of equal cost, the scenario's rule decides");
pub(super) const CRITERIA: &[Criterion] = &[ROUTES, TIES, BUDGETS];

/// Judges one run of the shortest-path lab.
pub(super) struct LeastCostOracle<'a> {
    scenario: &'a Scenario,
    requirements: Requirements,
    /// Created on first use, because a run that is not judged does not need it.
    causality: Option<CausalityCheck<'a>>,
    phase: Phase,
    restarts: RestartHistory,
    /// How many events have happened so far.
    event_count: usize,
    /// The route that broke the tie rule. `conclude` reruns the scenario to find the cause.
    wrong_tie: Option<WrongTie>,
}

impl<'a> LeastCostOracle<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let requirements = scenario.rules.parse()?;
        let (phase, restarts) = Default::default();
        Ok(Self {
            scenario,
            requirements,
            causality: None,
            phase,
            restarts,
            event_count: 0,
            wrong_tie: None,
        })
    }

    /// Explains the first budget that the routers exceeded while they converged.
    fn over_budget(&self, step: Step) -> Option<Explanation> {
        let Requirements { within, messages, .. } = self.requirements;
        let step_budget = within.map(|limit| {
            let advice =
                "forward each update in the step in which it arrives, and check for a count to infinity";
            (Check::of_steps(&self.phase, limit), advice)
        });
        let message_budget = messages.map(|limit| {
            let advice = "send only what has changed, in one message per neighbour per step";
            (Check::of_messages(&self.phase, limit), advice)
        });
        let (check, advice) =
            step_budget.into_iter().chain(message_budget).find(|(check, _)| !check.holds)?;
        let symptom = Mistake::symptom(check.mistake, advice);
        Some(Explanation::of(check.into_difference(self.scenario, step)).because(symptom))
    }
}

impl Oracle for LeastCostOracle<'_> {
    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        self.phase.note(record);
        self.restarts.observe(record, state);
        self.event_count += record.event_texts.len();
        if findings.is_open(ROUTES) {
            let causality =
                self.causality.get_or_insert_with(|| CausalityCheck::new(self.scenario));
            findings.add(ROUTES, causality.judge(record, state));
        }
        if !record.converged {
            return;
        }
        let checker = TableChecker::new(self.scenario, state, Ties::Any);
        if let Some(warning) = checker.own_row_warning().filter(|_| findings.warnings.is_empty()) {
            findings.warn(warning);
        }
        if let Some(wrong) = checker.explain_first_wrong_row(&self.restarts) {
            findings.add(ROUTES, wrong);
        } else if self.requirements.ties != Ties::Any && findings.is_open(TIES) {
            let checker = checker.with_ties(self.requirements.ties);
            findings.add(TIES, checker.explain_first_wrong_row(&self.restarts));
            self.wrong_tie = checker.first_wrong_row().and_then(|(router, dest, _)| {
                let route = state.route(router, dest)?;
                let (cost, next_hop, event_count) = (route.cost, route.next_hop?, self.event_count);
                Some(WrongTie { router, dest, cost, next_hop, event_count })
            });
        }
        findings.add(BUDGETS, self.over_budget(record.step));
    }

    fn conclude(&mut self, findings: &mut Findings, rerun: Option<Rerun>) -> io::Result<()> {
        if let Some(rerun) = rerun
            && let Some(tie) = &self.wrong_tie
            && let Some(symptom) =
                findings.explanation_mut(TIES).and_then(|wrong| wrong.mistake.as_mut())
            && tie.knows_another_path(self.scenario, rerun)?
        {
            *symptom = Mistake::cause("the tie rule", symptom.evidence.clone());
        }
        Ok(())
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        TableChecker::new(self.scenario, state, self.requirements.ties).expected_tables()
    }
}
