//! The lab's oracle.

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
use routelab_scenario::input::InputError;
use routelab_scenario::{Scenario, Time};
use serde::{Deserialize, Serialize};

use super::news::Horizon;
use super::restarts::Restarts;
use super::tables::Truth;
use super::ties::WrongTie;

const ROUTES: Criterion = Criterion::new(
    "routes",
    "the converged tables have the least costs and working next hops, learnt only from messages",
);
const TIES: Criterion =
    Criterion::new("ties", "among paths of equal cost, the scenario's rule decides");
pub(super) const CRITERIA: &[Criterion] = &[ROUTES, TIES, BUDGETS];

/// What a scenario asks beyond the least costs.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Demands {
    ties: Ties,
    /// The budgets for settling after each event.
    within: Option<Step>,
    messages: Option<u64>,
}

impl Demands {
    pub fn read(scenario: &mut Scenario, ties: Ties) -> Result<Self, InputError> {
        let within = scenario.settings.get::<Time>("within")?.map(|it| it.steps(scenario.step_us));
        Ok(Self { ties, within, messages: scenario.settings.get("messages")? })
    }
}

pub(super) struct LeastCosts<'a> {
    scenario: &'a Scenario,
    demands: Demands,
    /// Made when first needed, since a run that is not judged has no use for it.
    horizon: Option<Horizon<'a>>,
    phase: Phase,
    restarts: Restarts,
    events: usize,
    wrong_tie: Option<WrongTie>,
}

impl<'a> LeastCosts<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let demands = scenario.rules.parse()?;
        let (phase, restarts) = Default::default();
        Ok(Self { scenario, demands, horizon: None, phase, restarts, events: 0, wrong_tie: None })
    }

    fn over_budget(&self, step: Step) -> Option<Explanation> {
        let Demands { within, messages, .. } = self.demands;
        let slow = within.map(|most| {
            let advice =
                "pass news on in the step in which it comes, and look for costs that count up";
            (Check::of_steps(&self.phase, most), advice)
        });
        let loud = messages.map(|most| {
            let advice = "send only what is news, in one message to each neighbour in a step";
            (Check::of_messages(&self.phase, most), advice)
        });
        let (check, advice) = slow.into_iter().chain(loud).find(|(check, _)| !check.holds)?;
        let symptom = Mistake::symptom(check.mistake, advice);
        Some(Explanation::of(check.into_difference(self.scenario, step)).because(symptom))
    }
}

impl Oracle for LeastCosts<'_> {
    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        self.phase.note(record);
        self.restarts.observe(record, state);
        self.events += record.event_texts.len();
        if findings.is_open(ROUTES) {
            let horizon = self.horizon.get_or_insert_with(|| Horizon::new(self.scenario));
            findings.add(ROUTES, horizon.judge(record, state));
        }
        if !record.converged {
            return;
        }
        let truth = Truth::new(self.scenario, state, Ties::Any);
        if let Some(warning) = truth.odd_own_row().filter(|_| findings.warnings.is_empty()) {
            findings.warn(warning);
        }
        if let Some(wrong) = truth.first_wrong(&self.restarts) {
            findings.add(ROUTES, wrong);
        } else if self.demands.ties != Ties::Any && findings.is_open(TIES) {
            let truth = truth.with_ties(self.demands.ties);
            findings.add(TIES, truth.first_wrong(&self.restarts));
            self.wrong_tie = truth.first_wrong_row().and_then(|(router, dest, _)| {
                let route = state.route(router, dest)?;
                let (cost, next_hop, events) = (route.cost, route.next_hop?, self.events);
                Some(WrongTie { router, dest, cost, next_hop, events })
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
        Truth::new(self.scenario, state, self.demands.ties).expected_tables()
    }
}
