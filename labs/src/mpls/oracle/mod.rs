//! The lab's oracle. Its checks read the routers' tables and not their messages, so any signalling
//! protocol can pass.
//!
//! | When | Module | What it checks |
//! |---|---|---|
//! | Each step | `preemption` | A path only takes bandwidth from paths with a worse priority |
//! | Each step | `resources` | A router's reservations do not exceed a link's bandwidth |
//! | Converged | `established` | A path that is up has an allowed route, and every hop works |
//! | Converged | `forwarding` | Each FEC's packets follow those routes |
//! | Converged | `resources` | Labels and reservations belong to the paths that are up |
//! | Converged | `feasibility` | No path is down that could be up |

mod context;
pub(super) mod criteria;
mod established;
mod expectations;
mod explain;
mod feasibility;
mod forwarding;
mod preemption;
mod resources;

use std::collections::BTreeMap;

use routelab_central::{State, StepRecord};
use routelab_judge::explanation::Explanation;
use routelab_judge::findings::Findings;
use routelab_judge::oracle::{Check, Oracle};
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Route, RouterId, Settings};
use routelab_scenario::Scenario;

use crate::least_cost::restarts::RestartHistory;
use crate::least_cost::tables::TableChecker;
use context::{CheckResult, Context, PathRequests};
use criteria::{PATHS, PREEMPTION, RESOURCES, ROUTES};
use expectations::ExpectationChecker;
use preemption::PreemptionCheck;

/// Judges one run of the MPLS lab.
pub(super) struct LabelOracle<'a> {
    scenario: &'a Scenario,
    expectations: ExpectationChecker<'a>,
    requests: PathRequests,
    preemption: PreemptionCheck,
    restarts: RestartHistory,
}

impl<'a> LabelOracle<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let (expectations, requests) =
            (ExpectationChecker::new(scenario), PathRequests::new(scenario)?);
        Ok(Self {
            scenario,
            expectations,
            requests,
            preemption: PreemptionCheck::default(),
            restarts: RestartHistory::default(),
        })
    }
}

fn failure_of<T>(result: CheckResult<T>) -> Option<Explanation> {
    result.err().map(|wrong| *wrong)
}

/// Runs the checks of paths and resources that apply once the routers have converged.
fn judge_paths(context: Context, findings: &mut Findings) {
    let established = match established::find(context) {
        Ok(established) => established,
        Err(wrong) => return findings.add(PATHS, *wrong),
    };
    findings.add(RESOURCES, failure_of(resources::check_demanded_bandwidth(context, &established)));
    let seen =
        forwarding::check(context, &established).map_err(|wrong| findings.add(PATHS, *wrong));
    findings.add(RESOURCES, failure_of(resources::check_reservations(context, &established)));
    if let Ok(seen) = seen {
        findings.add(RESOURCES, failure_of(resources::check_labels(context, &established, &seen)));
    }
    findings.add(PATHS, failure_of(feasibility::check(context, &established)));
}

impl Oracle for LabelOracle<'_> {
    fn observe(&mut self, record: &StepRecord, _: &State) {
        self.expectations.observe(record);
    }

    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        self.requests.observe(record);
        self.restarts.observe(record, state);
        let context = Context { scenario: self.scenario, requests: &self.requests, state };
        if findings.is_open(PREEMPTION) {
            findings.add(PREEMPTION, failure_of(self.preemption.observe(context, record)));
        }
        for turn in record.turns.iter().filter(|turn| turn.label_tables.is_some()) {
            findings.add(
                RESOURCES,
                failure_of(resources::check_reserved_bandwidth(context, turn.router)),
            );
        }
        if record.converged {
            let checker = TableChecker::new(self.scenario, state, Ties::Any);
            if let Some(warning) =
                checker.own_row_warning().filter(|_| findings.warnings.is_empty())
            {
                findings.warn(warning);
            }
            findings.add(ROUTES, checker.explain_first_wrong_row(&self.restarts));
            judge_paths(context, findings);
        }
    }

    fn check(&mut self, claim: &Settings, state: &State) -> Check {
        self.expectations.check(claim, state)
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        TableChecker::new(self.scenario, state, Ties::Any).expected_tables()
    }
}
